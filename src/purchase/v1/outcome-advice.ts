import type { Behaviour } from "../../scenarios/v1/scenario.js";
import type { AllowedOutcome } from "../../verdict/allowed-outcomes.js";
import { needsProof } from "../../verdict/allowed-outcomes.js";
import type { Attempt } from "../../verdict/attempt.js";
import type { Authorization } from "../../verdict/outcome.js";
import { dialogOf, faultSent, faultsSent, hasDsAnswered, type Purchase, resultOf, scenarioOf } from "./purchase.js";

type Page = NonNullable<Behaviour["page"]>;

const BY_MD = "Find the order by MD, not by the session.";
const ONCE = "Settle the order on the first PaRes, and show the same result for a repeated one.";

/** Why a merchant loses a good purchase after a page with this part. */
const PAGE_ADVICE: Partial<Record<keyof Page, string>> = {
  crossSite: `The return comes from another site, so the browser leaves out SameSite=Lax cookies. ${BY_MD}`,
  returnDelaySeconds: `The return comes late, when a session or its cookie may have lapsed. ${BY_MD}`,
  postsToParent: "The return replaces the page that holds the ACS's frame. Finish the purchase there too.",
  filledByScript: "A script fills in the PaRes. Take it from the post to TermUrl, not from the ACS's HTML.",
  afterPaying: ONCE,
  postTwice: ONCE,
};

/** What a merchant must cope with in this purchase, although it is no fault. */
function adviceOnOddities(attempt: Attempt<Purchase>): string {
  const { page = {} } = scenarioOf(attempt);
  const onPage = Object.entries(PAGE_ADVICE).filter(([name]) => resultOf(attempt) && page[name as keyof Page]);
  return [...faultsSent(attempt).flatMap(({ advice }) => advice ?? []), ...onPage.map(([, advice]) => advice)].join(
    " ",
  );
}

/** Points at what the merchant lacks. It speaks only of what this purchase was really sent. */
export function adviceFor(attempt: Attempt<Purchase>, sent: Authorization, allowed: AllowedOutcome[]): string {
  const fault = faultSent(attempt);
  if (fault && !allowed.some(needsProof)) {
    const withNoClaim = allowed.includes("decline") ? "make no claim" : "authorize with no claim";
    const outcome = allowed.includes("unauthenticated") ? `${withNoClaim} of authentication` : "decline";
    return `The simulator answered with ${fault.does}. Detect that, and ${outcome}.`;
  }
  if (!hasDsAnswered(attempt)) return "With no VERes, make no claim of authentication.";
  const refusedAGoodOne = allowed.some(needsProof) && !sent.cavv;
  return (
    (refusedAGoodOne && adviceOnOddities(attempt)) ||
    "Decide by the VERes's enrolled and the PARes's status, and use the ECIs of the card's scheme."
  );
}

/** For a merchant that decided after a VERes Y, and before the ACS had answered. */
export function adviceBeforePares(attempt: Attempt<Purchase>): string {
  const { ds } = scenarioOf(attempt);
  const usual = "After a VERes Y, send the PAReq and wait for its answer.";
  if (dialogOf(attempt)) return usual;
  const oddities = [
    ds?.largeUrl && "Take a url of over 2048 characters.",
    ds?.ampersandUrl && "Read the url with an XML parser: it has &amp; in it.",
    adviceOnOddities(attempt),
  ];
  return [usual, ...oddities].filter(Boolean).join(" ");
}
