import * as z from "zod";
import { describeCase } from "../scenarios/catalogue.js";
import { parseRunScenarios, runScenariosSchema } from "../scenarios/user-scenarios.js";
import type { Simulator } from "../simulator.js";
import { UserError } from "../user-error.js";
import * as schemas from "./schemas.js";

const optionalText = z.string().optional();
const caseInfo = schemas.caseFields.extend({
  card: optionalText,
  range: z.object({ begin: z.string(), end: z.string() }).optional(),
  flow: optionalText,
  scheme: optionalText,
  does: optionalText.describe("What the simulator does"),
  must: optionalText.describe("What the product under test must do"),
});
const response = { 200: z.object({ cases: z.array(caseInfo) }) };

export function scenarioRoutes(app: schemas.Api, { tables, log }: Simulator): void {
  const params = schemas.runParams;

  app.get(
    "/api/v1/cases",
    {
      schema: {
        summary: "Every case with its card; with a run, that run's own too",
        querystring: z.object({ run: optionalText }),
        response,
      },
    },
    ({ query }) => ({ cases: tables.casesOf(query.run ?? "").map(describeCase) }),
  );

  app.get(
    "/api/v1/runs/:run/scenarios",
    { schema: { summary: "The run's own scenarios", params, response } },
    ({ params: { run } }) => ({
      cases: tables.ownScenarios(log.runs.require(run).name).map(describeCase),
    }),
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
      const scenarios = await parseRunScenarios(body);
      await tables.setOwnScenarios(run, scenarios);
      return { cases: scenarios.map(describeCase) };
    },
  );
}
