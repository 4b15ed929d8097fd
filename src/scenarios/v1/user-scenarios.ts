import * as z from "zod";
import { section, textMatching } from "../../common/input.js";
import { LIMITS } from "../../common/limits.js";
import { ERROR_MESSAGES, type ErrorCode } from "../../protocol/v1/errors.js";
import { BUILT_IN_ACS_CASE } from "../built-in-acs.js";
import { HEADING, headingProblems, keysOf, type Problem } from "../common-fields.js";
import { gatewayPart } from "../gateway-part.js";
import { MPI_CASES } from "./built-in.js";
import { EXTRA_CASES } from "./extra-cases.js";
import { AFTER_PAYING, ALLOWED_OUTCOMES, DS_FAULTS, PARES_FAULTS, SIGNERS } from "./faults.js";
import { ACS_CASES } from "./issuer/acs-cases.js";
import { UNLISTED_CASE, UNMATCHED_CASE } from "./mpi-cases.js";
import { LONGEST_DELAY_SECONDS, type Scenario } from "./scenario.js";

const MODELS = [...MPI_CASES, ...EXTRA_CASES].filter(({ flow }) => !flow);
/** The case ids of the first release (log schema 1). A user's file may be older than any later id, and may keep it. */
const TAKEN_IDS = [...MPI_CASES, ...ACS_CASES, UNLISTED_CASE, UNMATCHED_CASE, BUILT_IN_ACS_CASE]
  .filter(({ plan }) => plan !== "acs-extra")
  .map(({ id }) => id);
const GATE_WORDS = ["all", "none", "required", "acs-required"];

const seconds = z.number().min(0).max(LONGEST_DELAY_SECONDS);
const errorCode = z.literal(Object.keys(ERROR_MESSAGES).map(Number) as ErrorCode[]).nullable();

const ds = section({
  enrolled: z.enum(["Y", "N", "U"]).describe("The VERes's answer"),
  error: errorCode.describe("Answer with this Error code instead"),
  errorDetail: z.string().min(1).max(2048).describe("The Error's errorDetail"),
  fault: z.enum(keysOf(DS_FAULTS)).nullable().describe("What goes wrong at the DS"),
  delaySeconds: seconds.describe("Wait before answering; with the fault silent, before dropping the connection"),
  largeUrl: z.boolean().describe("Give the ACS URL a parameter of 2048 characters"),
  ampersandUrl: z.boolean().describe("Give the ACS URL several parameters, so that the VERes has `&amp;` in it"),
  acsHost: z
    .string()
    .refine(
      (host) => /^[\w.:[\]-]+$/.test(host) && URL.canParse(`http://${host}`),
      "must be a host name, perhaps with a port.",
    )
    .nullable()
    .describe("Put the ACS on this host name, perhaps with a port; it must lead to the simulator"),
}).partial();

const acs = section({
  status: z.enum(["Y", "N", "U", "A"]).describe("The PARes's status"),
  standIn: z.boolean().describe("With status A, the CAVV says that the scheme's attempts server made it"),
  error: errorCode.describe("Answer with this Error code instead"),
  signer: z.enum(keysOf(SIGNERS)).describe("Who signs the PARes"),
  damage: z.enum(keysOf(PARES_FAULTS)).nullable().describe("What is wrong or unusual in the PARes"),
}).partial();

const page = section({
  dialog: z.enum(["password", "activation"]).nullable().describe("What the cardholder is asked"),
  autoSubmit: z.boolean().describe("The last page posts by itself, whatever --acs-page says"),
  interstitial: z.boolean().describe("Show an extra page first"),
  returnDelaySeconds: seconds.describe("Return to TermUrl no sooner than this after the PAReq"),
  denyFraming: z.boolean().describe("The pages refuse to be shown in a frame"),
  postTwice: z.boolean().describe("The browser posts the PaRes twice"),
  afterPaying: z
    .enum(keysOf(AFTER_PAYING))
    .nullable()
    .describe("After paying, Chromium presses Back, reloads, or posts the PaRes again"),
  crossSite: z.boolean().describe("The return comes from another site, so the browser leaves out SameSite=Lax cookies"),
  postsToParent: z.boolean().describe("The last page posts to its parent frame, and waits for a click"),
  filledByScript: z.boolean().describe("The last page's PaRes field is empty until a script fills it"),
}).partial();

const scenario = section({
  ...HEADING,
  ds: ds.optional(),
  acs: acs.optional(),
  page: page.optional(),
  gateway: gatewayPart.optional(),
  must: z
    .array(z.enum(ALLOWED_OUTCOMES))
    .min(1)
    .optional()
    .describe("The outcomes that pass; by default they follow from the other parts"),
});

export const merchantSchema = section({
  acqBIN: textMatching(/^\d{1,11}$/, "1 to 11 digits"),
  merID: textMatching(/^.{1,24}$/, "1 to 24 characters"),
  password: textMatching(/^.{8}$/, "8 characters")
    .optional()
    .describe("Needed unless a client certificate is used"),
});

type UserScenario = z.output<typeof scenario>;
export type Merchant = z.output<typeof merchantSchema>;

function problemsOf(each: UserScenario, earlier: UserScenario[]): [key: string, message: string][] {
  const { id } = each;
  const isId = (other: string): boolean => other.toLowerCase() === id.toLowerCase();
  const problems: Problem[] = [
    ["id", [...TAKEN_IDS, ...GATE_WORDS, ...earlier.map((other) => other.id)].some(isId) && `"${id}" is taken.`],
    ...headingProblems(each, earlier, MODELS),
  ];
  return problems.flatMap(([key, message]) => (message ? [[key, message]] : []));
}

export const scenarioListSchema = z
  .array(scenario)
  .max(LIMITS.scenariosPerFile)
  .superRefine((list, context) => {
    for (const [index, each] of list.slice(0, LIMITS.scenariosPerFile).entries()) {
      for (const [key, message] of problemsOf(each, list.slice(0, index)))
        context.addIssue({ code: "custom", path: [index, key], message });
    }
  });

export function resolveScenarios(list: UserScenario[]): Scenario[] {
  const resolved: Scenario[] = [];
  for (const { like, title, must, ...own } of list) {
    const model = [...MODELS, ...resolved].findLast(({ id }) => id === like);
    // The model's own exception to the allowed holds only while its answers do.
    const keepsAnswers = !own.acs && !["enrolled", "error", "fault"].some((key) => key in (own.ds ?? {}));
    const ds = { ...model?.ds, ...own.ds };
    resolved.push({
      ...own,
      title: title ?? (model ? `Like ${model.id}` : own.id),
      group: "Your scenarios",
      plan: "mpi",
      side: "mpi",
      required: false,
      hasOutcome: true,
      ds,
      acs: { ...model?.acs, ...own.acs },
      page: { ...model?.page, ...own.page },
      gateway: { ...model?.gateway, ...own.gateway },
      must: must ?? (keepsAnswers ? model?.must : undefined),
    });
  }
  return resolved;
}
