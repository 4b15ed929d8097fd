import { maskExchange } from "../log/mask-exchange.js";
import { type Attempt, addKey, type Exchange } from "../log/model.js";
import { Masker } from "../masking/masker.js";
import type { Simulator } from "./simulator.js";

const LONGEST_KEY = 128;

/** What a message says of its attempt, by which the attempt can be found. */
export interface Labels {
  card?: string;
  merchantId?: string;
  merchantName?: string;
  keys?: Record<string, string | undefined>;
}

export function maskerFor({ tables }: Simulator, run: string, card?: string | null): Masker {
  const table = tables.of(run);
  return new Masker((number) => table.isTestCard(number), card ?? "");
}

/** Masks the labels and puts them on the attempt. Its first card and merchant id stand. */
export function addLabels(
  simulator: Simulator,
  attempt: Attempt,
  { card, merchantId, merchantName, keys = {} }: Labels,
): void {
  const masker = maskerFor(simulator, attempt.run, card ?? attempt.card);
  attempt.card ??= card ? masker.card(card) : null;
  attempt.merchantId ??= merchantId ? masker.identifier(merchantId).slice(0, LONGEST_KEY) : null;
  if (merchantName) attempt.merchantName = storedKey(masker, merchantName);
  for (const [name, value] of Object.entries(keys)) addKey(attempt, name, value && storedKey(masker, value));
}

/** An id as the log holds it, and so as it must be looked up. */
export const storedKey = (masker: Masker, value: string): string => masker.text(value).slice(0, LONGEST_KEY);

/** Masks the attempt and the exchanges, and saves them. Resolves when they are committed. */
export function record(simulator: Simulator, attempt: Attempt, ...exchanges: Exchange[]): Promise<void> {
  const masker = maskerFor(simulator, attempt.run, attempt.card);
  const masked = exchanges.map((exchange) => maskExchange(exchange, masker));
  attempt.findings = attempt.findings.map((finding) => masker.finding(finding));
  attempt.subject &&= masker.text(attempt.subject);
  attempt.skipReason &&= masker.text(attempt.skipReason);
  const committed = simulator.log.save(attempt, ...masked);
  for (const [index, exchange] of exchanges.entries()) exchange.seq = masked[index]?.seq;
  if (simulator.logger.isLevelEnabled("debug")) {
    for (const { from, to, request, response, findings } of masked) {
      const facts = { run: attempt.run, case: attempt.caseId, attempt: attempt.id, findings: findings.length };
      simulator.logger.debug(facts, `${from} to ${to}: ${request.name}, ${response?.name ?? "no answer"}`);
    }
  }
  return committed;
}
