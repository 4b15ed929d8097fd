import { beforeAll, expect, test } from "vitest";
import { Paste } from "../../dist/inspect/paste.js";
import { findMessages } from "../../dist/inspect/v1/find.js";
import { postForm, summaryOf } from "../support/client.js";
import { pit as command } from "../support/command.js";
import { decode, encode, pareq, patransreq, SUCCESS, vereq } from "../support/messages.js";
import { useSimulator } from "../support/simulator.js";

const pit = useSimulator();
const findMessage = async (text) => (await findMessages(new Paste(text)))[0];
const inspect = async (input) => (await pit.tester().api("/inspect", input)).json();
const form = (fields) => String(new URLSearchParams(fields));
const wrapped = (text, end = "\n") => text.replace(/.{76}/g, `$&${end}`);
const chunked = (text) =>
  `${text.replace(/.{1,1000}/g, (chunk) => `${chunk.length.toString(16)}\r\n${chunk}\r\n`)}0\r\n\r\n`;
const escaped = (xml) => xml.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
let purchase;
beforeAll(async () => {
  purchase = await pit.tester().purchase();
});

test.each([
  [null, (PaRes) => `"${PaRes.replaceAll("/", "\\/")}"`],
  [null, (PaRes) => wrapped(PaRes, "\\r\\n")],
  [null, encodeURIComponent],
  ["the JSON field PaRes", (PaRes) => JSON.stringify({ MD: "", PaRes })],
  ["the JSON field data.auth[1].payload", (payload) => JSON.stringify({ data: { auth: [{}, { payload }] } }, null, 2)],
  [
    "the JSON field pares",
    (PaRes) => `12:00 "got it {"pares":"${wrapped(PaRes, "\\n").replaceAll("/", "\\/")}"} in 3 ms`,
  ],
  [
    "the form field PaRes in the JSON field post.text",
    (PaRes) => JSON.stringify({ post: { text: form({ PaRes, MD: "" }) } }),
  ],
  [
    "the form field PaRes in the HTTP body",
    (PaRes) => `POST /r HTTP/1.1\r\nHost: a\r\n\r\n${form({ MD: "1", PaRes })}\r\n`,
  ],
  [
    "the JSON field PaRes in the HTTP body",
    (PaRes) => `HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n${chunked(JSON.stringify({ PaRes }))}`,
  ],
  [
    "the page's field PaRes",
    (PaRes) => `<html><form><INPUT value='${PaRes.replaceAll("+", "&#43;")}' NAME=PaRes><br></form>`,
  ],
  ["the page's field PaRes", (PaRes) => `<form><textarea name="PaRes">\n${wrapped(PaRes)}</textarea></form>`],
  [
    "the element <g:paRes>",
    (PaRes) => `<?xml version="1.0"?><g:Pay xmlns:g="urn:g"><g:paRes>${PaRes}</g:paRes></g:Pay>`,
  ],
  ["line 1", (PaRes) => `<Pay><Value><![CDATA[${PaRes}]]></Value></Pay>`],
  ["the value of PaRes on line 2", (PaRes) => `INFO start\nINFO back PaRes=${PaRes} MD=7\nINFO done`],
  ["the value of PaRes on line 3", (PaRes) => `Array\n(\n    [PaRes] => ${wrapped(PaRes)}\n    [MD] => 7\n)`],
  ["the value of PaRes on line 2", (PaRes) => `MD: 7\nPaRes: ${PaRes}\n`],
  [
    "the value of PaRes on line 2 in URL-encoded text",
    (PaRes) => `curl http://a/ \\\n --data-raw '${form({ PaRes, MD: "" })}'`,
  ],
  ["line 2 in quoted lines", (PaRes) => `You wrote\n> ${wrapped(PaRes, "\n> ")}\n\nThanks`],
  ["line 2", (_, xml) => `DEBUG start\nDEBUG decoded ${xml} (valid)`],
  ["line 2", (_, xml) => `\`\`\`xml\n${xml}\n\`\`\``],
  ["the JSON field xml", (_, xml) => JSON.stringify({ xml })],
  ["text with backslash escapes in line 1", (_, xml) => `msg=${JSON.stringify(xml)}`],
  ["the element <pre>", (_, xml) => `<html><pre>${escaped(xml)}</pre></html>`],
  ["line 1 in URL-encoded text", (_, xml) => form({ xml })],
])("a PARes is found in %s (%#)", async (foundIn, paste) => {
  const found = await inspect(paste(purchase.answer.PaRes, purchase.pares));
  expect(found).toMatchObject({ type: "PARes", foundIn, signature: "valid", findings: [], text: purchase.pares });
});

const SAVED = ["warning input.saved XML"];
const cafe = vereq(SUCCESS, { Browser: { userAgent: "Café" } });

