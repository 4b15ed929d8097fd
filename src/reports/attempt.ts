import type { Finding } from "../common/finding.js";
import type { Attempt, Verdict } from "../verdict/attempt.js";
import { isOutcomeChecked, verdictOf } from "../verdict/attempt.js";
import { EXPECTATIONS } from "../verdict/expectation-names.js";
import type { Doubt, Expectation } from "../verdict/expectations.js";
import { awaitsOf, reasonOf } from "../verdict/reason.js";
import type { PaymentSummary } from "./payments.js";
import { summarizePayments } from "./payments.js";

/** An expectation as the API gives it. */
export interface ExpectationSummary {
  name: string;
  what: string;
  status: Expectation["status"];
  /** Of one that is met: the place of its exchange in the attempt, from 1. */
  exchange?: number;
  /** Of one that is violated: the rule of its finding. */
  rule?: string;
  why?: Doubt;
}

/** An attempt as the API gives it. */
export interface AttemptSummary {
  id: string;
  run: string;
  case: string;
  verdict: Verdict;
  awaits: string | null;
  reason: string | null;
  expectations: ExpectationSummary[];
  outcomeChecked: boolean;
  outcomeInferred: boolean;
  subject: string | null;
  startedAt: string;
  updatedAt: string;
  card: string | null;
  merchantId: string | null;
  merchantName: string | null;
  /** The ids by which it is found. */
  keys: Record<string, string[]>;
  payments: PaymentSummary[];
  findings: Finding[];
}

export function summarizeAttempt(attempt: Attempt): AttemptSummary {
  const { id, run, caseId, card, merchantId, merchantName, subject, keys, findings } = attempt;
  return {
    id,
    run,
    case: caseId,
    verdict: verdictOf(attempt),
    awaits: awaitsOf(attempt),
    reason: reasonOf(attempt),
    expectations: attempt.expectations.map(({ since: _, ...each }) => ({
      ...each,
      what: EXPECTATIONS[each.name].what,
    })),
    outcomeChecked: isOutcomeChecked(attempt),
    outcomeInferred: attempt.outcome === "inferred",
    startedAt: new Date(attempt.startedAt).toISOString(),
    updatedAt: new Date(attempt.updatedAt).toISOString(),
    card,
    merchantId,
    merchantName,
    subject,
    keys,
    payments: summarizePayments(attempt),
    findings,
  };
}
