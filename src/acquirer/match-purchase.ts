import { isError } from "../common/finding.js";
import { UserError } from "../common/user-error.js";
import { maskerFor, storedKey } from "../http/record.js";
import type { Simulator } from "../http/simulator.js";
import type { Attempt } from "../log/model.js";
import { claimOf, type Outcome } from "./outcome-schema.js";
import type { Claim, Judge } from "./judge.js";
import { V1_JUDGE } from "./v1/judge.js";
import { V2_JUDGE } from "./v2/judge.js";

/** A purchase that had been quiet for this long when the card's latest began is over, with or without an outcome. */
const OVERLAP_WITHIN = 120_000;
const MOST_OVERLAPPING = 200;

/** The purchases whose outcome has come, but still waits for its turn in the log. */
export const beingJudged = new Set<string>();

export function judgeOf(attempt: Attempt): Judge | undefined {
  return [V1_JUDGE, V2_JUDGE].find((judge) => judge.takes(attempt));
}

export const takesOutcome = (attempt: Attempt): boolean => judgeOf(attempt) !== undefined;

/** The purchases that an outcome can mean, the latest first. */
function candidatesFor(simulator: Simulator, run: string, claim: Claim): Attempt[] {
  const { attempts } = simulator.log;
  const masker = maskerFor(simulator, run, claim.pan);
  const card = masker.card(claim.pan);
  const withKey = (name: string, value: string | undefined): Attempt[] =>
    value ? attempts.withKey(name, storedKey(masker, value), run).filter(takesOutcome) : [];
  const withUuid = (name: "dsTransID" | "threeDSServerTransID"): Attempt[] => {
    const asSent = withKey(name, claim[name]);
    return asSent.length > 0 ? asSent : withKey(name, claim[name]?.toLowerCase());
  };
  const named = [withKey("xid", claim.xid), withUuid("dsTransID"), withUuid("threeDSServerTransID")];
  const exact = named.map((list) => list.filter((each) => each.card === card)).find((list) => list.length > 0);
  if (exact) return exact;
  const ofCard = attempts.withCard(run, card, MOST_OVERLAPPING).filter(takesOutcome);
  // Many an MPI gives every message the same id, so the id only narrows the choice.
  const byMessageId = new Map(
    [
      ...ofCard.filter(({ keys }) => claim.messageId && keys.messageId?.includes(storedKey(masker, claim.messageId))),
      ...withKey("messageId", claim.messageId).filter((each) => each.card === card),
    ].map((each) => [each.id, each]),
  );
  return [[...byMessageId.values()], named.flat().slice(0, 1)].find((list) => list.length > 0) ?? ofCard;
}

/**
 * The purchase that an outcome is about. Where several overlap, it is one that has no outcome yet, and of those one for
 * which this outcome is right. Call `reportOutcome` with no wait in between, or two outcomes could pick the same.
 */
export function findPurchase(simulator: Simulator, run: string, outcome: Outcome): Attempt {
  simulator.log.runs.require(run);
  const claim = claimOf(outcome);
  const candidates = candidatesFor(simulator, run, claim);
  const [latest] = candidates;
  if (!latest) {
    const card = maskerFor(simulator, run).card(claim.pan);
    throw new UserError(
      `The run ${run} has no purchase with the card ${card}. Report an outcome after its VEReq or AReq, to the same run.`,
      404,
    );
  }
  if (candidates.length === 1) return latest;
  const open = candidates.filter(
    ({ id, outcomeChecked, updatedAt }) =>
      !outcomeChecked && !beingJudged.has(id) && latest.startedAt - updatedAt <= OVERLAP_WITHIN,
  );
  const fits = (attempt: Attempt): boolean =>
    !judgeOf(attempt)?.judge(simulator, structuredClone(attempt), claim).findings.some(isError);
  return open.find(fits) ?? open.find(({ awaits }) => awaits === null) ?? latest;
}
