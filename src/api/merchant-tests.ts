import * as z from "zod";
import { section } from "../common/input.js";
import { ANNOUNCED_FOR_SECONDS, announcePres, PRES_KINDS } from "../ds/v2/next-pres.js";
import type { Simulator } from "../http/simulator.js";
import { conclusionSchema } from "../testers/merchant/driver-report.js";
import { concludeCase } from "../testers/merchant/judge/conclude.js";
import * as schemas from "./schemas.js";
import { publishAttempt } from "./summary.js";

export function merchantTestRoutes(app: schemas.Api, simulator: Simulator): void {
  app.post(
    "/api/v1/runs/:run/next-pres",
    {
      schema: {
        summary: `Say what the run's next PReq gets, if one comes within ${ANNOUNCED_FOR_SECONDS} s`,
        params: schemas.runParams,
        body: section({ ranges: z.enum(PRES_KINDS).nullable().describe("With null, the usual ranges") }),
        response: { 200: z.object({ ranges: z.enum(PRES_KINDS).nullable() }) },
      },
    },
    ({ params: { run }, body }) => {
      const refusal = simulator.log.runs.refusal(run);
      if (refusal) throw refusal;
      announcePres(simulator, run, body.ranges);
      return body;
    },
  );

  app.post(
    "/api/v1/runs/:run/merchant-tests",
    {
      schema: {
        summary: "Say how the driver of a merchant's case ended, and have the case judged",
        params: schemas.runParams,
        body: conclusionSchema,
        response: { 200: z.object({ attempts: z.array(schemas.attempt) }) },
      },
    },
    async ({ params: { run }, body, originalUrl: url, raw: { socket } }) => ({
      attempts: (await concludeCase(simulator, run, body, { url, socket })).map(publishAttempt),
    }),
  );
}
