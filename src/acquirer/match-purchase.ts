import type { Finding } from "../common/finding.js";
import { isError, warning } from "../common/finding.js";
import { UserError } from "../common/user-error.js";
import type { Simulator } from "../http/simulator.js";
import { storedKey } from "../log/log.js";
import { isSameCard, Masker } from "../masking/masker.js";
import type { Attempt } from "../verdict/attempt.js";
import { hasOwnOutcome, verdictOf } from "../verdict/attempt.js";
import { isOpen, leaveInconclusive, waitsOf } from "../verdict/expectations.js";
import { mayAuthorizeAgain, standingPayments, usedGateway } from "../verdict/ledger.js";
import { noteNotProved } from "../verdict/not-proved.js";
import type { Authorization } from "../verdict/outcome.js";
import { mayBeSameOrder } from "../verdict/retries.js";
import { applyOutcome } from "./judge.js";
import type { Outcome } from "./outcome-schema.js";
import { authorizationOf } from "./outcome-schema.js";
import { authenticationOf, takesOutcome } from "./purchase.js";

const MOST_OVERLAPPING = 200;

/** The purchases whose outcome has come, but still waits for the attempt's lock. */
const beingJudged = new Set<string>();

/** Runs `work` under the purchase's lock. Call it with no wait after the match, or two outcomes could pick the same. */
export function judging<Result>(
  { log }: Simulator,
  purchase: Attempt,
  work: (current: Attempt) => Promise<Result>,
): Promise<Result> {
  beingJudged.add(purchase.id);
  return log.withLock(purchase, work).finally(() => beingJudged.delete(purchase.id));
}

/** The purchase that an outcome is about, and how sure that is. */
export interface Match {
  purchase: Attempt;
  /** `guess` where it could be another purchase too, and `ambiguous` where that would change the verdict. */
  doubt?: "guess" | "ambiguous";
}

const AMBIGUOUS = warning("outcome.ambiguous", "Outcome.pan", {
  message: "The outcome is right for one of this card's open purchases, and wrong for another.",
  actual: "an outcome with no transaction id",
  expected: "an outcome that names its purchase",
  fix: "Send the xid, the messageId, the dsTransID or the threeDSServerTransID with each outcome.",
});

export function noteDoubt(attempt: Attempt, doubt: Match["doubt"]): Finding[] {
  if (doubt === "guess") noteNotProved(attempt, "outcome-by-card");
  if (doubt !== "ambiguous") return [];
  leaveInconclusive(attempt, "outcome", "ambiguous-match");
  return [AMBIGUOUS];
}

function withKey(
  { log }: Simulator,
  run: string,
  sent: Authorization,
  name: "xid" | "messageId" | "dsTransID" | "threeDSServerTransID",
): Attempt[] {
  const value = sent[name] && storedKey(log.maskerFor(run, sent.pan), sent[name]);
  if (!value) return [];
  const { attempts } = log;
  const found = name.endsWith("TransID") ? attempts.withUuid(name, value, run) : attempts.withKey(name, value, run);
  return found.filter(takesOutcome);
}

/** The purchases that each of an outcome's transaction ids names. */
export const namedPurchases = (simulator: Simulator, run: string, sent: Authorization): Attempt[][] =>
  (["xid", "dsTransID", "threeDSServerTransID"] as const).map((name) => withKey(simulator, run, sent, name));

/** The latest attempts with a card, the latest first. */
export function attemptsWithCard({ log }: Simulator, run: string, pan: string): Attempt[] {
  // The card is stored whole or masked by whether it was a test card then, and its scenario may have come or gone since.
  return [...new Set([pan, new Masker(() => false).card(pan)])]
    .flatMap((card) => log.attempts.withCard(run, card, MOST_OVERLAPPING))
    .sort((one, other) => (other.seq ?? 0) - (one.seq ?? 0));
}

export const gaveValue = (purchase: Attempt, sent: Authorization): boolean =>
  sent.cavv !== undefined && authenticationOf(purchase, sent).value === sent.cavv;

