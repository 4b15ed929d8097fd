import * as z from "zod";
import { baseUrlOf } from "../addresses.js";
import { section } from "../input.js";
import type { Attempt } from "../log/model.js";
import { summarizeAttempt } from "../log/summary.js";
import { cardholderReportSchema, reportCardholder } from "../merchant/acs-tests/cardholder-report.js";
import { sendPareq } from "../merchant/acs-tests/send-pareq.js";
import { skipAcsCase, startAcsTest, startSchema } from "../merchant/acs-tests/start.js";
import { submitToVcms, vcmsSchema } from "../merchant/acs-tests/vcms.js";
import { type AcsTest, requireAcsTest } from "../scenarios/acs-test.js";
import type { Simulator } from "../simulator.js";
import * as schemas from "./schemas.js";

const text = z.string();
const response = { 200: schemas.attempt };

export function acsTestRoutes(app: schemas.Api, simulator: Simulator): void {
  const { runParams, attemptParams: params } = schemas;
  const testWithId = (id: string): Attempt<AcsTest> => requireAcsTest(simulator.log.requireAttempt(id));

  app.post(
    "/api/v1/runs/:run/acs-tests",
    {
      schema: {
        summary: "Begin an ACS case: send its VEReq, and judge the answer",
        params: runParams,
        body: startSchema,
        response,
      },
    },
    async ({ params: { run }, body }) => summarizeAttempt(await startAcsTest(simulator, run, body)),
  );

  app.post(
    "/api/v1/runs/:run/skips",
    {
      schema: {
        summary: "Record that an ACS case cannot be tried",
        params: runParams,
        body: section({ case: text, reason: text.min(1).max(500) }),
        response,
      },
    },
    async ({ params: { run }, body }) => summarizeAttempt(await skipAcsCase(simulator, run, body.case, body.reason)),
  );

  app.post(
    "/api/v1/attempts/:id/pareq",
    {
      schema: {
        summary: "Get the form that a browser must post to the ACS",
        params,
        body: section({ pareq: text.optional().describe("XML to send in place of the case's PAReq") }),
        response: { 200: z.object({ url: text, PaReq: text, TermUrl: text, MD: text }) },
      },
    },
    ({ params: { id }, body, raw }) =>
      sendPareq(simulator, testWithId(id), baseUrlOf(simulator.settings, raw), body.pareq),
  );

  app.post(
    "/api/v1/attempts/:id/cardholder",
    { schema: { summary: "Say what went wrong on the ACS's pages", params, body: cardholderReportSchema, response } },
    async ({ params: { id }, body }) => summarizeAttempt(await reportCardholder(simulator, testWithId(id), body)),
  );

  app.post(
    "/api/v1/attempts/:id/vcms",
    {
      schema: {
        summary: "Submit the CAVV to the simulated VCMS",
        params,
        body: vcmsSchema,
        response: { 200: z.object({ authorizationSource: text, responseCode: text, cavvResult: text, meaning: text }) },
      },
    },
    ({ params: { id }, body }) => submitToVcms(simulator, testWithId(id), body),
  );
}
