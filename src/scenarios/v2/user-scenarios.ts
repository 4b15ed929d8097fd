import * as z from "zod";
import { section, textMatching } from "../../common/input.js";
import { LIMITS } from "../../common/limits.js";
import { ERROR_DESCRIPTIONS } from "../../protocol/v2/erro.js";
import { VERSIONS } from "../../protocol/v2/versions.js";
import { SCHEME_RULE_SETTINGS } from "../../schemes/rule-settings.js";
import { SCHEMES } from "../../schemes/schemes.js";
import type { Plan } from "../../verdict/case.js";
import { HEADING, headingProblems, keysOf, type Problem } from "../common-fields.js";
import { emvGatewayPart } from "../gateway-part.js";
import { browserPartsSchema } from "./browser-parts.js";
import { EMV_CASES } from "./cases.js";
import { conflictsOf } from "./conflicts.js";
import { schemeNameFor } from "./describe.js";
import { conflictsOfExtraParts } from "./extra-parts.js";
import { ALLOWED_OUTCOMES, ARES_FAULTS, CHALLENGE_FAULTS, DEVICE_CHANNELS, SCREENS } from "./faults.js";
import { ARES_STATUSES, type Behaviour, channelOf, type EmvScenario, RESULT_STATUSES } from "./scenario.js";

const MODELS = EMV_CASES.filter(({ card }) => card);

const seconds = z.number().min(0).max(600);
const reason = textMatching(/^(0[1-9]|[1289]\d|30)$/, "01 to 30, or 80 to 99")
  .nullable()
  .describe("The transStatusReason, where the version has it");

const pres = section({
  method: z.enum(["notifies", "silent"]).nullable().describe("Give the card's range a Method URL"),
  highestVersion: z.enum(VERSIONS).describe("The card's ACS has no version above this"),
  listed: z.boolean().describe("With false, the card is in no PRes range"),
}).partial();

const needs = section({
  channel: z.enum(keysOf(DEVICE_CHANNELS)).nullable().describe("Fail an AReq of another channel"),
  category: z.enum(["01", "02", "80"]).nullable().describe("Fail an AReq of another messageCategory; 80 is data only"),
  challengeInd: textMatching(/^(0[1-9]|1[0-4]|[89]\d)$/, "01 to 14, or 80 to 99")
    .nullable()
    .describe("Fail an AReq without this threeDSRequestorChallengeInd"),
  recurring: z
    .boolean()
    .describe("Fail an AReq that is not a recurring 3RI payment. A Y gets the scheme's ECI for such payments"),
  dsTransID: z.boolean().describe("Fail an authorization that has the value and no dsTransID"),
}).partial();

const ares = section({
  status: z.enum(ARES_STATUSES).describe("The ARes's transStatus"),
  reason,
  error: textMatching(/^\d{3}$/, "three digits")
    .pipe(z.enum(keysOf(ERROR_DESCRIPTIONS)))
    .nullable()
    .describe("Answer with this Erro code instead"),
  fault: z.enum(keysOf(ARES_FAULTS)).nullable().describe("What is wrong with the answer"),
  delaySeconds: seconds.describe("Wait before answering; with the fault silent, before dropping the connection"),
  signature: z.enum(["PS256", "ES256"]).describe("How an app's acsSignedContent is signed"),
  cardholderInfo: z
    .string()
    .min(1)
    .max(128)
    .nullable()
    .describe("A text for the cardholder, which the shop should show"),
  longAcsUrl: z.boolean().describe("The acsURL has nearly 2,048 characters, and a query"),
}).partial();

