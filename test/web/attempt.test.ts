import { createServer } from "node:http";
import { expect, onTestFinished, test } from "vitest";
import { WORDING } from "../../dist/acs/v2/dialog.js";
import { http, XML } from "../support/client.js";
import { useEmv } from "../support/emv.js";
import { pitHere } from "../support/in-process.js";
import { NOT_ENROLLED, SUCCESS, vereq } from "../support/messages.js";
import { BAD_PAREQ } from "../support/purchases.js";
import { loadDsKeys, Sdk } from "../support/sdk.js";
import { listen, mustRun, newFile } from "../support/tools.js";

const emv = useEmv();
const get = (path) => http(emv.simulator.url + path);
const wordsOf = (html) => html.replace(/<[^>]*>/g, " ").replace(/\s+/g, " ");
const pageOf = async (tester, id) => wordsOf((await get(`/attempts/${(await tester.case(id)).latestAttempt}`)).text);

test.each([
  ["4539578763621486", "05"],
  ["5425233430109903", "02"],
])("an EMV purchase with the unlisted card %s is told to use the ECI that passes it", async (pan, eci) => {
  const tester = emv.tester();
  const purchase = await tester.buy(pan);
  const page = await pageOf(tester, "UNLISTED");
  expect(page).toContain(`The DS answers with ARes Y. The merchant must Authorize with ECI ${eci} and the auth`);
  expect(await purchase.authorize({ eci })).toMatchObject({ verdict: "passed" });
  expect((await get(tester.runPath)).text).not.toMatch(/id="case-UNLISTED".*ECI 06/s);
});

test("an attempt lists its expectations with their evidence, and each code in words", async () => {
  const tester = emv.tester();
  await tester.enrol();
  expect(await pageOf(tester, "MPI-09")).toMatch(
    /met A valid VEReq exchange 1 .*not seen The browser to post the PAReq/,
  );
  await tester.purchase(SUCCESS, BAD_PAREQ);
  expect(await pageOf(tester, "MPI-09")).toMatch(/not met The browser to post the PAReq to the ACS field\./);
  await tester.buy(12);
  expect(await pageOf(tester, "EMV-12")).toMatch(/transStatus N Not auth.* transStatusReason \d\d \w+/i);
});

test("what a pass leaves open is on the attempt's page, the run's page and the report", async () => {
  const tester = emv.tester();
  await tester.purchase();
  for (const path of [tester.runPath, `/api/v1${tester.runPath}?format=html`])
    expect(wordsOf((await get(path)).text)).toMatch(/not prove.* No outcome was reported, [^.]*\. MPI-09/i);
  await (await tester.buy(61, { messageCategory: "02" })).decline();
  expect(await pageOf(tester, "EMV-61")).toContain("Not proved The request was a non-payment");
});

test("an app's messages are marked as decrypted, with its choice in clear and its code masked", async () => {
  const [sdk, tester] = [new Sdk(await loadDsKeys(emv.simulator.url)), emv.tester()];
  sdk.begin((await tester.buy(72, sdk.areqFields())).ares);
  for (const entry of [undefined, { challengeDataEntry: "sms" }, { challengeDataEntry: "1234" }]) await sdk.send(entry);
  const page = (await pageOf(tester, "EMV-72")).replaceAll("&quot;", "");
  expect(page.match(/challengeDataEntry: [^, ]+/g)).toEqual([
    "challengeDataEntry: sms",
    "challengeDataEntry: ********",
  ]);
  expect(page).toMatch(/AReq sdkEncData shown decrypted.*CReq shown decrypted.*CRes shown decrypted/);
  expect(page).not.toContain("ARes shown decrypted");
});

test("no option that the ACS offers is masked", async () => {
  const tester = emv.tester();
  const entries = Object.values(WORDING).flatMap(({ options }) => (options ? Object.keys(options).join() : []));
  const body = JSON.stringify(entries.map((challengeDataEntry) => ({ challengeDataEntry })));
  await tester.post(body);
  expect((await tester.attempt("UNMATCHED")).exchanges[0].request.body).toBe(body);
});

test.each([
  ["plain text", Buffer.from(vereq(NOT_ENROLLED).replace("<VEReq>", "<!-- it's `$(id)` -->\n<VEReq>"))],
  ["CRLF and a byte-order mark", Buffer.from(`\uFEFF${vereq(NOT_ENROLLED).replaceAll("><", ">\r\n<")}`)],
  ["UTF-16", Buffer.from(`\uFEFF${vereq(NOT_ENROLLED)}`, "utf16le")],
])("a request in %s is saved, and sent again by curl, byte for byte", async (_, sent) => {
  const tester = emv.tester();
  const body = Buffer.from(sent.toString("latin1").replace(/<\0?p\0?a\0?s\0?s.*d\0?>\0?/s, ""), "latin1");
  await tester.ds(body, { headers: { ...XML, "x-note": "it's $HOME" } });
  const [{ id }] = (await tester.api(`${tester.runPath}/attempts`)).json().attempts;
  const saved = await get(`/attempts/${id}/messages/1/request`);
  expect([saved.bytes, saved.headers["content-type"]]).toEqual([body, "application/octet-stream"]);

  let got;
  const server = createServer(async (request, response) => {
    got = { url: request.url, headers: request.headers, body: Buffer.concat(await request.toArray()) };
    response.end();
  });
  onTestFinished(() => server.close());
  const command = (await get(`/attempts/${id}/messages/1/curl`)).text;
  await mustRun("sh", ["-c", command.replace(emv.simulator.url, `http://127.0.0.1:${await listen(server)}`)]);
  expect(got).toMatchObject({ url: `/PIT/DS/${tester.run}`, headers: { ...XML, "x-note": "it's $HOME" }, body });
});

test("an attempt and a run are HAR files, in which the inspector finds the faulty message", async () => {
  const tester = emv.tester();
  const { acctID } = await tester.purchase(SUCCESS, BAD_PAREQ);
  await Promise.all(Array.from({ length: 101 }, () => tester.enrol(NOT_ENROLLED)));
  const { log } = (await get(`${tester.runPath}/har`)).json();
  expect([log.version, log.pages.length, new Set(log.entries.map(({ pageref }) => pageref)).size]).toEqual([
    "1.2",
    102,
    102,
  ]);
  const har = await get(`/attempts/${acctID}/har`);
  expect(har.json().log.entries[0]).toMatchObject({
    request: { method: "POST", url: tester.dsUrl, postData: { mimeType: XML["content-type"] } },
    response: { status: 200, content: { text: expect.stringContaining("<VERes>") } },
  });
  const { code, stdout } = await pitHere(["inspect", newFile(har.bytes)]);
  expect([code, stdout]).toEqual([1, expect.stringContaining("error PAReq.Purchase.currency")]);
});
