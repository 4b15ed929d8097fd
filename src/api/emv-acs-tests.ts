import * as z from "zod";
import { section } from "../common/input.js";
import type { Simulator } from "../http/simulator.js";
import { appStepSchema, playAppStep } from "../testers/acs/v2/app-step.js";
import { awaitQuiet, awaitResult } from "../testers/acs/v2/await-result.js";
import type { PurchaseProgress } from "../testers/acs/v2/plan.js";
import { purchaseProgressOf, purchasesOf } from "../testers/acs/v2/plan.js";
import { sendAreq } from "../testers/acs/v2/send-areq.js";
import { challengeForm, methodForm } from "../testers/acs/v2/shop.js";
import { startEmvAcsTest } from "../testers/acs/v2/start.js";
import type { EmvAcsTest } from "../testers/acs/v2/state.js";
import { isEmvAcsTest, requireEmvAcsTest } from "../testers/acs/v2/state.js";
import { reportSteps, stepsReportSchema } from "../testers/acs/v2/steps-report.js";
import { areqRequestSchema, emvTestSchema } from "../testers/acs/v2/test-request.js";
import type { Attempt } from "../verdict/attempt.js";
import * as schemas from "./schemas.js";
import { publishAttempt } from "./summary.js";

const text = z.string();
const params = schemas.attemptParams.extend({ number: z.coerce.number().int().min(0) });

const purchase = z.object({
  number: z.number(),
  version: text,
  title: text.optional(),
  card: text.describe("The role of its card"),
  channel: text,
  runsMethod: z.boolean().optional(),
  steps: z.array(text).optional().describe("What the cardholder does"),
  browser: z.looseObject({}).optional(),
  rres: text.optional(),
  result: z.looseObject({}).optional(),
  mayLockCard: z.boolean().optional(),
});
const progress = z.object({
  status: text.optional().describe("The ARes's transStatus"),
  hasRreq: z.boolean(),
  canGoOn: z.boolean().describe("False once the purchase has failed, or is no longer the case"),
  wasAnswered: z.boolean().describe("False where the ACS gave no message at all"),
});
const form = z.object({
  url: text,
  fields: z.record(text, text),
  returnUrl: text,
  framePageUrl: text,
  purchase: z.object({ minorUnits: text, exponent: text, merchantName: text }),
});

export function emvAcsTestRoutes(app: schemas.Api, simulator: Simulator): void {
  const testWithId = (id: string): Attempt<EmvAcsTest> => requireEmvAcsTest(simulator.log.requireAttempt(id));
  const progressAt = (id: string, number: number): PurchaseProgress => purchaseProgressOf(testWithId(id), number);
  const path = "/api/v1/attempts/:id/purchases/:number";
  const empty = section({});

  app.post(
    "/api/v1/runs/:run/emv-acs-tests",
    {
      schema: {
        summary: "Begin a case of an EMV ACS, and list its purchases",
        params: schemas.runParams,
        body: emvTestSchema,
        response: { 200: schemas.attempt.extend({ purchases: z.array(purchase) }) },
      },
    },
    async ({ params: { run }, body, raw }) => {
      const attempt = await startEmvAcsTest(simulator, run, body, raw);
      const purchases = isEmvAcsTest(attempt) ? purchasesOf(attempt) : [];
      return { ...publishAttempt(attempt), purchases: purchases.map((each) => purchase.parse(each)) };
    },
  );

  app.post(
    `${path}/method`,
    {
      schema: { summary: "Get the form that runs the ACS's 3DS Method", params, body: empty, response: { 200: form } },
    },
    ({ params: { id, number } }) => methodForm(simulator, testWithId(id), number),
  );

  app.post(
    `${path}/areq`,
    {
      schema: {
        summary: "Send a purchase's AReq, and judge the answer",
        params,
        body: areqRequestSchema,
        response: { 200: progress },
      },
    },
    async ({ params: { id, number }, body }) => {
      await sendAreq(simulator, testWithId(id), number, body);
      return progressAt(id, number);
    },
  );

  app.post(
    `${path}/creq`,
    {
      schema: {
        summary: "Get the form that takes a browser to the challenge",
        params,
        body: empty,
        response: { 200: form },
      },
    },
    ({ params: { id, number } }) => challengeForm(simulator, testWithId(id), number),
  );

  app.post(
    `${path}/app-steps`,
    {
      schema: {
        summary: "Play one step of the challenge as the SDK",
        params,
        body: appStepSchema,
        response: { 200: z.object({ hasScreen: z.boolean() }) },
      },
    },
    async ({ params: { id, number }, body }) => ({
      hasScreen: await playAppStep(simulator, testWithId(id), number, body),
    }),
  );

  app.post(
    `${path}/steps`,
    {
      schema: {
        summary: "Say which steps the cardholder played",
        params,
        body: stepsReportSchema,
        response: { 200: progress },
      },
    },
    async ({ params: { id, number }, body }) => {
      await reportSteps(simulator, testWithId(id), number, body);
      return progressAt(id, number);
    },
  );

  app.post(
    `${path}/result`,
    {
      schema: {
        summary: "Wait a few seconds for what the ACS still owes; repeat until isOver",
        params,
        body: empty,
        response: { 200: z.object({ isOver: z.boolean() }) },
      },
    },
    async ({ params: { id, number } }) => ({ isOver: await awaitResult(simulator, testWithId(id), number) }),
  );

  app.post(
    "/api/v1/attempts/:id/quiet",
    {
      schema: {
        summary: "End a case of an EMV ACS: wait two seconds for an RReq that must not come",
        params: schemas.attemptParams,
        body: empty,
        response: { 200: empty },
      },
    },
    async ({ params: { id } }) => {
      await awaitQuiet(simulator, testWithId(id));
      return {};
    },
  );

  app.get(
    path,
    { schema: { summary: "How far a purchase has come", params, response: { 200: progress } } },
    ({ params: { id, number } }) => progressAt(id, number),
  );
}
