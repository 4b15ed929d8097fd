import * as z from "zod";
import { GATEWAY_RESULTS, LEDGER_OPERATIONS } from "../verdict/ledger.js";

const maybeText = z.string().nullable();

export const paymentSchema = z.object({
  id: z.string().describe("The payment's. A capture, a void and a refund have that of their payment"),
  operation: z.enum(LEDGER_OPERATIONS),
  at: z.string(),
  amount: z.number().nullable().describe("In minor units"),
  exponent: z.number().describe("The amount's decimal places"),
  currency: maybeText,
  order: maybeText,
  version: maybeText,
  transStatus: maybeText,
  result: z.enum(GATEWAY_RESULTS),
  stands: z.boolean().nullable().describe("Approved, and not voided or refunded in full"),
  answerLost: z.boolean(),
});
