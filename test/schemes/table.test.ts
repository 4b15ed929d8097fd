import { join } from "node:path";
import Sqlite from "better-sqlite3";
import { expect, onTestFinished, test } from "vitest";
import { meaningOf } from "../../dist/protocol/v2/codes.js";
import { createCavv } from "../../dist/schemes/cavv.js";
import { knownSchemeOf } from "../../dist/schemes/schemes.js";
import { useEmv } from "../support/emv.js";
import { field } from "../support/messages.js";
import { ownSimulator } from "../support/simulator.js";
import { DECOUPLED, EmvTester } from "../support/three-ds-server.js";
import { newFolder } from "../support/tools.js";

const emv = useEmv();
const [MASTERCARD, MAESTRO] = ["5555555555554444", "6759649826438453"];

test.each([
  ["4111111111111111", "visa"],
  ["2223003122003222", "mastercard"],
  ["5018000000000009", "mastercard"],
  [MAESTRO, "mastercard"],
  ["6011111111111117", "discover"],
  ["378282246310005", "amex"],
  ["6200000000000005", undefined],
])("%s is a card of %s", (card, scheme) => expect(knownSchemeOf(card)).toBe(scheme));

test.each([
  ["kA", "02", {}],
  ["kE", "01", { ares: { status: "A" } }],
  ["kN", "06", { ares: { status: "I" } }, { threeDSRequestorChallengeInd: "05" }],
  ["kB", "02", { ares: { status: "C" } }],
  ["kE", "01", { ares: { status: "C" }, challenge: { status: "A" } }],
  ["kS", "02", { ares: { status: "D" }, challenge: { seconds: 0 } }, DECOUPLED],
])("Mastercard's value begins with %s and has ECI %s after %j", async (letters, eci, scenario, areq = {}) => {
  const purchase = await emv.tester().buyWith({ ...scenario, scheme: "mastercard" }, areq);
  if (purchase.ares.transStatus === "C") await purchase.challenge();
  await expect.poll(() => purchase.rreqs[0] ?? purchase.ares, { timeout: 30_000 }).toMatchObject({ eci });
  const { authenticationValue } = purchase.rreqs[0] ?? purchase.ares;
  expect([authenticationValue.slice(0, 2), Buffer.from(authenticationValue, "base64").length]).toEqual([letters, 21]);
});

test("a Maestro card gets Mastercard's ECI and value in both protocols", async () => {
  const tester = emv.tester();
  const purchase = await tester.buy(MAESTRO);
  expect(purchase.ares).toMatchObject({ eci: "02", authenticationValue: expect.stringMatching(/^kA/) });
  expect(await purchase.authorize()).toMatchObject({ verdict: "passed", cavvResult: "2" });
  await tester.setScenarios({ id: "OWN", card: MAESTRO });
  const { pares } = await tester.purchase(MAESTRO);
  expect([field(pares, "eci"), field(pares, "cavvAlgorithm")]).toEqual(["02", "3"]);
});

test("values that an earlier release logged are judged as they were given", async () => {
  const dataDir = newFolder();
  const before = await ownSimulator({ dataDir });
  const tester = new EmvTester(before.url, emv.results);
  const [maestro, mastercard] = [await tester.buy(MAESTRO), await tester.buy(MASTERCARD)];
  await before.close();
  // Maestro had Visa's CAVV, and a Mastercard Y could have the letter of an attempt.
  const older = [createCavv(MAESTRO, "00", "1234567812345678"), `kE${"A".repeat(26)}`];
  const db = new Sqlite(join(dataDir, "pit.sqlite"));
  onTestFinished(() => db.close());
  for (const [index, { ares }] of [maestro, mastercard].entries())
    db.prepare("UPDATE attempts SET state = replace(state, ?, ?)").run(ares.authenticationValue, older[index]);
  tester.url = (await ownSimulator({ dataDir })).url;
  const passed = { verdict: "passed", cavvResult: "2" };
  expect(await maestro.authorize({ eci: "05", authenticationValue: older[0] })).toMatchObject(passed);
  expect(await mastercard.authorize({ authenticationValue: older[1] })).toMatchObject(passed);
});

test("a scheme's own reason is explained for each scheme that has it", () => {
  expect(meaningOf("transStatusReason", "81")).toMatch(/At Visa, the ACS timed out. At Mastercard, an exemption/);
  expect(meaningOf("challengeCancel", "81")).not.toMatch(/Visa/);
});
