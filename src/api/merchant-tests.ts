import * as z from "zod";
import type { Simulator } from "../http/simulator.js";
import { conclusionSchema } from "../testers/merchant/driver-report.js";
import { concludeCase } from "../testers/merchant/judge/conclude.js";
import * as schemas from "./schemas.js";
import { publishAttempt } from "./summary.js";

export function merchantTestRoutes(app: schemas.Api, simulator: Simulator): void {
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
