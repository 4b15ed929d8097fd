// The tester of EMV ACSs against the built-in one, and the manual that describes both.
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { readMessage } from "../../../dist/protocol/v2/read.js";
import { BUILT_IN_EMV_CARDS } from "../../../dist/scenarios/built-in-acs.js";
import { loadEmvProfile } from "../../../dist/testers/acs/v2/unattended/profile.js";
import { pit } from "../../support/command.js";
import { examplesIn } from "../../support/docs.js";
import { FULL } from "../../support/full.js";
import { sharedCerts } from "../../support/tools.js";

const PAGE = "docs/emv-acs.md";
const [CASES, COUNT] = FULL
  ? ["emv-acs,emv-acs-browser,emv-acs-app,emv-acs-timers", 68]
  : ["EA-01,EA-11,EA-42,EA-67,EA-79", 5];

test(`the built-in ACS passes ${CASES} with no warning and no set-up`, { timeout: 900_000 }, async () => {
  const args = ["--protocol", "emv", "--cases", CASES, "--certs-dir", sharedCerts(), "--format", "json"];
  const { code, stdout, stderr } = await pit(["test-acs", ...args]);
  expect(code, stdout + stderr).toBe(0);
  const played = JSON.parse(stdout).cases.filter(({ verdict }) => verdict !== "not-run");
  expect(played.map(({ verdict, findings }) => [verdict, findings])).toEqual(Array(COUNT).fill(["passed", []]));
});

test("the manual's messages are one transaction with no finding", () => {
  const [areq, ...others] = examplesIn(PAGE, "json").map(({ code }) => code);
  // The purchase's date would be judged by the clock.
  const first = readMessage(areq, { types: ["AReq"], link: "ds-acs", isCapture: true });
  const transaction = { ...first.fields, acsTransID: JSON.parse(others[0]).acsTransID };
  const types = ["ARes", "Erro", "RReq", "CRes"] as const;
  const readings = [
    first,
    ...others.map((text) => readMessage(text, { types, link: "ds-acs", sender: "A", transaction })),
  ];
  expect(readings.map(({ type }) => type)).toEqual(["AReq", ...types]);
  expect(readings.flatMap(({ findings }) => findings)).toEqual([]);
});

test("the manual's profile loads, and it lists each card of the built-in ACS", async () => {
  const [{ code }] = examplesIn(PAGE, "yaml");
  expect((await loadEmvProfile("profile.yaml", Buffer.from(code))).versions).toEqual(["2.2.0", "2.3.1"]);
  for (const card of Object.values(BUILT_IN_EMV_CARDS)) expect(readFileSync(PAGE, "utf8")).toContain(`| ${card} |`);
});
