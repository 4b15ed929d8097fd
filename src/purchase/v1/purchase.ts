import * as z from "zod";
import type { ProtocolError } from "../../protocol/v1/errors.js";
import type { HistoryState } from "../../protocol/v1/history.js";
import { LATER_CASES, MPI_CASES } from "../../scenarios/v1/built-in.js";
import { expectationsOf, hasAcsPart } from "../../scenarios/v1/expectations.js";
import type { InjectedFault } from "../../scenarios/v1/faults.js";
import { UNLISTED_CASE } from "../../scenarios/v1/mpi-cases.js";
import { acsFaultsOf, dsFaultOf, postsTwice, reachesAcs, type Scenario } from "../../scenarios/v1/scenario.js";
import type { Proof } from "../../schemes/schemes.js";
import type { Attempt } from "../../verdict/attempt.js";
import { newAttempt } from "../../verdict/attempt.js";
import { meetIfPlayed, waitFor } from "../../verdict/expectations.js";
import { noteNotProved } from "../../verdict/not-proved.js";
import { TIMER_SECONDS } from "../ds-timer.js";
import { anyObject, hasState, sighting, storedMoney } from "../stored-state.js";

const status = z.enum(["Y", "N", "U", "A"]);

const decision = z.object({
  error: z.undefined().optional(),
  status,
  iReq: z.object({ code: z.number(), detail: z.string() }).optional(),
  time: z.number(),
  cavv: z.string().optional(),
  /** Whether this is the scenario's own answer, so that its signer and its fault apply. */
  isPlanned: z.boolean(),
});
export type Decision = z.output<typeof decision>;

/** The ACS's answer to a PAReq. It is enough to write the same answer again, byte for byte. */
const result = z.union([decision, z.object({ error: anyObject<ProtocolError>(), isPlanned: z.boolean().optional() })]);
export type Result = z.output<typeof result>;

/** The cardholder's way through the ACS's pages for one PAReq. */
const dialog = z.object({
  digest: z.string(),
  at: z.number(),
  /** The current step first. */
  steps: z.array(z.enum(["interstitial", "password", "identity", "new-password", "wait"])),
  failures: z.number(),
  /** What the PARes will say if the cardholder does nothing else wrong. */
  status,
});
export type Dialog = z.output<typeof dialog>;
export type DialogStep = Dialog["steps"][number];

const common = z.object({
  kind: z.literal("purchase"),
  /** A copy, unless it is built in: the user may change theirs while the purchase runs. */
  scenario: anyObject<Scenario>().optional(),
  /** These three are the VEReq's. */
  acqBIN: z.string().optional(),
  merID: z.string().optional(),
  version: z.string().optional(),
  /** Made while the DS still has the whole number of a card that is stored masked. */
  cavv: z.string().optional(),
  /** The PAReq's. */
  money: storedMoney,
  /** The MPI sent an Error. */
  gotError: z.boolean().optional(),
  history: anyObject<HistoryState>().optional(),
});
/** A PAReq that no VERes invited is refused, and still gets its answer. */
const atAcs = common.extend({ isInvited: z.boolean(), dialog });

/** What the roles remember of one 1.0.2 purchase. It is stored, so a change of its shape needs a migration. */
const purchase = z.discriminatedUnion("phase", [
  /** The live DS has yet to answer. */
  common.extend({ phase: z.literal("new") }),
  common.extend({ phase: z.literal("held"), heldSince: sighting }),
  /** The DS refused the VEReq, or the MPI did not wait for a late VERes. */
  common.extend({ phase: z.literal("no-veres") }),
  /** The DS gave the scenario's answer, and no PAReq may follow it. */
  common.extend({ phase: z.literal("answered") }),
  common.extend({ phase: z.literal("invited") }),
  atAcs.extend({ phase: z.literal("dialog") }),
  atAcs.extend({ phase: z.literal("result"), result }),
]);
export type Purchase = z.output<typeof purchase>;

