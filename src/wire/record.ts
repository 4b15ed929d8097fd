import type { Attempt, Exchange } from "../log/model.js";
import { Masker } from "../protocol/mask.js";
import { peek, peekId } from "../protocol/peek.js";
import type { Reading } from "../protocol/read.js";
import type { Simulator } from "../simulator.js";
import { maskExchanges } from "./mask-exchange.js";

const LONGEST_KEY = 128;

export function maskerFor({ tables }: Simulator, run: string, card?: string | null): Masker {
  const table = tables.of(run);
  return new Masker((number) => table.isTestCard(number), card ?? "");
}

/** Notes on an attempt what a message says of it, so that it can be found. The first card and merchant stand. */
export function label(simulator: Simulator, attempt: Attempt, reading: Reading, card?: string): void {
  const masker = maskerFor(simulator, attempt.run, card ?? attempt.card);
  const key = (text: string | undefined): string | null =>
    text ? masker.identifier(text.slice(0, LONGEST_KEY)) : null;
  const messageId = key(peekId(reading));
  attempt.card ??= card ? masker.card(card) : null;
  attempt.merchantId ??= key(peek(reading, "Merchant.merID"));
  if (attempt.seq === undefined) attempt.messageId ??= messageId;
  if (messageId && messageId !== attempt.messageId) attempt.laterMessageId = messageId;
  if (reading.message?.type === "VEReq") return;
  attempt.merchantName = key(masker.text(peek(reading, "Merchant.name") ?? "")) ?? attempt.merchantName;
  attempt.xid = key(peek(reading, "Purchase.xid")) ?? attempt.xid;
}

/** Masks the exchanges and saves them with their attempt. Resolves when they are committed. */
export function record(simulator: Simulator, attempt: Attempt, ...exchanges: Exchange[]): Promise<void> {
  const masker = maskerFor(simulator, attempt.run, attempt.card);
  const masked = maskExchanges(exchanges, masker);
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
