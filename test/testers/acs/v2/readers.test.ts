// What the tester of an EMV ACS does with answers that no ACS should give.
import { randomUUID } from "node:crypto";
import fc from "fast-check";
import { afterAll, beforeAll, expect, test } from "vitest";
import { beginLiveTest, liveTestOf } from "../../../../dist/testers/acs/v2/live-test.js";
import { http, summaryOf } from "../../../support/client.js";
import { mutated } from "../../../support/mutations.js";
import { useSimulator } from "../../../support/simulator.js";
import { startScriptedAcs } from "./scripted-acs.js";

const simulator = useSimulator();
let acs;
beforeAll(async () => {
  acs = await startScriptedAcs(simulator);
});
afterAll(() => acs.close());

const IN_AN_APP = ["JWS header", "JWS payload", "JWE header", "app's CRes", "Erro for a CReq"];
const IN_A_BROWSER = ["RReq", "Erro to the DS", "browser's CRes", "Erro to the shop"];

/** Plays a challenge in which `change` writes one part. No request of it may end in HTTP 500. */
async function play(part, change, isApp = !IN_A_BROWSER.includes(part)) {
  let wasSent = false;
  const spoil = (name, message) => {
    wasSent ||= name === part;
    return name === part ? change(message) : undefined;
  };
  const { id, answered, step, sendRreq, sendCres, attempt } = await acs.begin(
    simulator.tester(),
    isApp ? "EA-71" : "EA-51",
    { spoil },
  );
  const form = isApp ? undefined : await step("creq");
  const answers = !form
    ? [await step("app-steps", { step: "open" }), await step("app-steps", { step: "right-code", code: "1" })]
    : [form, await sendRreq(), await sendCres(form.json().fields?.threeDSSessionData)];
  const page = await http(`${simulator.url}/attempts/${id}`);
  expect([answered, ...answers, page].filter(({ status }) => status >= 500).map(({ text }) => text)).toEqual([]);
  expect([wasSent, acs.errors]).toEqual([true, []]);
  return attempt();
}

const errorsIn = ({ findings }) => summaryOf(findings).filter((each) => each.startsWith("error"));

test.each(["app's CRes", "browser's CRes"])("unspoilt, the challenge is sound up to the %s", async (part) => {
  expect(errorsIn(await play(part, JSON.stringify))).toEqual([]);
});

const NAMES =
  `messageType messageVersion transStatus transStatusReason eci authenticationValue acsTransID dsTransID acsURL
  acsSignedContent acsRenderingType messageExtension cardholderInfo authenticationMethod interactionCounter challengeCancel
  challengeErrorReporting errorCode errorDetail acsUiType acsHTML challengeSelectInfo issuerImage challengeCompletionInd
  alg enc kid crit zip x5c acsEphemPubKey sdkEphemPubKey kty crv x y toString __proto__`.split(/\s+/);
const { value } = fc.letrec((tie) => ({
  value: fc.oneof(
    { maxDepth: 2 },
    fc.constantFrom(
      null,
      true,
      0,
      -1,
      1e308,
      "",
      "Y",
      "C",
      "D",
      "02",
      "05",
      "2.3.1",
      "Erro",
      "none",
      "EC",
      "a.b.c",
      "{}",
    ),
    fc.constantFrom(
      "http://",
      "javascript:1",
      "\ud800",
      "\0",
      "A".repeat(5000),
      btoa("<form><input name=a>&#x110000;"),
    ),
    fc.array(tie("value"), { maxLength: 2 }),
    fc.dictionary(fc.constantFrom(...NAMES), tie("value"), { maxKeys: 2 }),
  ),
}));

/** Sets, removes or adds a few fields. A number picks one of the message's own. */
const fieldChanges = fc
  .array(fc.tuple(fc.oneof(fc.nat(30), fc.constantFrom(...NAMES)), fc.option(value, { nil: undefined })), {
    minLength: 1,
    maxLength: 3,
  })
  .map((changes) => (message) => {
    const own = Object.keys(message);
    const entries = changes.map(([name, each]) => [typeof name === "number" ? own[name % own.length] : name, each]);
    return JSON.stringify({ ...message, ...Object.fromEntries(entries) });
  });
const textChanges = fc
  .nat()
  .map((seed) => (message) => fc.sample(mutated(JSON.stringify(message)), { seed, numRuns: 1 })[0]);
const otherValue = value.map((each) => () => JSON.stringify(each));
const change = fc.oneof({ arbitrary: fieldChanges, weight: 4 }, textChanges, otherValue);

test.each(["ARes", "Erro for an AReq", ...IN_AN_APP, ...IN_A_BROWSER])(
  "any %s is judged, with no HTTP 500",
  async (part) => {
    const isEither = part === "ARes";
    await fc.assert(
      fc.asyncProperty(
        change,
        fc.boolean(),
        async (each, isApp) => void (await play(part, each, isEither ? isApp : undefined)),
      ),
      { seed: 28, numRuns: Number(process.env.FUZZ_RUNS ?? 8), endOnFailure: true },
    );
  },
);

test.each([0, 1])("with %i certificates past the limit of 8, x5c is read up to there", async (past) => {
  const padded = (header) => JSON.stringify({ ...header, x5c: [...Array(7 + past).fill(header.x5c[0]), "AAAA"] });
  expect(
    errorsIn(await play("JWS header", padded))
      .join()
      .includes("chain.unreadable"),
  ).toBe(!past);
});

test.each([0, 1])("with its own ids %i past the limit of 8, an RReq is searched up to there", async (past) => {
  const others = Array.from({ length: 7 + past }, () => randomUUID());
  const { exchanges } = await play("RReq", (rreq) => JSON.stringify({ others, ...rreq }));
  expect(exchanges.some(({ request }) => request.name === "RReq")).toBe(!past);
});

test("an ACS that asks for a choice again and again gets three answers for each step", async () => {
  const choice = { acsUiType: "02", challengeSelectInfo: [{ sms: "Text me" }, { mail: "Mail me" }] };
  const spoil = (part, message) => {
    if (part === "app's CRes") return JSON.stringify({ ...message, ...choice });
    const acsRenderingType = { acsInterface: "01", acsUiTemplate: "02" };
    return part === "ARes" ? JSON.stringify({ ...message, acsRenderingType }) : undefined;
  };
  const { step, attempt } = await acs.begin(simulator.tester(), "EA-71", { spoil });
  await step("app-steps", { step: "open" });
  expect((await attempt()).exchanges.filter(({ from }) => from === "SDK")).toHaveLength(4);
});

test("past 2,000 attempts that can be played, the least recently used must be begun again", () => {
  for (let id = 0; id <= 2000; id++) beginLiveTest({ id: `attempt ${id}` }, {});
  expect(liveTestOf({ id: "attempt 1" }).request).toEqual({});
  expect(() => liveTestOf({ id: "attempt 0" })).toThrow("Begin the case again");
});
