// A first CReq that the tester sends too late is no fault of the ACS's, whichever of its messages comes first.
import { setTimeout as sleep } from "node:timers/promises";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { useSimulator } from "../../../support/simulator.js";
import { startScriptedAcs } from "./scripted-acs.js";

const simulator = useSimulator();
let acs;
beforeAll(async () => {
  acs = await startScriptedAcs(simulator);
});
afterAll(() => acs.close());

describe.for([
  ["a browser", "EA-51", "Erro to the shop"],
  ["an app", "EA-71", "Erro for a CReq"],
])("an Erro in %s, before any RReq", ([, id, part]) => {
  test.for([
    ["402", 1, "incomplete"],
    ["402", 600, "failed"],
    ["403", 1, "failed"],
  ])("with code %s and a timer of %i s leaves the case %s", async ([errorCode, firstCreqSeconds, verdict]) => {
    const spoil = (name, erro) => (name === part ? JSON.stringify({ ...erro, errorCode }) : undefined);
    const { step, sendCres, attempt } = await acs.begin(simulator.tester(), id, {
      spoil,
      timers: { firstCreqSeconds },
    });
    await sleep(1100);
    if (id === "EA-71") await step("app-steps", { step: "open" });
    else await sendCres((await step("creq")).json().fields.threeDSSessionData);
    const { expectations, ...judged } = await attempt();
    expect(judged.verdict).toBe(verdict);
    expect(expectations.some(({ why }) => why === "lag")).toBe(verdict === "incomplete");
  });
});
