import * as z from "zod";
import type { ErroReason } from "../../protocol/v2/erro.js";
import type { Cipher } from "../../protocol/v2/jose/jwe.js";
import type { Fields } from "../../protocol/v2/message.js";
import { textOf } from "../../protocol/v2/message.js";
import type { Version } from "../../protocol/v2/versions.js";
import { isVersion, LATEST } from "../../protocol/v2/versions.js";
import { keysOf } from "../../scenarios/common-fields.js";
import { expectationsOf } from "../../scenarios/v2/expectations.js";
import { SCREENS } from "../../scenarios/v2/faults.js";
import type { EmvScenario } from "../../scenarios/v2/scenario.js";
import { ARES_STATUSES, RESULT_STATUSES } from "../../scenarios/v2/scenario.js";
import { BUILT_IN, UNLISTED } from "../../scenarios/v2/table.js";
import type { Attempt } from "../../verdict/attempt.js";
import { newAttempt } from "../../verdict/attempt.js";
import { noteNotProved } from "../../verdict/not-proved.js";
import { anyObject, hasState, sighting, storedMoney } from "../stored-state.js";

const fields = anyObject<Fields>();
const screens = z.array(z.enum(keysOf(SCREENS)));

const methodRun = sighting.partial({ earliestAt: true }).extend({
  notifies: z.boolean(),
  /** For how many milliseconds the page is held back. `notifies` is set once it has left. */
  delay: z.number().optional(),
  /** The caller took the JSON short cut, so it knew at once whether a notification would come. */
  asJson: z.boolean(),
});
export type MethodRun = z.output<typeof methodRun>;

/** The cardholder's way through the challenge. */
const dialog = z.object({
  /** The current one first. */
  screens,
  /** How many answers were given. */
  answers: z.number(),
  /** How many of them were wrong on the current screen. */
  failures: z.number(),
  /** Of a browser's first CReq, to tell a reload from another CReq. */
  creqDigest: z.string().optional(),
  /** Whether the last answer agreed to put the merchant on the trust list. */
  trusts: z.boolean().optional(),
});
export type Dialog = z.output<typeof dialog>;

/** The secure channel with an SDK. */
const appSession = z.object({
  acsPrivateJwk: fields,
  sdkPublicJwk: fields,
  sdkReferenceNumber: z.string(),
  acsRenderingType: fields,
  /** How many CReqs were accepted. Each gets one CRes, so it is the next counter in both directions. */
  counter: z.number(),
  enc: z.custom<Cipher>((value) => typeof value === "string").optional(),
  /** Of the last CReq that was accepted. */
  digest: z.string().optional(),
  /** The last CRes that showed a screen. */
  screen: fields.optional(),
  /** Set where the case has a switch of apps: the oobAppURL, and once the SDK has given it, the way back. */
  bankAppUrl: z.string().optional(),
  requestorAppUrl: z.string().optional(),
});
export type AppSession = z.output<typeof appSession>;

/** How a challenge or a decoupled authentication ended. */
const result = z.object({
  status: z.enum(RESULT_STATUSES),
  reason: z.string().optional(),
  challengeCancel: z.string().optional(),
  /** The Erro that ended it. */
  erro: fields.optional(),
  /** Whether this is the scenario's own result, so that its faults apply. */
  isPlanned: z.boolean(),
  /** The 3DS Server may well have closed the transaction, so any answer to the RReq will do. */
  takesAnyAnswer: z.boolean().optional(),
});
export type Result = z.output<typeof result>;

const common = z.object({
  kind: z.literal("emv-purchase"),
  /** A copy, unless it is built in: the user may change theirs while the purchase runs. */
  scenario: anyObject<EmvScenario>().optional(),
  method: methodRun.optional(),
});

/** What the ACS keeps besides, where a DS sent the AReq to the built-in ACS's own route. */
const issuer = z.object({
  /** The RReq goes here. */
  dsURL: z.string().optional(),
  /** What the cardholder answered in the bank's app. */
  approval: z.enum(["approve", "deny"]).optional(),
  /** Set where the challenge offers to put the merchant on the trust list. */
  trust: z.enum(["offered", "agreed"]).optional(),
  /** What was wrong with the RRes. An SDK gets the same Erro as the DS. */
  rresFault: z.object({ code: z.custom<ErroReason["code"]>(), detail: z.string() }).optional(),
});

