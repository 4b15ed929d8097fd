import * as z from "zod";
import { UserError } from "../common/user-error.js";
import type { Simulator } from "../http/simulator.js";
import { describeCase } from "../scenarios/catalogue.js";
import { parseRunScenarios, runScenariosSchema } from "../scenarios/user-scenarios.js";
import { browserPartsSchema } from "../scenarios/v2/browser-parts.js";
import { SCHEME_RULE_SETTINGS } from "../schemes/rule-settings.js";
import { PLANS } from "../verdict/case.js";
import { splitList } from "../verdict/selection.js";
import * as schemas from "./schemas.js";

const optionalText = z.string().optional();
const caseInfo = schemas.caseFields.extend({
  card: optionalText,
  range: z.object({ begin: z.string(), end: z.string() }).optional(),
  flow: optionalText,
  scheme: optionalText,
  does: optionalText.describe("What the simulator does"),
  must: optionalText.describe("What the product under test must do"),
  emv: z
    .object({
      ranges: optionalText.describe("Set on the cases that are a PReq"),
      dsQuery: optionalText.describe("What to add to the DS URL"),
      deviceChannel: z.string(),
      messageCategory: z.string(),
      threeRIInd: optionalText,
      lowestVersion: optionalText.describe("Set where 2.1.0 cannot play the case"),
      threeDSRequestorChallengeInd: optionalText,
      threeDSRequestorDecReqInd: optionalText,
      cardholder: optionalText.describe("In a challenge: answers, fails, cancels or leaves"),
      actions: z.array(z.string()).optional().describe("What the shop must do in turn, where that is not just to pay"),
      browser: browserPartsSchema.optional().describe("Set where only pit test-merchant --profile can play the case"),
      needsHttps: z.boolean().optional().describe("The case is skipped unless threeDSServerURL is HTTPS"),
      cardholderInfo: optionalText.describe("The ARes's text, which the shop should show"),
      appSwitch: z.boolean().optional().describe("The first CReq needs threeDSRequestorAppURL and oobAppURLInd 01"),
      publishedCards: z.array(z.string()).optional().describe("Other cards that play the case"),
    })
    .optional()
    .describe("What it takes to play an EMV case"),
});
// A program that plays every listed case must not meet those of a later plan unasked.
const planList = z
  .string()
  .default("mpi,acs")
  .transform((list) => (list === "all" ? [...PLANS] : splitList(list)))
  .pipe(z.array(z.enum(PLANS)))
  .describe("Plans, comma-separated, or all");
const caseList = z.object({
  cases: z.array(caseInfo.loose()),
  schemeRules: z
    .enum(SCHEME_RULE_SETTINGS)
    .describe("Whether a breach of a card scheme's own rule is a warning, an error or ignored in the run"),
});
const warnings = z.array(z.string()).describe("The parts of 1.0.2 scenarios that can never be played");
const response = { 200: caseList.extend({ warnings }) };

export function scenarioRoutes(app: schemas.Api, { tables, log }: Simulator): void {
  const params = schemas.runParams;
  const ownOf = (run: string): z.input<(typeof response)[200]> => ({
    cases: tables.ownScenarios(run).map((each) => ({ ...describeCase(each) })),
    warnings: tables.of(run).v1.warnings(),
    schemeRules: tables.of(run).schemeRules,
  });

  app.get(
    "/api/v1/cases",
    {
      schema: {
        summary: "The cases with their cards; with a run, that run's own too",
        querystring: z.object({ run: optionalText, plan: planList }),
        response: { 200: caseList },
      },
    },
    ({ query }) => ({
      cases: tables
        .casesOf(query.run ?? "")
        .filter(({ plan }) => !plan || query.plan.includes(plan))
        .map((each) => ({ ...describeCase(each) })),
      schemeRules: tables.of(query.run ?? "").schemeRules,
    }),
  );

  app.get(
    "/api/v1/runs/:run/scenarios",
    { schema: { summary: "The run's own scenarios", params, response } },
    ({ params: { run } }) => ownOf(log.runs.require(run).name),
  );

  app.put(
    "/api/v1/runs/:run/scenarios",
    {
      config: { takesBytes: true },
      schema: {
        summary: "Replace the run's own scenarios, given as JSON or YAML",
        params,
        body: runScenariosSchema,
        response,
      },
    },
    async ({ params: { run }, body }) => {
      if (!Buffer.isBuffer(body) || body.length === 0)
        throw new UserError('The body is empty. To remove the scenarios, send {"scenarios": []}.');
      await tables.setOwnScenarios(run, await parseRunScenarios(body));
      return ownOf(run);
    },
  );
}
