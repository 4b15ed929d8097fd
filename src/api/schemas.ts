import type {
  FastifyBaseLogger,
  FastifyInstance,
  RawReplyDefaultExpression,
  RawRequestDefaultExpression,
  RawServerDefault,
} from "fastify";
import type { ZodTypeProvider } from "fastify-type-provider-zod";
import * as z from "zod";
import { findingShape } from "../common/finding-shape.js";
import { VERDICTS } from "../verdict/attempt.js";
import { PLANS } from "../verdict/case.js";
import { paymentSchema } from "./payment-schema.js";

export type Api = FastifyInstance<
  RawServerDefault,
  RawRequestDefaultExpression,
  RawReplyDefaultExpression,
  FastifyBaseLogger,
  ZodTypeProvider
>;

export const runParams = z.object({ run: z.string() });
export const attemptParams = z.object({ id: z.string() });

const text = z.string();
const maybeText = text.nullable();
export const verdict = z.enum(VERDICTS);

const finding = z.object(findingShape(text));
export const findings = z.array(finding);

const outcomeInferred = z.boolean().describe("The merchant reported no outcome, and it was taken to have declined");
const subject = maybeText.describe("The ACS that was tested");

export const caseFields = z.object({
  id: text,
  title: text,
  group: text,
  plan: z.enum(PLANS).nullable(),
  side: z.enum(["mpi", "acs", "none"]),
  required: z.boolean(),
  condition: text.optional(),
  hasOutcome: z.boolean(),
});

export const runFields = z.object({
  run: text,
  createdAt: text,
  updatedAt: text,
  prunedAttempts: z.number(),
  summary: z.record(verdict, z.number()),
});

export const report = runFields.extend({
  cases: z.array(
    caseFields.extend({
      verdict,
      outcomeChecked: z.boolean(),
      outcomeInferred,
      subject,
      attempts: z.number(),
      failedAttempts: z.number(),
      unfinishedAttempts: z.number(),
      attemptsWithoutOutcome: z.number().describe("Those that passed, and lack an outcome that they should have"),
      latestAttempt: maybeText.describe(
        "The one that gives the verdict: a failure that no later pass cleared, or the latest",
      ),
      seconds: z.number().describe("From that attempt's first message to its last change"),
      reason: maybeText,
      findings,
      notProved: z.array(text).describe("What a pass of this case leaves open"),
      earlierFailures: z.number().describe("The failed attempts besides that one"),
      earlierErrors: z
        .array(z.object({ attempt: text, startedAt: text, card: maybeText, subject, finding }))
        .describe("The first error of the latest few of them"),
      screenshots: z.array(z.object({ caption: text, png: text.describe("In base64") })).optional(),
    }),
  ),
  hasGaps: z.boolean().describe("Whether attempts were pruned whose verdicts the counts lack"),
  notices: z
    .array(z.object({ message: text, count: z.number(), lastAt: text }))
    .describe("Recent trouble that belongs to no run, and does not affect the gate"),
  gate: z.object({
    passed: z.boolean(),
    required: z.array(text),
    requiresOutcomes: z.boolean(),
    strict: z.boolean(),
    problems: z.array(z.object({ case: maybeText, reason: text })),
  }),
});

export const attempt = z.object({
  id: text,
  run: text,
  case: text,
  verdict,
  awaits: maybeText,
  expectations: z
    .array(
      z.object({
        name: text,
        what: text,
        status: z.enum(["open", "met", "violated", "inconclusive"]),
        exchange: z.number().optional().describe("The `number` of the exchange that met it"),
        rule: text.optional().describe("The rule of the finding that violated it"),
        why: text.optional().describe("Why it is inconclusive: restart, lag, case-not-played or ambiguous-match"),
      }),
    )
    .describe("What must be seen before the attempt passes"),
  reason: maybeText,
  outcomeChecked: z.boolean(),
  outcomeInferred,
  subject,
  startedAt: text,
  updatedAt: text,
  card: maybeText,
  merchantId: maybeText,
  merchantName: maybeText,
  keys: z.record(text, z.array(text)).describe("The ids by which it is found"),
  payments: z.array(paymentSchema).describe("What the gateway did for this purchase, in order"),
  xid: maybeText,
  messageId: maybeText,
  findings,
});

const part = z.object({
  name: text,
  headers: z.array(z.tuple([text, text])),
  body: text,
  bodyEncoding: z.enum(["utf-8", "base64"]),
  decoded: maybeText,
  masked: z.boolean(),
});

export const exchange = z.object({
  number: z.number().describe("Its place in the attempt, from 1"),
  protocol: z.enum(["v1", "v2"]).describe("v1 is 3-D Secure 1.0.2, and v2 is EMV 3-D Secure"),
  from: text,
  to: text,
  at: text,
  durationMs: z.number().optional(),
  method: text,
  url: text,
  request: part,
  status: z.number().optional(),
  response: part.nullable(),
  forwardedTo: text.optional(),
  deliberate: text.optional().describe("The fault that the simulator made on purpose"),
  note: text.optional(),
  findings,
});
