import * as z from "zod";
import { parseConfig, readUserFile } from "../common/config-file.js";
import { section } from "../common/input.js";
import { SCHEME_RULE_SETTINGS, type SchemeRules } from "../schemes/rule-settings.js";
import { isOfOriginalPlan, ORIGINAL_PLANS } from "../verdict/case.js";
import { type AcquirerSettings, acquirerSchema } from "./acquirer.js";
import { BUILT_IN_ACS_CASE } from "./built-in-acs.js";
import type { Scenario } from "./v1/scenario.js";
import { Table } from "./v1/table.js";
import { type Merchant, merchantSchema, resolveScenarios, scenarioListSchema } from "./v1/user-scenarios.js";
import { EMV_CASES } from "./v2/cases.js";
import type { EmvScenario } from "./v2/scenario.js";
import { emvScenarioListSchema, resolveEmvScenarios } from "./v2/user-scenarios.js";

/** A user's scenario, in either protocol. */
export type OwnScenario = Scenario | EmvScenario;

const LISTS = {
  $schema: z.string().optional(),
  schemeRules: z
    .enum(SCHEME_RULE_SETTINGS)
    .optional()
    .describe("Whether a breach of a card scheme's own rule is a warning, an error or ignored"),
  scenarios: scenarioListSchema.default([]),
  emvScenarios: emvScenarioListSchema.default([]).describe("Scenarios for EMV 3-D Secure"),
  acquirer: acquirerSchema.optional(),
};

type Lists = z.output<z.ZodObject<typeof LISTS>>;

const GATE_WORDS = ["all", "none", "required", ...ORIGINAL_PLANS, ...ORIGINAL_PLANS.map((plan) => `${plan}-required`)];

function checkEmvIds({ scenarios, emvScenarios }: Lists, context: z.RefinementCtx): void {
  const others = [...new Table([]).cases(), BUILT_IN_ACS_CASE, ...EMV_CASES.filter(isOfOriginalPlan), ...scenarios].map(
    ({ id }) => id,
  );
  const taken = new Set([...others, ...GATE_WORDS].map((id) => id.toLowerCase()));
  for (const [index, { id }] of emvScenarios.entries()) {
    if (taken.has(id.toLowerCase()))
      context.addIssue({ code: "custom", path: ["emvScenarios", index, "id"], message: `"${id}" is taken.` });
    taken.add(id.toLowerCase());
  }
}

// The ids are text only once all else is valid.
const ONCE_VALID = { when: ({ issues }: z.core.ParsePayload): boolean => issues.length === 0 };

/** What the API takes for one run. Merchants are left out, because their passwords would have to be stored. */
export const runScenariosSchema = section(LISTS).superRefine(checkEmvIds, ONCE_VALID);

export const scenarioFileSchema = section({
  ...LISTS,
  merchants: z.array(merchantSchema).min(1).optional().describe("If given, the DS serves these merchants only"),
}).superRefine(checkEmvIds, ONCE_VALID);

export interface RunScenarios {
  scenarios: OwnScenario[];
  schemeRules?: SchemeRules;
  acquirer?: AcquirerSettings;
}

export interface UserScenarios extends RunScenarios {
  merchants?: Merchant[];
}

function resolve({ scenarios, emvScenarios, schemeRules, acquirer }: Lists): RunScenarios {
  return { scenarios: [...resolveScenarios(scenarios), ...resolveEmvScenarios(emvScenarios)], schemeRules, acquirer };
}

export async function loadScenarioFile(path: string): Promise<UserScenarios> {
  const { merchants, ...lists } = await parseConfig(readUserFile(path), path, scenarioFileSchema);
  return { ...resolve(lists), merchants };
}

export async function parseRunScenarios(bytes: Buffer): Promise<RunScenarios> {
  return resolve(await parseConfig(bytes, "The request", runScenariosSchema));
}
