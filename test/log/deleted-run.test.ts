import { randomUUID } from "node:crypto";
import { expect, onTestFinished, test } from "vitest";
import { postForm, postXml } from "../support/client.js";
import { encode, errorMessage, pareq, SUCCESS, TERM_URL } from "../support/messages.js";
import { loadDsKeys, Sdk } from "../support/sdk.js";
import { ownSimulator } from "../support/simulator.js";
import { EmvTester, erroAbout, resultsServer } from "../support/three-ds-server.js";

test("no message for a deleted run fails the run default, and each is still logged", async () => {
  const [simulator, results] = [await ownSimulator(), await resultsServer()];
  onTestFinished(results.close);
  const tester = new EmvTester(simulator.url, results);
  const { acctID, acsUrl } = await tester.enrol(SUCCESS);
  await tester.purchase();
  const patransreq = (await tester.attempt("MPI-09")).exchanges.at(-1).request.body;
  const inBrowser = await tester.buy(20);
  const sdk = new Sdk(await loadDsKeys(simulator.url));
  sdk.begin((await tester.buy(71, sdk.areqFields())).ares);
  const acsTest = { case: "ACS-02", acsUrl: `${simulator.tlsUrl}/PIT/ACS/VEReq` };
  const { id } = (await tester.api(`${tester.runPath}/acs-tests`, acsTest)).json();
  const { TermUrl } = (await tester.api(`/attempts/${id}/pareq`, {})).json();
  await tester.api(tester.runPath, undefined, "DELETE");

  await postForm(acsUrl, { PaReq: encode(pareq(acctID)), TermUrl: TERM_URL, MD: "" });
  await postXml(simulator.ahsUrl, patransreq);
  await postForm(inBrowser.ares.acsURL, { creq: inBrowser.creq() });
  await sdk.send();
  await postForm(TermUrl, { PaRes: "x", MD: "" });
  expect(await simulator.tester("default").case("UNMATCHED")).toMatchObject({ attempts: 5, failedAttempts: 0 });
});

test("nor does an Error about the answer that such a message got", async () => {
  const simulator = await ownSimulator();
  const tester = simulator.tester();
  const { acctID, acsUrl } = await tester.enrol(SUCCESS);
  await tester.api(tester.runPath, undefined, "DELETE");
  const post = (xml) => postForm(acsUrl, { PaReq: encode(xml), TermUrl: TERM_URL, MD: "" });
  await post(pareq(acctID, { id: "late" }));
  await post(errorMessage("late"));
  expect(await simulator.tester("default").case("UNMATCHED")).toMatchObject({ attempts: 1, failedAttempts: 0 });
});

test("an Erro about a transaction that is gone fails no run when it is sent twice", async () => {
  const tester = new EmvTester((await ownSimulator()).url);
  const ares = { messageType: "ARes", messageVersion: "2.2.0", threeDSServerTransID: randomUUID() };
  for (const _ of [1, 2]) await tester.post(erroAbout({ ...ares, dsTransID: ares.threeDSServerTransID }, "203"));
  expect((await tester.case("UNMATCHED")).failedAttempts).toBe(0);
});
