import * as z from "zod";
import type { Finding } from "../finding.js";
import { cardNumber, section } from "../input.js";
import { type Attempt, type Exchange, type Verdict, verdictOf } from "../log/model.js";
import type { CavvResultCode } from "../protocol/cavv.js";
import { schemeFor } from "../scenarios/describe.js";
import { isPurchase, type Purchase, scenarioOf } from "../scenarios/purchase.js";
import type { Simulator } from "../simulator.js";
import { UserError } from "../user-error.js";
import { maskerFor, record } from "../wire/record.js";
import { type Claim, checkOutcome } from "./check-outcome.js";

const optionalText = z.string().max(200).nullish();

export const outcomeSchema = section({
  pan: cardNumber,
  decision: z.enum(["authorize", "decline"]),
  xid: optionalText.describe("In base64 or hex. It finds the purchase; without it, the card's latest is meant"),
  eci: z
    .union([z.string().max(200), z.number()])
    .nullish()
    .describe("05 and 5 are the same"),
  cavv: optionalText.describe("In base64 or hex"),
  messageId: optionalText.describe("The VEReq's Message id. It finds a purchase that never got an xid"),
});

export type Outcome = z.output<typeof outcomeSchema>;

export interface OutcomeResult {
  case: string;
  attempt: string;
  verdict: Verdict;
  findings: Finding[];
  cavvResult: CavvResultCode;
}

/** Acquirers take 20 bytes as 40 hex digits or as base64. */
function toBase64(text: string | null | undefined): string | undefined {
  const value = text?.trim() || undefined;
  if (value && /^[\da-f]{40}$/i.test(value)) return Buffer.from(value, "hex").toString("base64");
  return value?.length === 27 ? `${value}=` : value;
}

function claimOf({ pan, decision, xid, eci, cavv }: Outcome): Claim {
  return {
    pan,
    decision,
    xid: toBase64(xid),
    cavv: toBase64(cavv),
    eci:
      String(eci ?? "")
        .trim()
        .replace(/^\d$/, "0$&") || undefined,
  };
}

export function findPurchase(simulator: Simulator, run: string, outcome: Outcome): Attempt<Purchase> {
  const { log, tables } = simulator;
  const { pan, xid } = claimOf(outcome);
  log.runs.require(run);
  const card = maskerFor(simulator, run).card(pan);
  const withXid = xid ? log.attempts.withXid(xid, run) : [];
  const withId = outcome.messageId ? log.attempts.withMessageId(outcome.messageId, run) : [];
  const named = [...withXid, ...withId].filter(isPurchase);
  const attempt =
    named.find((each) => each.card === card) ??
    withXid.find(isPurchase) ??
    log.attempts.latestWithCard(run, tables.of(run).scenarioFor(pan).id, card);
  if (isPurchase(attempt)) return attempt;
  throw new UserError(
    `The run ${run} has no purchase with the card ${card}. Report an outcome after its VEReq, to the same run.`,
    404,
  );
}

/** Judges what the merchant did after a purchase, as an acquirer's network would see it. */
export function reportOutcome(
  simulator: Simulator,
  purchase: Attempt<Purchase>,
  outcome: Outcome,
  url: string,
): Promise<OutcomeResult> {
  const at = Date.now();
  return simulator.log.update(purchase, async (attempt) => {
    const claim = claimOf(outcome);
    const masker = maskerFor(simulator, attempt.run, attempt.card);
    const scheme = schemeFor(scenarioOf(attempt), attempt.card ?? claim.pan);
    const cavvResult = claim.cavv ? scheme.validateCryptogram(Buffer.from(claim.cavv, "base64"), claim.pan) : "";
    const findings = checkOutcome(attempt, { ...claim, pan: masker.card(claim.pan) }, scheme, cavvResult);
    attempt.outcomeChecked = true;
    if (attempt.awaits === "slow-answer") attempt.state.hadNoVeres = true;
    attempt.state.isAuthorized ||= claim.decision === "authorize";
    const exchange: Exchange = {
      from: "MPI",
      to: "Acquirer",
      at,
      durationMs: Date.now() - at,
      method: "POST",
      url,
      request: {
        name: `Outcome: ${claim.decision}`,
        headers: [],
        body: JSON.stringify({ ...outcome, pan: masker.card(claim.pan) }),
      },
      status: 200,
      response: {
        name: cavvResult ? `CAVV result ${cavvResult}` : "No CAVV",
        headers: [],
        body: JSON.stringify({ cavvResult }),
      },
      findings,
    };
    await record(simulator, attempt, exchange);
    return {
      case: attempt.caseId,
      attempt: attempt.id,
      verdict: verdictOf(attempt),
      findings: attempt.findings,
      cavvResult,
    };
  });
}