/** The purchases that an outcome can mean, the latest first. */
function candidatesFor(simulator: Simulator, run: string, sent: Authorization): Attempt[] {
  const masker = simulator.log.maskerFor(run, sent.pan);
  const hasCard = ({ card }: Attempt): boolean => isSameCard(card ?? "", sent.pan);
  const named = namedPurchases(simulator, run, sent);
  const exact = named.map((list) => list.filter(hasCard)).find((list) => list.length > 0);
  if (exact) return exact;
  const ofCard = attemptsWithCard(simulator, run, sent.pan).filter(takesOutcome);
  // A value that comes again is a retry or a later charge. Any other is judged as the value of an open purchase.
  const again = ofCard.find((each) => (sent.isMerchantInitiated || mayAuthorizeAgain(each)) && gaveValue(each, sent));
  if (again) return [again];
  // Many an MPI gives every message the same id, so the id only narrows the choice.
  const messageId = sent.messageId && storedKey(masker, sent.messageId);
  const withMessageId = [
    ...ofCard.filter(({ keys }) => messageId && keys.messageId?.includes(messageId)),
    ...withKey(simulator, run, sent, "messageId").filter(hasCard),
  ];
  const distinct = [...new Map(withMessageId.map((each) => [each.id, each])).values()];
  return [distinct, named.flat().slice(0, 1)].find((list) => list.length > 0) ?? ofCard;
}

/** Where several purchases overlap, it is one that has no outcome yet, and of those one for which this outcome is right. */
export function findMatch(simulator: Simulator, run: string, sent: Authorization): Match | undefined {
  const candidates = candidatesFor(simulator, run, sent);
  const [latest] = candidates;
  if (!latest) return undefined;
  const recent = candidates.filter((each) => mayBeSameOrder(each, latest));
  if (recent.length === 1) return { purchase: latest };
  const takesAnother = (attempt: Attempt): boolean =>
    !hasOwnOutcome(attempt) || (sent.decision === "decline" ? isOpen(attempt, "shown") : mayAuthorizeAgain(attempt));
  const open = recent.filter((each) => takesAnother(each) && !beingJudged.has(each.id));
  const hasResult = (attempt: Attempt): boolean => authenticationOf(attempt, sent).allowed !== undefined;
  const tried = (attempt: Attempt): Finding[] => applyOutcome(simulator.clock, structuredClone(attempt), sent);
  const fits = (attempt: Attempt): boolean => !tried(attempt).some(isError);
  // A smaller amount fits a larger purchase too, and would leave that purchase's own amount with none to fit.
  const purchase = (sent.amount && open.find((each) => tried(each).length === 0)) || open.find(fits);
  if (!purchase) return { purchase: open.find(hasResult) ?? latest, doubt: "guess" };
  // A cryptogram that is right for a purchase is that purchase's alone.
  if (sent.cavv) return { purchase };
  const isRival = (other: Attempt): boolean =>
    other.caseId === purchase.caseId && waitsOf(other).length === 0 && verdictOf(other) === "passed" && !fits(other);
  return { purchase, doubt: open.some(isRival) ? "ambiguous" : "guess" };
}

/** An outcome with `shown` is no new authorization where the gateway has had one, so it needs no open purchase. */
function findEndedOrder(simulator: Simulator, run: string, sent: Authorization, isSuccess: boolean): Match | undefined {
  const candidates = candidatesFor(simulator, run, sent);
  const withValue = candidates.find((each) => usedGateway(each) && gaveValue(each, sent));
  if (withValue) return { purchase: withValue };
  const [latest] = candidates;
  const isPaid = (each: Attempt): boolean => usedGateway(each) && standingPayments(each) > 0;
  if (sent.cavv || !isSuccess || !latest || !isPaid(latest)) return undefined;
  const paid = candidates.filter((each) => mayBeSameOrder(each, latest) && isPaid(each));
  const purchase = paid.find((each) => isOpen(each, "shown") && !beingJudged.has(each.id)) ?? latest;
  return { purchase, doubt: paid.length > 1 ? "guess" : undefined };
}

export function matchPurchase(simulator: Simulator, run: string, outcome: Outcome): Match {
  const { log, tables } = simulator;
  log.runs.require(run);
  const sent = { ...authorizationOf(outcome), amountRules: tables.acquirerOf(run).amounts };
  const ended = outcome.shown && findEndedOrder(simulator, run, sent, outcome.shown === "success");
  const match = ended ?? findMatch(simulator, run, sent);
  if (match) return match;
  const card = log.maskerFor(run).card(outcome.pan);
  throw new UserError(
    `The run ${run} has no purchase with the card ${card}. Report an outcome after its VEReq or AReq, to the same run.`,
    404,
  );
}
