import * as z from "zod";
import { section } from "../common/input.js";
import type { Simulator } from "../http/simulator.js";
import { filterOf, filterSchema } from "./filter.js";
import * as schemas from "./schemas.js";
import { type PublishedAttempt, publishAttempt, summarizeExchange } from "./summary.js";

const querystring = filterSchema.extend({ limit: z.coerce.number().int().min(1).max(500).default(50) });
const response = { 200: z.object({ attempts: z.array(schemas.attempt), next: z.number().nullable() }) };

const PNG_SIGNATURE = Buffer.from("89504e470d0a1a0a", "hex");
const screenshot = section({
  caption: z.string().min(1).max(500),
  png: z
    .base64()
    .transform((text) => Buffer.from(text, "base64"))
    .refine((bytes) => bytes.subarray(0, PNG_SIGNATURE.length).equals(PNG_SIGNATURE), "must be a PNG file, in base64."),
});

export function attemptRoutes(app: schemas.Api, simulator: Simulator): void {
  const { log } = simulator;
  const search = (
    query: z.output<typeof filterSchema>,
    limit: number,
  ): { attempts: PublishedAttempt[]; next: number | null } => {
    const { attempts, next } = log.search(filterOf(query), limit);
    return { attempts: attempts.map(publishAttempt), next };
  };

  app.get(
    "/api/v1/attempts",
    { schema: { summary: "Search attempts, the newest first", querystring, response } },
    ({ query }) => search(query, query.limit),
  );

  app.get(
    "/api/v1/runs/:run/attempts",
    {
      schema: {
        summary: "Search the attempts of one run",
        params: schemas.runParams,
        querystring: querystring.omit({ run: true }),
        response,
      },
    },
    ({ params, query }) => search({ ...query, run: log.runs.require(params.run).name }, query.limit),
  );

  app.get(
    "/api/v1/attempts/:id",
    {
      schema: {
        summary: "One attempt with its exchanges",
        params: schemas.attemptParams,
        response: { 200: schemas.attempt.extend({ exchanges: z.array(schemas.exchange) }) },
      },
    },
    ({ params }) => {
      const attempt = log.requireAttempt(params.id);
      return { ...publishAttempt(attempt), exchanges: log.exchanges.of(attempt).map(summarizeExchange) };
    },
  );

  app.post(
    "/api/v1/attempts/:id/screenshots",
    {
      schema: {
        summary: "Keep a picture of a page with an attempt",
        params: schemas.attemptParams,
        body: screenshot,
        response: { 200: schemas.attempt },
      },
    },
    async ({ params, body: { caption, png } }) => {
      const attempt = log.requireAttempt(params.id);
      await log.recordScreenshot(attempt, { caption, png });
      return publishAttempt(attempt);
    },
  );
}
