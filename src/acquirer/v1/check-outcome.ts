import { type Finding, NOTHING } from "../../common/finding.js";
import { type Attempt, latestKey } from "../../log/model.js";
import { type Purchase, scenarioOf } from "../../purchase/v1/purchase.js";
import { checkTimer } from "../../purchase/v1/timer.js";
import { describeOutcomes, eciFor, needsProof } from "../../scenarios/v1/describe.js";
import { type AllowedOutcome, NO_CLAIM } from "../../scenarios/v1/faults.js";
import { FALLBACK_CASE } from "../../scenarios/v1/mpi-cases.js";
import { allowedOutcomesOf, OUTCOMES_BY_STATUS } from "../../scenarios/v1/scenario.js";
import { CAVV_RESULT_CODES, type CavvResultCode } from "../../schemes/cavv.js";
import type { Scheme } from "../../schemes/schemes.js";
import { costOfEci, wrong } from "../../verdict/business-impact.js";
import type { Claim } from "../judge.js";
import { adviceBeforePares, adviceFor } from "./advice.js";

const NO_FALLBACK = wrong(
  "no-fallback",
  "decision",
  "The merchant decided without trying the secondary DS.",
  "noAuthentication",
  {
    actual: "an outcome after the dead URL alone",
    expected: "the same VEReq at the live DS URL",
    fix: "When the connection to the primary DS drops, send the VEReq to the secondary one.",
  },
);

/** Undefined while the purchase has no result yet. */
function dutiesNow(attempt: Attempt<Purchase>): AllowedOutcome[] | undefined {
  const { hadNoVeres, expectsPareq, result } = attempt.state;
  if (hadNoVeres || attempt.awaits === "slow-answer" || attempt.awaits === "fallback") return NO_CLAIM;
  if (!expectsPareq) return allowedOutcomesOf(scenarioOf(attempt));
  if (!result) return undefined;
  if (result.error) return result.isPlanned ? allowedOutcomesOf(scenarioOf(attempt)) : NO_CLAIM;
  return result.isPlanned ? allowedOutcomesOf(scenarioOf(attempt), result.status) : OUTCOMES_BY_STATUS[result.status];
}

function checkProof(attempt: Attempt<Purchase>, claim: Claim, cavvResult: CavvResultCode): Finding[] {
  const [{ state }, xid] = [attempt, latestKey(attempt, "xid")];
  const cavv = state.result?.error ? undefined : state.result?.cavv;
  const findings: Finding[] = [];
  if (claim.cavv !== cavv) {
    const problem = claim.cavv
      ? `The CAVV is not that of this PARes (result ${cavvResult}, ${CAVV_RESULT_CODES[cavvResult]}).`
      : "The authorization has no CAVV.";
    const fix = "Send the 20 bytes of this purchase's cavv, encoded once.";
    findings.push(
      wrong("cavv", "cavv", problem, "lostShift", { actual: claim.cavv ?? NOTHING, expected: cavv ?? NOTHING, fix }),
    );
  }
  if (claim.xid !== xid) {
    const problem = claim.xid ? "The XID is not that of this purchase." : "The authorization has no XID.";
    const fix = "Send the 20 bytes of the PAReq's xid, encoded once.";
    findings.push(
      wrong("xid", "xid", problem, "lostShift", { actual: claim.xid ?? NOTHING, expected: xid ?? NOTHING, fix }),
    );
  }
  return findings;
}

function checkAgainst(
  duties: AllowedOutcome[],
  attempt: Attempt<Purchase>,
  claim: Claim,
  scheme: Scheme,
  cavvResult: CavvResultCode,
): Finding[] {
  const why = { expected: describeOutcomes(duties, scheme), fix: adviceFor(attempt, claim, duties) };
  if (claim.decision === "decline") {
    if (duties.includes("decline")) return [];
    return [
      wrong("decision", "decision", "The merchant declined a purchase that it should authorize.", "lostSale", {
        ...why,
        actual: "decline",
      }),
    ];
  }
  const allowed = duties.filter((duty) => duty !== "decline");
  if (allowed.length === 0) {
    return [
      wrong("decision", "decision", "The merchant authorized a purchase that it must decline.", "fraud", {
        ...why,
        actual: "authorize",
      }),
    ];
  }
  const sameEci = allowed.filter((duty) => eciFor(duty, scheme) === claim.eci);
  if (sameEci.length === 0) {
    const cost = costOfEci(
      claim.eci,
      allowed.map((duty) => eciFor(duty, scheme)),
      scheme,
    );
    const problem = claim.eci ? `The authorization has ECI ${claim.eci}.` : "The authorization has no ECI.";
    return [
      wrong("eci", "eci", problem, cost, {
        ...why,
        actual: claim.eci ?? NOTHING,
      }),
    ];
  }
  if (!claim.cavv && !sameEci.every(needsProof)) return [];
  if (sameEci.some(needsProof)) return checkProof(attempt, claim, cavvResult);
  return [
    wrong("cavv", "cavv", "The authorization has a CAVV that no valid PARes gave.", "falseClaim", {
      ...why,
      actual: claim.cavv ?? "",
    }),
  ];
}

/** Holds a claim against what the merchant must do after this purchase. */
export function checkOutcome(
  attempt: Attempt<Purchase>,
  claim: Claim,
  scheme: Scheme,
  cavvResult: CavvResultCode,
): Finding[] {
  if (attempt.state.isAuthorized) {
    // Declining a repeated post is just what a merchant should do.
    if (claim.decision === "decline") return [];
    const fix = "Mark a purchase as done when its first PaRes comes, and ignore any further one.";
    return [
      wrong("repeated", "decision", "One purchase was authorized twice.", "doubleCharge", {
        actual: "a second authorization",
        expected: "one",
        fix,
      }),
    ];
  }
  if (claim.pan !== attempt.card) {
    const why = {
      actual: claim.pan,
      expected: attempt.card ?? NOTHING,
      fix: "Authorize the card that was authenticated.",
    };
    return [wrong("pan", "pan", "This xid is that of a purchase with another card.", "falseClaim", why)];
  }
  if (attempt.caseId === FALLBACK_CASE.id) return [NO_FALLBACK];
  const duties = dutiesNow(attempt);
  if (!duties) {
    const why = {
      actual: `${claim.decision} before any PARes`,
      expected: "an outcome after the PARes",
      fix: adviceBeforePares(attempt),
    };
    return [
      wrong(
        "early",
        "decision",
        "The merchant decided before the ACS had answered.",
        claim.decision === "decline" ? "lostSale" : "fraud",
        why,
      ),
    ];
  }
  // An MPI may give up on the DS and leave its connection open.
  const isHeld = attempt.awaits === "hang-up" || attempt.awaits === "slow-answer";
  return [
    ...(isHeld ? checkTimer(Date.now() - (attempt.state.timerStart ?? attempt.startedAt)) : []),
    ...checkAgainst(duties, attempt, claim, scheme, cavvResult),
  ];
}