/** What is kept of an AReq that the DS accepted. Nothing of the cardholder is. */
const accepted = common.extend({
  /** The version, the channel, the category, the ids and the indicators, under their names in the messages. */
  transaction: fields,
  /** The address that the AReq came from, which may be called back. */
  caller: z.string().optional(),
  threeDSServerURL: z.string().optional(),
  notificationURL: z.string().optional(),
  issuer: issuer.optional(),
  /** As the cardholder is shown it. */
  amount: z.string().optional(),
  money: storedMoney,
  /** The authenticationValue. It is made with the ARes, while the whole number of a masked card is still known. */
  value: z
    .object({
      text: z.string(),
      proof: z.enum(["authenticated", "attempt"]),
      /** Set where the value has another ECI than its status usually has. */
      eci: z.string().optional(),
    })
    .optional(),
});
export type Accepted = z.output<typeof accepted>;

const answered = accepted.extend({
  /** `isPlanned` says whether this is the scenario's own answer, so that its faults apply. */
  ares: z.object({ status: z.enum(ARES_STATUSES), isPlanned: z.boolean() }),
});
const challenged = answered.extend({
  screens,
  app: appSession.optional(),
  /** Set where the acsURL has a query. */
  acsQuery: z.string().optional(),
  /** Set by the first CReq. */
  dialog: dialog.optional(),
});

/** What the roles remember of one EMV purchase. It is stored, so a change of its shape needs a migration. */
const emvPurchase = z.discriminatedUnion("phase", [
  /** No AReq has come. The Method may have. */
  common.extend({ phase: z.literal("new") }),
  /** The DS answered a faulty AReq with an Erro. */
  common.extend({ phase: z.literal("refused") }),
  accepted.extend({ phase: z.literal("held"), heldSince: sighting }),
  /** A fault took the place of the ARes, or the 3DS Server did not wait for it. */
  accepted.extend({ phase: z.literal("no-ares") }),
  /** The ARes had a final status. */
  answered.extend({ phase: z.literal("answered") }),
  /** The ARes had C or D, and the result is still open. */
  challenged.extend({ phase: z.literal("challenge") }),
  challenged.extend({ phase: z.literal("result"), result }),
]);
export type EmvPurchase = z.output<typeof emvPurchase>;
export type Challenge = Extract<EmvPurchase, { phase: "challenge" | "result" }>;

export type Purchase = Attempt<EmvPurchase>;

const BY_ID = new Map(BUILT_IN.map((scenario) => [scenario.id, scenario]));

export function isEmvPurchase(attempt: Attempt | undefined): attempt is Purchase {
  return hasState(attempt, "emv-purchase", emvPurchase);
}

export function newPurchase(run: string, scenario: EmvScenario): Purchase {
  const copy = BY_ID.get(scenario.id) === scenario ? undefined : scenario;
  const state: EmvPurchase = { kind: "emv-purchase", phase: "new", scenario: copy };
  const attempt = newAttempt(run, scenario.id, state, expectationsOf(scenario));
  if (scenario.hasOutcome) attempt.outcome = "due";
  if (scenario.challenge?.fault === "cres-twice") noteNotProved(attempt, "browser-return");
  return attempt;
}

export const scenarioOf = ({ caseId, state }: Purchase): EmvScenario => state.scenario ?? BY_ID.get(caseId) ?? UNLISTED;

export const acceptedOf = ({ state }: Purchase): Accepted | undefined =>
  state.phase === "new" || state.phase === "refused" ? undefined : state;

export const issuerOf = (attempt: Purchase): Accepted["issuer"] => acceptedOf(attempt)?.issuer;

export const transactionOf = (attempt: Purchase): Fields => acceptedOf(attempt)?.transaction ?? {};

/** The state of a purchase whose ARes had C or D. */
export const challengeOf = ({ state }: Purchase): Challenge | undefined =>
  state.phase === "challenge" || state.phase === "result" ? state : undefined;

export const isChallengeOpen = ({ state }: Purchase): boolean => state.phase === "challenge";

export const resultOf = ({ state }: Purchase): Result | undefined =>
  state.phase === "result" ? state.result : undefined;

export function versionOf(attempt: Purchase): Version {
  const version = textOf(transactionOf(attempt), "messageVersion");
  return isVersion(version) ? version : LATEST;
}
