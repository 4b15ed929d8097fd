import * as z from "zod";
import { section } from "../common/input.js";
import { baseUrlOf } from "../http/addresses.js";
import type { Simulator } from "../http/simulator.js";
import { type AcsTest, requireAcsTest } from "../purchase/v1/acs-test.js";
import { skipLockedCard } from "../testers/acs/v1/locked-card.js";
import {
  cardholderReportSchema,
  pagesReportSchema,
  reportCardholder,
  reportPages,
} from "../testers/acs/v1/page-reports.js";
import { sendPareq } from "../testers/acs/v1/send-pareq.js";
import { skipAcsCase, startAcsTest } from "../testers/acs/v1/start.js";
import { startSchema } from "../testers/acs/v1/test-request.js";
import { submitToVcms, vcmsSchema } from "../testers/acs/v1/vcms.js";
import type { Attempt } from "../verdict/attempt.js";
import * as schemas from "./schemas.js";
import { publishAttempt } from "./summary.js";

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
    async ({ params: { run }, body }) => publishAttempt(await startAcsTest(simulator, run, body)),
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
    async ({ params: { run }, body }) => publishAttempt(await skipAcsCase(simulator, run, body.case, body.reason)),
  );

  app.post(
    "/api/v1/attempts/:id/locked-card",
    {
      schema: {
        summary: "Skip an attempt that failed only because an earlier case had locked its card",
        params,
        body: section({ reason: text.min(1).max(500) }),
        response,
      },
    },
    async ({ params: { id }, body }) => publishAttempt(await skipLockedCard(simulator, testWithId(id), body.reason)),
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
    async ({ params: { id }, body }) => publishAttempt(await reportCardholder(simulator, testWithId(id), body)),
  );

  app.post(
    "/api/v1/attempts/:id/pages",
    {
      schema: {
        summary: "Say what a case's checks found on the ACS's pages",
        params,
        body: pagesReportSchema,
        response,
      },
    },
    async ({ params: { id }, body }) => publishAttempt(await reportPages(simulator, testWithId(id), body)),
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
