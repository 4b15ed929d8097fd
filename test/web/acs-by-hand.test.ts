import { expect, onTestFinished, test } from "vitest";
import { hiddenField, http, postForm } from "../support/client.js";
import { ISSUER_CARD, ISSUER_KEYS, startForeignAcs } from "../support/foreign-acs.js";
import { useSimulator } from "../support/simulator.js";

const pit = useSimulator();
const follow = (response) => http(pit.url + response.headers.location);
const fieldsOf = (page, ...names) => Object.fromEntries(names.map((name) => [name, hiddenField(page, name)]));

async function start(id, card) {
  const tester = pit.tester();
  const credential = async (purpose) => {
    const { text } = await tester.api("/certificates", { purpose, hosts: "127.0.0.1" });
    return { cert: text, key: text };
  };
  const [tls, signer] = [await credential("server"), await credential("signing")];
  const acs = await startForeignAcs({ tls, signer, ahsUrl: pit.ahsUrl, clientCa: pit.tlsCa });
  onTestFinished(acs.close);
  const attempt = (await tester.api(`${tester.runPath}/acs-tests`, { case: id, acsUrl: acs.url, card })).json();
  const url = `${pit.url}/attempts/${attempt.id}`;
  const review = (await http(`${url}/review`)).text;
  const pareq = /<textarea[^>]*>([^<]*)/.exec(review)[1].replace(/&(lt|gt|quot);/g, (_, name) => ENTITIES[name]);
  return { tester, acsUrl: acs.url, id: attempt.id, url, sendPareq: () => postForm(`${url}/pareq`, { pareq }) };
}

const ENTITIES = { lt: "<", gt: ">", quot: '"' };

/** Does what a browser does with the hand-off page. */
async function visitAcs({ text }) {
  const acsUrl = /action="([^"]*)"/.exec(text)[1].replaceAll("&amp;", "&");
  const form = fieldsOf(text, "PaReq", "TermUrl", "MD");
  form.TermUrl = form.TermUrl.replaceAll("&amp;", "&");
  let page = (await postForm(acsUrl, form)).text;
  const key = hiddenField(page, "key");
  if (key) page = (await postForm(new URL("/step", acsUrl).href, { key, answer: "open sesame" })).text;
  await postForm(form.TermUrl, fieldsOf(page, "PaRes", "MD"));
}

test("two posts of Send PAReq send one PAReq, and its page does not post it a second time", async () => {
  const { tester, id, sendPareq } = await start("ACS-14");
  const [, second] = await Promise.all([sendPareq(), sendPareq()]);
  await visitAcs(await follow(second));
  expect((await follow(second)).headers.location).toBe(`/attempts/${id}`);
  const { verdict, exchanges } = await tester.attempt("ACS-14");
  expect([verdict, exchanges.filter(({ request }) => request.name === "PAReq").length]).toEqual(["passed", 1]);
});

test.each(["ACS-12", "ACS-14"])("a refusal of a PAReq that was sent twice does not pass %s", async (id) => {
  const { tester, url, sendPareq } = await start(id);
  await follow(await sendPareq());
  await visitAcs(await follow(await postForm(`${url}/pareq`, { again: "yes" })));
  expect(await tester.case(id)).toMatchObject({
    verdict: "incomplete",
    reason: expect.stringMatching(/Repeat the case/),
  });
});

test.each([
  ["corrected", ISSUER_KEYS, "passed"],
  ["confirmed", { confirmed: "yes" }, "failed"],
])("a VCMS key that does not fit is recorded only once it is %s", async (_, then, verdict) => {
  const { tester, url, sendPareq } = await start("ACS-15", ISSUER_CARD);
  await visitAcs(await follow(await sendPareq()));
  const mistyped = { pan: ISSUER_CARD, ...ISSUER_KEYS, keyB: "AAAABBBBCCCCDDD0" };
  expect((await postForm(`${url}/vcms`, { pan: ISSUER_CARD })).status).toBe(400);
  expect((await postForm(`${url}/vcms`, mistyped)).text).toMatch(/Nothing is recorded yet.*record the failure/s);
  expect((await tester.case("ACS-15")).verdict).toBe("incomplete");
  await postForm(`${url}/vcms`, { ...mistyped, ...then });
  expect((await tester.report("wait=ACS-15")).cases.find(({ id }) => id === "ACS-15").verdict).toBe(verdict);
});

test("Run again opens on that attempt's ACS, and a lost draft on none", async () => {
  const { tester, id, acsUrl } = await start("ACS-02");
  await tester.api(`${tester.runPath}/acs-tests`, { case: "ACS-11", acsUrl: `${pit.url}/PIT/ACS/VEReq` });
  const urlAt = async (query) =>
    /name="acsUrl" value="([^"]*)"/.exec((await http(`${pit.url}/acs-test?run=${tester.run}&${query}`)).text)[1];
  expect(await urlAt(`again=${id}`)).toBe(acsUrl);
  expect(await urlAt("draft=lost")).toBe("");
});
