// An ACS that is no ACS at all must pass nothing, and be told why.
import { once } from "node:events";
import { createServer } from "node:https";
import { text } from "node:stream/consumers";
import { expect, onTestFinished, test } from "vitest";
import { sample } from "../../../support/full.js";
import { ALL_CASES, errorsOf, ids, useEmvAcsTester } from "./tester.js";

const { certificates, play, startAcs } = useEmvAcsTester();

/** The profile of a correct ACS, with `respond` in its place. With none, nothing listens. */
async function profileOf(respond) {
  const { tls, dsCa } = await certificates();
  const server = createServer(
    { ...tls, ca: dsCa, requestCert: true, rejectUnauthorized: true },
    async (request, response) => {
      const body = await text(request);
      respond(response, body.startsWith("{") ? JSON.parse(body) : {});
    },
  );
  await once(server.listen(0, "127.0.0.1"), "listening");
  const origin = `https://127.0.0.1:${server.address().port}`;
  const stop = () => {
    server.closeAllConnections();
    server.close();
  };
  if (respond) onTestFinished(stop);
  else stop();
  const acs = await startAcs();
  onTestFinished(acs.close);
  // The Method stays that of the correct ACS, so that EA-50 reaches its AReq.
  return { ...acs.profile(), acsUrl: `${origin}/areq`, ...(!respond && { methodUrl: `${origin}/method` }) };
}

const json = (message) => (response, areq) =>
  response.setHeader("content-type", "application/json; charset=utf-8").end(JSON.stringify(message(areq)));

const echoed = ({ messageVersion, threeDSServerTransID, dsTransID, sdkTransID }) => ({
  messageVersion,
  threeDSServerTransID,
  dsTransID,
  sdkTransID,
});

const sameErro = (errorCode) =>
  json((areq) => ({
    ...echoed(areq),
    messageType: "Erro",
    errorCode,
    errorComponent: "A",
    errorDescription: "Refused",
    errorDetail: Object.keys(areq).join() || "all",
  }));

/** It repeats the AReq's ids, so each answer alone is a valid one. */
const sameY = json((areq) => ({
  ...echoed(areq),
  messageType: "ARes",
  dsReferenceNumber: areq.dsReferenceNumber,
  acsReferenceNumber: "SAME",
  acsTransID: "7f1a2b3c-4d5e-4f60-8a71-92b3c4d5e6f7",
  transStatus: "Y",
  eci: "05",
  authenticationValue: "AAABBEg0VhI0VniQEjRWAAAAAAA=",
  ...(areq.sdkTransID &&
    areq.messageVersion === "2.3.1" && { deviceInfoRecognisedVersion: "1.6", threeDSRequestorAppURLInd: "N" }),
}));

const NO_ACS = [
  ["is down", undefined],
  ["answers every AReq with Erro 201", sameErro("201")],
  ["answers every AReq with Erro 305", sameErro("305")],
  ["answers every AReq with the same Y", sameY],
];

test.each(sample(NO_ACS, "is down", "answers every AReq with Erro 201"))(
  "every case fails against an ACS that %s",
  async (_, respond) => {
    const cases = await play(await profileOf(respond), ALL_CASES);
    expect(cases).toHaveLength(68);
    expect(cases.filter(({ verdict }) => verdict !== "failed").map(({ id }) => id)).toEqual([]);
    if (!respond)
      expect(errorsOf(cases[0])[0]).toMatchObject({
        rule: "acs.unreachable",
        fix: expect.stringContaining("Start the ACS"),
      });
  },
);

function flood(response) {
  const chunk = Buffer.alloc(65_536, " ");
  const write = () => response.write(chunk, (cause) => cause || setImmediate(write));
  write();
}

test.each([
  ["never answers", () => {}, "acs.slow", /had not finished its answer to the AReq after 2 s/],
  ["never ends its answer", (response) => response.write("{"), "acs.slow", /had not finished its answer/],
  ["sends bytes for ever", flood, "acs.endless", /did not end as it should. The body is over/],
  [
    "answers with a page",
    (response) => response.end("<!DOCTYPE html><h1>Sign in</h1>"),
    "acs.page",
    /with a page \(HTTP 200\)/,
  ],
  ["answers HTTP 404", (response) => response.writeHead(404).end("Not found"), "http.status", /answered HTTP 404/],
])("an ACS that %s gets a finding that says so", async (_, respond, rule, message) => {
  const cases = await play({ ...(await profileOf(respond)), timers: { aresSeconds: 2 } }, ids(10, 32, 51, 71));
  for (const each of cases) expect(errorsOf(each)).toMatchObject([{ rule, message: expect.stringMatching(message) }]);
});

test("cases still take turns on a silent card while the ACS is answering a case of another card", async () => {
  let [open, mostOpen, ofOtherCard] = [0, 0, 0];
  const profile = await profileOf((response, areq) => {
    if (areq.acctNumber === profile.cards.frictionless) {
      mostOpen = Math.max(mostOpen, ++open);
      response.on("close", () => open--);
      // The second AReq of the other card's case gets no answer, so that case is the later one to end.
    } else if (ofOtherCard++ === 0) setTimeout(sameErro("403"), 300, response, areq);
  });
  await play({ ...profile, timers: { aresSeconds: 3 } }, ids(10, 11, 16, 17));
  expect([ofOtherCard, mostOpen]).toEqual([2, 1]);
});

test("a silent ACS does not keep the cases of one card waiting in turn", async () => {
  let [open, mostOpen] = [0, 0];
  const profile = await profileOf((response) => {
    mostOpen = Math.max(mostOpen, ++open);
    response.on("close", () => open--);
  });
  await play({ ...profile, timers: { aresSeconds: 2 } }, ids(10, 16, 17, 18, 19));
  expect(mostOpen).toBeGreaterThan(1);
});
