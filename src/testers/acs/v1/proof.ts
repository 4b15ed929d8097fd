// The ECI and the CAVV of a PARes.

import { error, type Finding, warning } from "../../../common/finding.js";
import type { Simulator } from "../../../http/simulator.js";
import type { Message } from "../../../protocol/v1/message.js";
import { AAV_CONTROL } from "../../../schemes/aav.js";
import { CAVV_RESULTS, parseCavv } from "../../../schemes/cavv.js";
import { SCHEMES, schemeOf } from "../../../schemes/schemes.js";
import type { Attempt } from "../../../verdict/attempt.js";
import { addKey } from "../../../verdict/attempt.js";

const [WITH_ATN, SPA] = [SCHEMES.visa.cavvAlgorithm, SCHEMES.mastercard.cavvAlgorithm];
const spaced = (bytes: Buffer): string => bytes.toString("hex").replace(/..(?=.)/g, "$& ");

function checkCavvResult(cavv: Buffer, status: string): Finding[] {
  const result = parseCavv(cavv)?.result;
  const fitting: string[] =
    status === "Y" ? [CAVV_RESULTS.authenticated] : [CAVV_RESULTS.attempt, CAVV_RESULTS.standInAttempt];
  if (result && fitting.includes(result)) return [];
  return [
    error("pares.cavv", "PARes.TX.cavv", {
      message: result
        ? `The CAVV's result ${result} does not go with status ${status}.`
        : "The CAVV is not laid out as cavvAlgorithm 2 asks.",
      actual: spaced(cavv),
      expected: `20 bytes of BCD that start with ${fitting.join(" or ")}`,
      fix: "Write the result, second factor, key indicator, CVV and tracking number as BCD.",
    }),
  ];
}

function checkAavControl(aav: Buffer, status: string): Finding[] {
  const control = status === "Y" ? AAV_CONTROL.authenticated : AAV_CONTROL.attempt;
  if (aav[0] === control) return [];
  return [
    error("pares.cavv", "PARes.TX.cavv", {
      message: `The AAV's first byte does not go with status ${status}.`,
      actual: spaced(aav),
      expected: `20 bytes that start with ${control.toString(16)}`,
      fix: "Start the AAV with 8C for an authentication, and with 86 for an attempt.",
    }),
  ];
}

/** The algorithm says how the CAVV is checked, so a wrong one would let any 20 bytes through. */
function checkCryptogram(pares: Message, status: string, card: string): Finding[] {
  const [cavv, actual] = [pares.text("TX.cavv"), pares.text("TX.cavvAlgorithm")];
  if (!cavv || !actual) return [];
  const bytes = Buffer.from(cavv, "base64");
  const layout =
    actual === WITH_ATN ? checkCavvResult(bytes, status) : actual === SPA ? checkAavControl(bytes, status) : [];
  const expected = SCHEMES[schemeOf(card)].cavvAlgorithm;
  if (actual === expected) return layout;
  const why = { actual, expected, fix: `Make the CAVV as cavvAlgorithm ${expected} asks, and say so.` };
  // Cards of an unknown scheme count as Visa's elsewhere, but they may well be Maestro's.
  if ((actual === SPA && card.startsWith("4")) || (actual === WITH_ATN && expected === SPA))
    return [
      error("pares.cavv-algorithm", "PARes.TX.cavvAlgorithm", {
        ...why,
        message: `cavvAlgorithm ${actual} is another scheme's than this card's.`,
      }),
    ];
  const message = `cavvAlgorithm ${actual} is unusual for this card${actual === SPA ? "" : ", and the simulator cannot check such a CAVV"}.`;
  return [warning("pares.cavv-algorithm", "PARes.TX.cavvAlgorithm", { ...why, message }), ...layout];
}

/** The ECI and the CAVV must go with the status. */
export function checkProof(pares: Message, card: string): Finding[] {
  const status = pares.text("TX.status") ?? "";
  const { authenticated, attempt, neither } = SCHEMES[schemeOf(card)].eci;
  const expected = { Y: authenticated, A: attempt }[status];
  const eci = pares.text("TX.eci");
  const findings: Finding[] = [];
  if (eci && eci !== (expected ?? neither)) {
    const why = {
      actual: eci,
      expected: expected ?? "no eci",
      fix: `Send ${authenticated} with Y, ${attempt} with A, and none with N or U.`,
    };
    findings.push(
      error("pares.eci", "PARes.TX.eci", { ...why, message: `ECI ${eci} does not go with status ${status}.` }),
    );
  }
  if (expected) return [...findings, ...checkCryptogram(pares, status, card)];
  if (!pares.text("TX.cavv")) return findings;
  const why = {
    actual: "a CAVV",
    expected: "no cavv",
    fix: "Leave cavv and cavvAlgorithm out unless the status is Y or A.",
  };
  return [
    ...findings,
    error("pares.cavv", "PARes.TX.cavv", { ...why, message: `A PARes ${status} must carry no CAVV.` }),
  ];
}

/** Notes the CAVV on the attempt. Call it with no wait before that is saved, or two could both be the first. */
export function checkCavvIsNew({ log }: Simulator, attempt: Attempt, cavv: string | undefined): Finding[] {
  if (!cavv) return [];
  // Base64 can write the same 20 bytes in four ways.
  const key = Buffer.from(cavv, "base64").toString("base64");
  const earlier = log.attempts.withKey("cavv", key, attempt.run).find(({ id }) => id !== attempt.id);
  addKey(attempt, "cavv", key);
  if (!earlier) return [];
  return [
    error("pares.cavv-reused", "PARes.TX.cavv", {
      message: `This CAVV came before in the run, in an attempt of ${earlier.caseId}.`,
      actual: cavv,
      expected: "a new CAVV for each authentication",
      fix: "Give each authentication a tracking number of its own, and compute the CAVV from it.",
    }),
  ];
}
