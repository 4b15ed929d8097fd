import { isError } from "../common/finding.js";
import { UserError } from "../common/user-error.js";
import type { Simulator } from "../http/simulator.js";
import { storedKey } from "../log/log.js";
import { isSameCard, Masker } from "../masking/masker.js";
import type { Attempt } from "../verdict/attempt.js";
import { hasOwnOutcome, verdictOf } from "../verdict/attempt.js";
import { waitsOf } from "../verdict/expectations.js";
import type { Authorization } from "../verdict/outcome.js";
import { mayBeSameOrder } from "../verdict/retries.js";
import { applyOutcome } from "./judge.js";
import type { Outcome } from "./outcome-schema.js";
import { authorizationOf } from "./outcome-schema.js";
import { authenticationOf, takesOutcome } from "./purchase.js";

const MOST_OVERLAPPING = 200;

/** The purchases whose outcome has come, but still waits for the attempt's lock. */
export const beingJudged = new Set<string>();

/** The purchase that an outcome is about, and how sure that is. */
export interface Match {
  purchase: Attempt;
  /** `guess` where it could be another purchase too, and `ambiguous` where that would change the verdict. */
  doubt?: "guess" | "ambiguous";
}

/** The purchases that an outcome can mean, the latest first. */
function candidatesFor({ log }: Simulator, run: string, sent: Authorization): Attempt[] {
  const { attempts } = log;
  const masker = log.maskerFor(run, sent.pan);
  const hasCard = ({ card }: Attempt): boolean => isSameCard(card ?? "", sent.pan);
  const withKey = (name: "xid" | "messageId" | "dsTransID" | "threeDSServerTransID"): Attempt[] => {
    const value = sent[name] && storedKey(masker, sent[name]);
    const found = !value
      ? []
      : name.endsWith("TransID")
        ? attempts.withUuid(name, value, run)
        : attempts.withKey(name, value, run);
    return found.filter(takesOutcome);
  };
  const named = [withKey("xid"), withKey("dsTransID"), withKey("threeDSServerTransID")];
  const exact = named.map((list) => list.filter(hasCard)).find((list) => list.length > 0);
  if (exact) return exact;
  // The card is stored whole or masked by whether it was a test card then, and its scenario may have come or gone since.
  const ofCard = [...new Set([sent.pan, new Masker(() => false).card(sent.pan)])]
    .flatMap((card) => attempts.withCard(run, card, MOST_OVERLAPPING))
    .filter(takesOutcome)
    .sort((one, other) => (other.seq ?? 0) - (one.seq ?? 0));
  // Many an MPI gives every message the same id, so the id only narrows the choice.
  const messageId = sent.messageId && storedKey(masker, sent.messageId);
  const withMessageId = [
    ...ofCard.filter(({ keys }) => messageId && keys.messageId?.includes(messageId)),
    ...withKey("messageId").filter(hasCard),
  ];
  const distinct = [...new Map(withMessageId.map((each) => [each.id, each])).values()];
  return [distinct, named.flat().slice(0, 1)].find((list) => list.length > 0) ?? ofCard;
}

/**
 * Where several purchases overlap, it is one that has no outcome yet, and of those one for which this outcome is right.
 * Call `reportOutcome` with no wait in between, or two outcomes could pick the same.
 */
export function matchPurchase(simulator: Simulator, run: string, outcome: Outcome): Match {
  const { log, clock } = simulator;
  log.runs.require(run);
  const sent = authorizationOf(outcome);
  const candidates = candidatesFor(simulator, run, sent);
  const [latest] = candidates;
  if (!latest) {
    const card = log.maskerFor(run).card(sent.pan);
    throw new UserError(
      `The run ${run} has no purchase with the card ${card}. Report an outcome after its VEReq or AReq, to the same run.`,
      404,
    );
  }
  const recent = candidates.filter((each) => mayBeSameOrder(each, latest));
  if (recent.length === 1) return { purchase: latest };
  const open = recent.filter((each) => !hasOwnOutcome(each) && !beingJudged.has(each.id));
  const hasResult = (attempt: Attempt): boolean => authenticationOf(attempt, sent).allowed !== undefined;
  const fits = (attempt: Attempt): boolean => !applyOutcome(clock, structuredClone(attempt), sent).some(isError);
  const purchase = open.find(fits);
  if (!purchase) return { purchase: open.find(hasResult) ?? latest, doubt: "guess" };
  // A cryptogram that is right for a purchase is that purchase's alone.
  if (sent.cavv) return { purchase };
  const isRival = (other: Attempt): boolean =>
    other.caseId === purchase.caseId && waitsOf(other).length === 0 && verdictOf(other) === "passed" && !fits(other);
  return { purchase, doubt: open.some(isRival) ? "ambiguous" : "guess" };
}