const challenge = section({
  status: z.enum(RESULT_STATUSES).describe("The RReq's transStatus; with N, no answer is accepted"),
  reason,
  screens: z
    .array(z.enum(keysOf(SCREENS)))
    .min(1)
    .max(10)
    .describe("What the cardholder is asked, in turn"),
  cardholder: z.enum(["answers", "cancels", "leaves"]).describe("What the cardholder is to do"),
  fault: z.enum(keysOf(CHALLENGE_FAULTS)).nullable().describe("What is wrong with the RReq or the CRes"),
  trustList: z.boolean().describe("Offer the trust list, which needs indicator 09; the RReq has the status"),
  htmlLink: z.boolean().describe("The HTML screen has a link in place of a form"),
  appSwitch: z.boolean().describe("The out-of-band screen opens the bank's app, in 2.3.1"),
  creqSeconds: seconds.describe("How long the ACS waits for the first CReq; by default 30"),
  rresSeconds: seconds.min(1).describe("How long the DS waits for the answer to the RReq; by default 10"),
  seconds: seconds.describe("How long the ACS waits for the cardholder, by default 600; after D, when the RReq comes"),
}).partial();

const scenario = section({
  ...HEADING,
  pres: pres.optional(),
  needs: needs.optional(),
  ares: ares.optional(),
  challenge: challenge.optional(),
  gateway: emvGatewayPart.optional(),
  browser: browserPartsSchema.optional(),
  schemeRules: z.enum(SCHEME_RULE_SETTINGS).optional().describe("Overrides the run's setting for the schemes' rules"),
  must: z
    .array(z.enum(ALLOWED_OUTCOMES))
    .min(1)
    .optional()
    .describe("The outcomes that pass; by default they follow from the other parts"),
});

type UserScenario = z.output<typeof scenario>;

function planOf(behaviour: Behaviour): Plan {
  const channel = channelOf(behaviour);
  if (channel === "app") return "emv-app";
  return channel === "3ri" || behaviour.ares?.status === "D" || behaviour.needs?.category === "02" ? "emv-3ri" : "emv";
}

export function resolveEmvScenarios(list: UserScenario[]): EmvScenario[] {
  const resolved: EmvScenario[] = [];
  for (const { like, title, must, ...own } of list) {
    const model = [...MODELS, ...resolved].findLast(({ id }) => id === like);
    // The model's own exception to the allowed holds only while its answers do.
    const keepsAnswers = [own.ares, own.challenge].every(
      (part) => !["status", "error", "fault", "cardholder"].some((key) => key in (part ?? {})),
    );
    const behaviour: Behaviour = {
      pres: { ...model?.pres, ...own.pres },
      needs: { ...model?.needs, ...own.needs },
      ares: { ...model?.ares, ...own.ares },
      challenge: { ...model?.challenge, ...own.challenge },
      gateway: { ...model?.gateway, ...own.gateway },
      browser: { ...model?.browser, ...own.browser },
      schemeRules: own.schemeRules ?? model?.schemeRules,
      must: must ?? (keepsAnswers ? model?.must : undefined),
    };
    resolved.push({
      ...own,
      ...behaviour,
      protocol: "v2",
      title: title ?? (model ? `Like ${model.id}` : own.id),
      group: "Your EMV scenarios",
      plan: planOf(behaviour),
      side: "mpi",
      required: false,
      hasOutcome: behaviour.needs?.category !== "02",
    });
  }
  return resolved;
}

function problemsOf(each: UserScenario, resolved: EmvScenario | undefined, earlier: UserScenario[]): Problem[] {
  const ofHeading = headingProblems(each, earlier, MODELS).filter(([, message]) => message);
  // With no model to start from, the parts would only seem to conflict.
  if (ofHeading.length > 0 || !resolved) return ofHeading;
  const ofExtraParts = conflictsOfExtraParts(resolved, SCHEMES[schemeNameFor(resolved)]);
  return [...conflictsOf(resolved, each.challenge !== undefined), ...ofExtraParts].filter(([, message]) => message);
}

export const emvScenarioListSchema = z
  .array(scenario)
  .max(LIMITS.scenariosPerFile)
  .superRefine((whole, context) => {
    const list = whole.slice(0, LIMITS.scenariosPerFile);
    const resolved = resolveEmvScenarios(list);
    for (const [index, each] of list.entries()) {
      for (const [path, message] of problemsOf(each, resolved[index], list.slice(0, index)))
        context.addIssue({ code: "custom", path: [index, ...path.split(".")], message: String(message) });
    }
  });
