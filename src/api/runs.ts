import * as z from "zod";
import { matchPurchase } from "../acquirer/match-purchase.js";
import { reportOutcome } from "../acquirer/outcome.js";
import { outcomeSchema } from "../acquirer/outcome-schema.js";
import type { Simulator } from "../http/simulator.js";
import { REPORT_FORMATS } from "../reports/formats.js";
import { buildReport } from "../reports/report.js";
import { narrow } from "../verdict/plans.js";
import { judgeRun, reportQuery } from "./report.js";
import * as schemas from "./schemas.js";

const REPORT_POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data:";

export function runRoutes(app: schemas.Api, simulator: Simulator): void {
  const { log, tables } = simulator;
  const params = schemas.runParams;

  app.get(
    "/api/v1/runs",
    {
      schema: {
        summary: "The runs, the most recently active first",
        querystring: z.object({
          limit: z.coerce.number().int().min(1).max(200).default(50),
          offset: z.coerce.number().int().min(0).default(0),
        }),
        response: { 200: z.object({ runs: z.array(schemas.runFields) }) },
      },
    },
    ({ query }) => ({
      runs: log.runs
        .list(query.limit, query.offset)
        .map(({ name }) => narrow(buildReport(log, name, tables.casesOf(name)))),
    }),
  );

  app.get(
    "/api/v1/runs/:run",
    {
      schema: {
        summary: "The report on every case of a run, and whether it passes the gate",
        params,
        querystring: reportQuery,
        response: { 200: schemas.report },
      },
    },
    async ({ params: { run }, query, raw }, reply) => {
      const report = await judgeRun(simulator, raw.socket, run, query);
      if (query.format === "json") return report;
      const { contentType, write } = REPORT_FORMATS[query.format];
      reply.header("content-security-policy", REPORT_POLICY);
      if (query.format === "html") reply.header("content-disposition", `attachment; filename="pit-${run}.html"`);
      // Text goes out as it is; the schema describes the JSON form.
      return reply.type(contentType).send(write(report) as never);
    },
  );

  app.get(
    "/api/v1/mark",
    {
      schema: {
        summary: "A place in the log, for a report's `since`",
        response: { 200: z.object({ mark: z.number() }) },
      },
    },
    () => ({ mark: log.mark() }),
  );

  app.delete(
    "/api/v1/runs/:run",
    { schema: { summary: "Delete a run", params } },
    async ({ params: { run } }, reply) => {
      await log.deleteRun(run);
      return reply.code(204).send();
    },
  );

  app.post(
    "/api/v1/runs/:run/outcomes",
    {
      schema: {
        summary: "Say what the merchant did after a purchase, and have it judged",
        params,
        body: outcomeSchema,
        response: {
          200: z.object({
            case: z.string(),
            attempt: z.string(),
            verdict: schemas.verdict,
            findings: schemas.findings,
            cavvResult: z.string(),
          }),
        },
      },
    },
    ({ params: { run }, body, originalUrl }) =>
      reportOutcome(simulator, matchPurchase(simulator, run, body), body, originalUrl),
  );
}
