// A fix must be true of the input.
import { deflateSync } from "node:zlib";
import { expect, test } from "vitest";
import { http, postForm } from "../../support/client.js";
import { encode, envelope, field, now, pareq, SUCCESS, TERM_URL, vereq } from "../../support/messages.js";
import { useSimulator } from "../../support/simulator.js";

const pit = useSimulator();
const HOUR = 3_600_000;
const purchase = (Purchase, CH) => pareq("1", { Purchase, CH });
const expiry = (value) => purchase({}, { expiry: value });
const agent = (userAgent) => vereq(SUCCESS, { Browser: { userAgent } });
const edited = (from, to) => vereq().replace(from, to);
const twoForOne = () => purchase({ purchAmount: undefined, payAmount: "1", purchaseAmount: "1" });
const fixOf = (findings, rule) => findings.find((finding) => finding.rule === rule)?.fix;

test.each([
  ["time.far-from-now", /^In an old capture this is no fault/, () => purchase({ date: "20090301 10:00:00" })],
  ["time.far-from-now", /5.5 hours ahead: use GMT/, () => purchase({ date: now(5.5 * HOUR) })],
  ["time.far-from-now", /24-hour clock/, () => purchase({ date: now(-12 * HOUR) })],
  ["time.far-from-now", /in the future/, () => purchase({ date: now(100 * HOUR) })],
  ["card.expired", /old capture/, () => purchase({ date: "20090301 10:00:00" }, { expiry: "1106" })],
  ["card.expired", /^Use an expiry in this month or later/, () => expiry("2001")],
  ["field.too-long", /^Leave out the century: send 1206/, () => expiry("201206")],
  ["field.too-long", /^Leave out the separator: send 3012/, () => expiry("30/12")],
  ["field.too-long", /year first, then two of the month: 3012/, () => expiry("12/2030")],
  ["field.format", /year first, then two of the month: 3012/, () => expiry("1230")],
  ["field.format", /^Send expiry as YYMM/, () => expiry("3013")],
  ["field.format", /^Send pan as 13 to 19 digits/, () => vereq("401200")],
  ["input.masked", /not a masked one/, () => vereq("401200******1112")],
  ["field.format", /no separators/, () => vereq("4012-0010-3714-1112")],
  ["field.too-long", /^Send purchAmount as 1 to 12 digits/, () => purchase({ purchAmount: "1".repeat(13) })],
  ["field.format", /no sign/, () => purchase({ purchAmount: "-1250" })],
  ["field.format", /^Send install as a number/, () => purchase({ install: "six" })],
  ["field.format", /Keep the =/, () => purchase({ xid: "A".repeat(27) })],
  ["field.format", /become a space/, () => purchase({ xid: `A ${"A".repeat(25)}=` })],
  ["field.not-iso", /today's ISO 4217 list/, () => purchase({ currency: "280" })],
  ["field.format", /^Put the value directly in <pan>/, () => vereq(`<number>${SUCCESS}</number>`)],
  ["field.format", /exactly true or false/, () => edited("</VEReq>", '<Extension id="a" critical="1"/>$&')],
  ["element.unknown", /^Remove it\.$/, () => edited("</merID>", "$&<merId>2</merId>")],
  ["element.unknown", /^Remove it\.$/, () => edited("</VEReq>", "$&<VeReq/>")],
  ["field.missing", /^Move pan out of Card/, () => edited(/<pan>.*<\/pan>/, "<Card>$&</Card>")],
  ["field.missing", /not as an attribute/, () => edited("><version>1.0.2</version>", ' version="1.0.2">')],
  ["field.missing", /^Add PAReq.Purchase.purchAmount/, () => purchase({ purchAmount: undefined, Amount: "1" })],
  ["field.missing", /^Rename purchaseAmount to/, twoForOne],
  ["element.unknown", /^Remove it\.$/, twoForOne],
  ["field.format", /with 0 for each/, () => envelope('<PARes id="a"><pan>xxxxxxxxxxxx1112</pan></PARes>')],
  ["message.root", /^Name the root element exactly/, () => vereq().replaceAll("ThreeDSecure", "ThreeDsecure")],
  ["message.root", /^Wrap the Message/, () => vereq().replace(/<\/?ThreeDSecure>/g, "")],
  ["message.type", /^Put a /, () => envelope("")],
  ["xml.malformed", /^Close each element/, () => agent("<![CDATA[a & b]]></b>")],
  ["xml.malformed", /^Write & as &amp;/, () => agent("a & b")],
  ["xml.malformed", /^XML knows only/, () => agent("a&nbsp;b")],
  ["xml.malformed", /control character/, () => agent("a\u0001b")],
  ["xml.malformed", /ends early/, () => vereq().slice(0, -20)],
])("%s is told %s", async (rule, fix, write) => {
  expect(fixOf((await pit.tester().api("/inspect", write())).json().findings, rule)).toMatch(fix);
});

test.each([
  [/^Send the XML itself/, `a=${encodeURIComponent(vereq())}&b=1`],
  [/not even a blank line/, `\n${vereq()}`],
  [/^This is JSON/, '{"a": "b & c"}'],
  [/as the body of the request/, ""],
])("a body that is no XML is told %s", async (fix, body) => {
  const tester = pit.tester();
  await tester.ds(body);
  const findings = (await tester.report()).cases.flatMap((each) => each.findings);
  expect(fixOf(findings, "xml.malformed")).toMatch(fix);
});

const damaged = (xml) => deflateSync(xml).fill(0xff, 2, 40).toString("base64");

test.each([
  ["payload.escaped", /^Parse the JSON/, (xml) => ({ PaReq: encode(xml).replace(/.{76}/g, "$&\\n") })],
  ["payload.escaped", /^Parse the JSON/, (xml) => ({ PaReq: `"${encode(xml)}"` })],
  ["payload.base64-twice", /once/, (xml) => ({ PaReq: btoa(encode(xml)) })],
  ["payload.not-base64", /then holds ";"/, (xml) => ({ PaReq: `${encode(xml).slice(0, 99)};` })],
  ["payload.corrupt", /^Look for what drops or changes/, (xml) => ({ PaReq: damaged(xml) })],
  ["form.missing", /^Rename PaRequest to PaReq/, (xml) => ({ PaRequest: encode(xml) })],
  ["form.missing", /^Add PaReq to the form/, () => ({})],
])("a form with %s is told %s", async (rule, fix, write) => {
  const tester = pit.tester();
  const { acsUrl, acctID } = await tester.enrol();
  await postForm(acsUrl, { TermUrl: TERM_URL, MD: "", ...write(pareq(acctID)) });
  const { verdict, findings } = await tester.case("MPI-09");
  expect([verdict, fixOf(findings, rule)]).toEqual(["failed", expect.stringMatching(fix)]);
});

test.each([
  ["cut short in its card", vereq(SUCCESS, { id: "a&amp;b" }).replace(/<\/pan>.*/, "")],
  ["with its card in CDATA", vereq(`<![CDATA[${SUCCESS}]]>`, { id: "a&amp;b" }).replace("</Merchant>", "")],
  ["with a quote that is never closed", vereq(SUCCESS, { id: "a&amp;b" }).replace("<VEReq", '<VEReq a="')],
  [
    "with an external entity",
    vereq(SUCCESS, { id: "a&amp;b" }).replace("?>", '?><!DOCTYPE a [<!ENTITY b SYSTEM "c">]>'),
  ],
])("a VEReq %s is filed under its case, and its id is repeated", async (_, body) => {
  const tester = pit.tester();
  const answer = await tester.ds(body);
  expect([field(answer, "errorCode"), /id="(.*?)"/.exec(answer)[1]]).toEqual(["5", "a&amp;b"]);
  expect((await tester.case("MPI-09")).verdict).toBe("failed");
});

test("fields that came as JSON or multipart are not called for again", async () => {
  for (const isJson of [true, false]) {
    const tester = pit.tester();
    const { acsUrl, acctID } = await tester.enrol();
    const fields = { PaReq: encode(pareq(acctID)), TermUrl: TERM_URL, MD: "" };
    const parts = Object.entries(fields).map(
      ([name, value]) => `--b\r\nContent-Disposition: form-data; name="${name}"\r\n\r\n${value}\r\n`,
    );
    await http(acsUrl, { body: isJson ? JSON.stringify(fields) : `${parts.join("")}--b--` });
    expect(fixOf((await tester.case("MPI-09")).findings, "form.missing")).toMatch(/not as JSON or multipart/);
  }
});