test.each([
  ["after a blank line", `\r\n${cafe}`, SAVED],
  ["as UTF-16", Buffer.from(`\uFEFF${cafe}`, "utf16le"), SAVED],
  ["as windows-1252", Buffer.from(cafe, "latin1"), SAVED],
  ["with a prompt after it", `${cafe}user@host:~$ `, SAVED],
  ["in a log in UTF-16", Buffer.from(`\uFEFFsent ${cafe}\r\n`, "utf16le"), []],
  ["in a log in windows-1252", Buffer.from(`sent ${cafe}\r\n`, "latin1"), []],
])("a good VEReq that was saved %s has no error, though it has one on the wire", async (_, file, warnings) => {
  const { fields, findings } = await inspect(file);
  expect([fields["VEReq.Browser.userAgent"], summaryOf(findings)]).toEqual(["Café", warnings]);
  expect(await pit.tester().ds(file)).toContain("<Error>");
});

const broken = (xml) => xml.replace("</Merchant>", "");
const withPlus = (xml) => (encode(xml).includes("+") ? encode(xml) : withPlus(`${xml} `));

test.each([
  ["a form with a bare +", () => `PaReq=${withPlus(pareq("1"))}&MD=`, ["error payload.plus-as-space PaReq"]],
  [
    "a form that is encoded twice",
    () => form({ PaReq: encodeURIComponent(withPlus(pareq("1"))), MD: "" }),
    ["error payload.encoded-twice PaReq"],
  ],
  [
    "a value that the log cut short",
    () => `back PaRes=${purchase.answer.PaRes.slice(0, 1200)}...`,
    ["error payload.truncated PaRes", expect.stringContaining("xml.malformed")],
  ],
  ["a value that is no base64", () => '{"PaRes": "undefined is not a value!"}', ["error payload.not-base64 PaRes"]],
  ["a DOCTYPE in a log", () => `sent ${vereq().replace("?>", "?><!DOCTYPE ThreeDSecure>")}`, ["error xml.doctype XML"]],
  [
    "a stray byte among UTF-8",
    () => Buffer.from(cafe).fill(0xeb, cafe.indexOf("shop"), cafe.indexOf("shop") + 1),
    ["error xml.encoding XML"],
  ],
  ["two declarations", () => `<?xml version="1.0"?>${vereq()}`, ["error xml.malformed XML"]],
  [
    "a broken message around a good one",
    () => broken(patransreq(purchase.answer.PaRes)),
    [expect.stringContaining("xml.malformed")],
  ],
  ["a broken message before a good one", () => `1 ${broken(vereq())}\n2 ${vereq()}`, ["error xml.malformed VEReq"]],
  ["a good message before a broken one", () => `1 ${vereq()}\n2 ${broken(vereq())}`, ["error xml.malformed VEReq"]],
  ["a page with no message", () => "<!DOCTYPE html><html><p>Not found", ["error input.no-message Input"]],
])("digging hides no fault of %s", async (_, paste, findings) => {
  expect((await inspect(paste())).messages.flatMap((message) => summaryOf(message.findings))).toEqual(findings);
});

const Purchase = { xid: `${"A".repeat(27)}=`, date: "20200101 00:00:00" };
const encodedPareq = (index) => encode(pareq("1", { id: `${index ** 5}`, Purchase }));

test("a value in a log is found wherever its + have become spaces", async () => {
  const values = Array.from({ length: 300 }, (_, index) => encodedPareq(index));
  for (const value of values.filter((each) => /\+./.test(each))) {
    const { reading } = await findMessage(`got PaReq=${value.replaceAll("+", " ")}, MD=7`);
    expect([value, reading.xml, reading.findings[0].rule]).toEqual([value, decode(value), "payload.plus-as-space"]);
  }
});

test.each([
  ["a form", (value) => form({ PaReq: value, MD: "" })],
  ["a page", (value) => `<form><input name="PaReq" value="${value}"></form>`],
  ["JSON", (value) => JSON.stringify({ PaReq: value })],
  ["an element", (value) => `<Lookup><PaReq>${value}</PaReq></Lookup>`],
  ["a file", (value) => `${value}\r\n`],
])("in %s, a space at a value's end is told from a lost +", async (_, holding) => {
  const rulesFor = async (value) =>
    (await findMessage(holding(value))).reading.findings.flatMap(({ rule }) => (rule.startsWith("time.") ? [] : rule));
  const first = (shape, index = 0) => (shape.test(encodedPareq(index)) ? encodedPareq(index) : first(shape, index + 1));
  const [endsInPlus, padded] = [first(/\+.*\+$/), first(/\+.*=$/)];
  expect(await rulesFor(endsInPlus.replace(/\+$/, " "))).toEqual(["payload.plus-as-space"]);
  expect(await rulesFor(endsInPlus.replaceAll("+", " "))).toEqual(["payload.plus-as-space"]);
  expect(await rulesFor(`  ${padded.replaceAll("+", " ")}  `)).toEqual(["payload.plus-as-space"]);
  for (const value of [endsInPlus, padded]) expect(await rulesFor(`  ${value}  `)).toEqual([]);
});

test("the command and the page say where the message was, as text", async () => {
  const message = JSON.stringify({ "<b>\u001b": purchase.answer.PaRes });
  const { code, stdout } = await command(["inspect", "-"], { input: message });
  expect([code, stdout.split("\n", 3)]).toEqual([
    0,
    ["PARes; signature: valid", "Protocol: 3-D Secure 1.0.2", "Found in the JSON field <b>\\u001b."],
  ]);
  expect((await postForm(`${pit.url}/inspect`, { message })).text).toContain("Found in the JSON field &lt;b&gt;");
});
