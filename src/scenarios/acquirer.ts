import * as z from "zod";
import { section } from "../common/input.js";

const path = (what: string): z.ZodOptional<z.ZodString> => z.string().min(1).max(200).optional().describe(what);

const fields = section({
  pan: path("The card number"),
  token: path("The token that stands for the card"),
  eci: path("The ECI"),
  cavv: path("The CAVV, AAV or authenticationValue"),
  xid: path("The xid"),
  dsTransID: path("The dsTransID"),
  threeDSServerTransID: path("The threeDSServerTransID"),
  version: path("The 3-D Secure version"),
  transStatus: path("The status of the authentication"),
  amount: path("The amount"),
  currency: path("The currency"),
  order: path("The shop's order reference"),
  idempotencyKey: path("The idempotency key. It may be a header's name too"),
  operation: path("The field whose value tells the operation"),
  merchantInitiated: path("The flag of a charge that the merchant started"),
  exemption: path("The field that asks for an exemption"),
});

const words = (what: string): z.ZodOptional<z.ZodArray<z.ZodString>> =>
  z.array(z.string().min(1).max(64)).max(20).optional().describe(what);

const operations = section({
  authorization: words("Words for an authorization"),
  laterCharge: words("Words for an authorization that the merchant started"),
  capture: words("Words for a capture"),
  void: words("Words for a void"),
  refund: words("Words for a refund"),
  enquiry: words("Words for an enquiry"),
  other: words("Words for a call that moves no money, such as a login. It is logged and approved, and not judged"),
});

const reply = section({
  status: z.int().min(200).max(599).optional().describe("By default 200, or that of the usual answer"),
  contentType: z
    .string()
    .regex(/^[\w.+-]+\/[\w.+-]+(;[\x20-\x7e]*)?$/, "must be a media type, such as application/json.")
    .default("application/json"),
  body: z.string().max(100_000).describe("`{{name}}` repeats that field of the request; `{{$id}}` is the payment's id"),
});

const REPLY_NAMES = [
  "approved",
  "declined",
  "softDeclined",
  "unavailable",
  "capture",
  "void",
  "refund",
  "enquiry",
  "notFound",
  "other",
] as const;

export const acquirerSchema = section({
  fields: fields.optional().describe("Your gateway's name for each value, or the end of its dotted path"),
  operations: operations.optional().describe("Path segments, operation values or field names that tell each operation"),
  amounts: section({
    unit: z.enum(["minor", "major"]).optional().describe("The unit of an amount that has no decimal mark"),
    marginPercent: z.number().min(0).max(100).optional().describe("How far an amount may exceed the authenticated one"),
  }).optional(),
  reply: reply.optional().describe("The approval. With a status of 400 or more, it declines every authorization"),
  replies: z
    .partialRecord(z.enum(REPLY_NAMES), reply)
    .optional()
    .describe(`Answers in your gateway's shape, each like \`reply\`: ${REPLY_NAMES.join(", ")}`),
});

/** How the gateway reads a shop's calls, and what it answers. */
export type AcquirerSettings = z.output<typeof acquirerSchema>;
export type Wanted = keyof z.output<typeof fields>;
export type OperationName = keyof z.output<typeof operations>;
export type ReplyName = (typeof REPLY_NAMES)[number];
export type ReplyTemplate = z.output<typeof reply>;

/** A run's own settings, with the scenario file's wherever the run has none. */
export function mergeAcquirerSettings(file: AcquirerSettings = {}, own: AcquirerSettings = {}): AcquirerSettings {
  return {
    fields: { ...file.fields, ...own.fields },
    operations: { ...file.operations, ...own.operations },
    amounts: { ...file.amounts, ...own.amounts },
    reply: own.reply ?? (own.replies?.approved ? undefined : file.reply),
    replies: { ...file.replies, ...(own.reply && { approved: undefined }), ...own.replies },
  };
}