const BUILT_IN = new Map([...MPI_CASES, ...LATER_CASES, UNLISTED_CASE].map((scenario) => [scenario.id, scenario]));

export function isPurchase(attempt: Attempt | undefined): attempt is Attempt<Purchase> {
  return hasState(attempt, "purchase", purchase);
}

export function newPurchase(run: string, scenario: Scenario): Attempt<Purchase> {
  const copy = BUILT_IN.get(scenario.id) === scenario ? undefined : scenario;
  const state: Purchase = { kind: "purchase", phase: "new", scenario: copy };
  const attempt = newAttempt(run, scenario.id, state, expectationsOf(scenario));
  if (scenario.hasOutcome) attempt.outcome = "due";
  if (postsTwice(scenario) || scenario.page?.crossSite) noteNotProved(attempt, "browser-return");
  return attempt;
}

export function scenarioOf({ caseId, state }: Attempt<Purchase>): Scenario {
  return state.scenario ?? BUILT_IN.get(caseId) ?? UNLISTED_CASE;
}

export const dialogOf = ({ state }: Attempt<Purchase>): Dialog | undefined =>
  state.phase === "dialog" || state.phase === "result" ? state.dialog : undefined;

export const resultOf = ({ state }: Attempt<Purchase>): Result | undefined =>
  state.phase === "result" ? state.result : undefined;

/** Whether the DS gave a VERes after which a PAReq may come. */
export const isInvited = ({ state }: Attempt<Purchase>): boolean =>
  state.phase === "dialog" || state.phase === "result" ? state.isInvited : state.phase === "invited";

export const hasDsAnswered = ({ state: { phase } }: Attempt<Purchase>): boolean =>
  phase !== "new" && phase !== "held" && phase !== "no-veres";

/** Notes that the scenario's answer to the VEReq leaves now, and whether the ACS is next. */
export function answerLeaves(
  attempt: Attempt<Purchase>,
  isHeard: boolean,
  invites = reachesAcs(scenarioOf(attempt)),
): void {
  attempt.state = { ...attempt.state, phase: !isHeard ? "no-veres" : invites ? "invited" : "answered" };
  meetIfPlayed(attempt, "planned-veres", isHeard);
  if (isHeard && invites) waitFor(attempt, "pareq");
}

/** Ends a hold that the MPI did not sit out. That is just what silence, or a long delay of a plain answer, is about. */
export function abandonHold(attempt: Attempt<Purchase>): void {
  if (attempt.state.phase !== "held") return;
  const scenario = scenarioOf(attempt);
  const isSilent = scenario.ds?.fault === "silent";
  attempt.state = { ...attempt.state, phase: isSilent ? "answered" : "no-veres" };
  const isAboutTheDelay =
    (scenario.ds?.delaySeconds ?? 0) >= TIMER_SECONDS && !dsFaultOf(scenario) && !hasAcsPart(scenario);
  if (isAboutTheDelay)
    attempt.expectations = attempt.expectations.filter(({ name }) => name !== "pareq" && name !== "planned-pares");
  meetIfPlayed(attempt, "planned-veres", isSilent || isAboutTheDelay);
}

/** The scenario's faults that the merchant has really been sent so far. */
export function faultsSent(attempt: Attempt<Purchase>): InjectedFault[] {
  const scenario = scenarioOf(attempt);
  const atDs = hasDsAnswered(attempt) ? dsFaultOf(scenario) : undefined;
  return [...(atDs ? [atDs] : []), ...(resultOf(attempt)?.isPlanned ? acsFaultsOf(scenario) : [])];
}

export const faultSent = (attempt: Attempt<Purchase>): InjectedFault | undefined =>
  faultsSent(attempt).find(({ must }) => must);

export function proofOf({ acs }: Scenario, status: "Y" | "A"): Proof {
  if (status === "Y") return "authenticated";
  return acs?.standIn ? "standInAttempt" : "attempt";
}
