import type * as z from "zod";
import { error, type Finding, isError, warning } from "../../../common/finding.js";
import { cardNumber, section, textMatching } from "../../../common/input.js";
import { UserError } from "../../../common/user-error.js";
import type { Simulator } from "../../../http/simulator.js";
import { isSameCard } from "../../../masking/masker.js";
import { type AcsTest, acsCaseOf, type VcmsResult } from "../../../purchase/v1/acs-test.js";
import { DEFAULT_CARDS } from "../../../scenarios/v1/issuer/acs-case.js";
import { CAVV_RESULT_CODES, type CavvKeys, SIMULATOR_KEYS, validateCavv } from "../../../schemes/cavv.js";
import type { Attempt } from "../../../verdict/attempt.js";
import { latestKey } from "../../../verdict/attempt.js";
import { meetUnlessError } from "../../../verdict/expectations.js";

const desKey = textMatching(/^[\dA-Fa-f]{16}$/, "16 hex digits");
export const cavvKeysSchema = section({ keyA: desKey, keyB: desKey });

export const vcmsSchema = section({
  pan: cardNumber.optional().describe("The whole card number, where the log has it masked"),
  keys: cavvKeysSchema.optional().describe("The issuer's CAVV keys, which are not stored. By default the simulator's"),
});

const AUTHENTICATED = "2";

/** With the simulator's card and keys, the case for the issuer's own would only repeat the case for the simulator's. */
function checkKeysAreOwn(
  { isUnattended }: AcsTest,
  card: string,
  { keyA, keyB }: CavvKeys = SIMULATOR_KEYS,
): Finding[] {
  if (keyA.toUpperCase() !== SIMULATOR_KEYS.keyA || keyB.toUpperCase() !== SIMULATOR_KEYS.keyB) return [];
  const isOurCard = card === DEFAULT_CARDS.enrolled;
  const actual = `the simulator's ${isOurCard ? "card and keys" : "keys"}`;
  // A profile names its keys on purpose, and the built-in ACS has no others.
  return [
    (isOurCard && !isUnattended ? error : warning)("vcms.not-own", "CAVV keys", {
      message: `This case is about the issuer's own card and keys, and it was played with ${actual}.`,
      actual,
      expected: "the issuer's card and keys",
      fix: "Start the case with a card of your own, and give the keys with which your ACS makes its CAVV.",
    }),
  ];
}

type VcmsInput = z.output<typeof vcmsSchema>;

/** Recomputes the CAVV of an ACS test as the network would. */
function authorize(attempt: Attempt<AcsTest>, input: VcmsInput): { result: VcmsResult; findings: Finding[] } {
  const { cavvKeys } = acsCaseOf(attempt);
  const cavv = attempt.state.returned?.cavv;
  const card = input.pan ?? attempt.card ?? "";
  if (!cavvKeys || !cavv)
    throw new UserError("Only a CAVV case whose PARes has come with a CAVV can go to the VCMS.", 409);
  if (card.includes("*") || !isSameCard(card, attempt.card ?? ""))
    throw new UserError(`Give the whole number of the card ${attempt.card}.`);
  const issuerKeys = cavvKeys === "issuer" ? input.keys : undefined;
  const whose = issuerKeys ? "the issuer's keys" : "the simulator's keys";
  const cavvResult = validateCavv(Buffer.from(cavv, "base64"), card, issuerKeys ?? SIMULATOR_KEYS);
  const isGood = cavvResult === AUTHENTICATED;
  const meaning = CAVV_RESULT_CODES[cavvResult];
  const fault = error("vcms.cavv", "PARes.TX.cavv", {
    message: `Recomputed with ${whose}, the CAVV has result ${cavvResult} (${meaning}).`,
    actual: `CAVV result ${cavvResult}`,
    expected: `CAVV result ${AUTHENTICATED}`,
    fix: "Check the key pair, and that the CVV is made from the card, the ATN's last four digits, the result and the second factor.",
  });
  return {
    result: {
      authorizationSource: `Simulated VCMS, with ${whose}`,
      responseCode: isGood ? "00" : "05",
      cavvResult,
      meaning,
    },
    findings: [
      ...(isGood ? [] : [fault]),
      ...(cavvKeys === "issuer" ? checkKeysAreOwn(attempt.state, card, issuerKeys) : []),
    ],
  };
}

/** The error that `submitToVcms` would record. */
export const previewVcms = (test: Attempt<AcsTest>, input: VcmsInput): Finding | undefined =>
  authorize(test, input).findings.find(isError);

/** Puts the CAVV of an ACS test into an authorization, and records the answer. */
export function submitToVcms(simulator: Simulator, test: Attempt<AcsTest>, input: VcmsInput): Promise<VcmsResult> {
  return simulator.log.withLock(test, async (attempt) => {
    const { result, findings } = authorize(attempt, input);
    attempt.state.vcms = result;
    meetUnlessError(attempt, "vcms", findings);
    await simulator.log.record(attempt, {
      protocol: "v1",
      from: "MPI",
      to: "Acquirer",
      at: Date.now(),
      method: "POST",
      url: "VCMS",
      request: {
        name: "Authorization",
        headers: [],
        body: JSON.stringify({ pan: attempt.card, cavv: attempt.state.returned?.cavv, xid: latestKey(attempt, "xid") }),
      },
      response: { name: `CAVV result ${result.cavvResult}`, headers: [], body: JSON.stringify(result) },
      findings,
    });
    return result;
  });
}
