// What the log keeps of a test of an EMV ACS. It is stored unmasked, so it holds no card, key or URL of the ACS's.

import * as z from "zod";
import { UserError } from "../../../common/user-error.js";
import type { Fields } from "../../../protocol/v2/message.js";
import { anyObject, hasState, sighting } from "../../../purchase/stored-state.js";
import type { EmvIssuer } from "../../../scenarios/v2/issuer/acs-case.js";
import type { SchemeName } from "../../../schemes/schemes.js";
import type { Attempt } from "../../../verdict/attempt.js";
import type { EmvTestRequest } from "./test-request.js";

/** The expectations of these cases. Each is met when every purchase that needs it has shown it. */
export const EVIDENCE = ["acs-method", "acs-answer", "acs-steps", "acs-rreq", "acs-cres", "acs-erro"] as const;
export type Evidence = (typeof EVIDENCE)[number];

const transactionSchema = z.object({
  /** The ids, the version and the indicators of the AReq and the ARes, against which later messages are checked. */
  known: anyObject<Fields>(),
  seen: z.array(z.enum(EVIDENCE)),
  scheme: z.custom<SchemeName>().optional(),
  sent: sighting.optional(),
  /** When the call with the AReq ended, with or without an answer. */
  answeredAt: z.number().optional(),
  /** The ARes's transStatus. */
  status: z.string().optional(),
  /** A digest of the ARes's authenticationValue, and the x of its acsEphemPubKey. Neither may come twice. */
  valueDigest: z.string().optional(),
  acsKey: z.string().optional(),
  /** The latest CReq left no earlier than this. */
  opened: sighting.optional(),
  rreq: sighting.extend({ status: z.string().optional(), answeredAt: z.number().optional() }).optional(),
  /** When the simulator began to wait for each message. */
  waitingSince: z.partialRecord(z.enum(EVIDENCE), z.number()).optional(),
  hasFailed: z.boolean().optional(),
  isUnanswered: z.boolean().optional(),
  /** Something other than the case was played, so only the messages themselves are judged. */
  isOffCase: z.boolean().optional(),
});
export type AcsTransaction = z.output<typeof transactionSchema>;

const stateSchema = z.object({
  kind: z.literal("emv-acs-test"),
  issuer: anyObject<EmvIssuer>(),
  timers: anyObject<EmvTestRequest["timers"]>(),
  /** Where the browser and the ACS reach the simulator. */
  shopUrl: z.string(),
  dsUrl: z.string(),
  /** PEM, so that the log can check acsSignedContent after a restart. */
  signingRoots: z.string().optional(),
  isUnattended: z.boolean(),
  /** By the number of their purchase. */
  transactions: z.record(z.string(), transactionSchema),
});
export type EmvAcsTest = z.output<typeof stateSchema>;

export const isEmvAcsTest = (attempt: Attempt | undefined): attempt is Attempt<EmvAcsTest> =>
  hasState(attempt, "emv-acs-test", stateSchema);

export function requireEmvAcsTest(attempt: Attempt): Attempt<EmvAcsTest> {
  if (isEmvAcsTest(attempt)) return attempt;
  throw new UserError("This attempt is no test of an EMV ACS.", 409);
}

export const awaitsRreq = ({ status }: AcsTransaction): boolean => status === "C" || status === "D";
