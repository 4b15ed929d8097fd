import { type Finding, warning } from "../../common/finding.js";
import type { Call } from "../../http/call.js";
import { strayAttemptOf } from "../../http/call.js";
import type { Simulator } from "../../http/simulator.js";
import type { Exchange } from "../../log/model.js";
import type { ProtocolError } from "../../protocol/v1/errors.js";
import { peek, peekType } from "../../protocol/v1/peek.js";
import type { Reading } from "../../protocol/v1/read.js";
import { label } from "../../purchase/v1/exchange.js";
import type { Purchase } from "../../purchase/v1/purchase.js";
import { newPurchase } from "../../purchase/v1/purchase.js";
import { expectationsOf } from "../../scenarios/v1/expectations.js";
import { CARD_RANGE_CASE, UNLISTED_CASE } from "../../scenarios/v1/mpi-cases.js";
import type { Table } from "../../scenarios/v1/table.js";
import type { Attempt } from "../../verdict/attempt.js";
import { newAttempt } from "../../verdict/attempt.js";

/** A request to the DS, decoded and checked. */
export interface Request {
  call: Call;
  reading: Reading;
  exchange: Exchange;
  /** False where its run was refused. */
  hasRun: boolean;
  /** The Error that it gets, if it is faulty. */
  refusal: ProtocolError | undefined;
}

/** A request with its attempt. */
export interface MatchedRequest<State = unknown> extends Request {
  attempt: Attempt<State>;
}

function checkNearMiss(table: Table, card: string): Finding[] {
  const near = table.nearMiss(card);
  if (!near?.card) return [];
  return [
    warning("card.near-miss", "VEReq.pan", {
      message: `This card is in no table, but it is one digit from the card of ${near.id}.`,
      actual: card,
      expected: near.card,
      fix: `For ${near.id}, copy its card from the test log.`,
    }),
  ];
}

/** Picks the case of a request, however broken, and begins an attempt of it. */
export function matchAttempt(simulator: Simulator, request: Request): MatchedRequest {
  const { call, reading, exchange, hasRun, refusal } = request;
  const table = simulator.tables.of(call.run).v1;
  const card = /^\d{13,19}$/.exec(peek(reading, "pan")?.replace(/[\s.-]/g, "") ?? "")?.[0];
  const isCardRanges = hasRun && peekType(reading)?.toUpperCase() === "CRREQ";
  const scenario = card && hasRun && !isCardRanges ? table.scenarioFor(card) : undefined;
  const attempt: Attempt<Purchase | null> = isCardRanges
    ? newAttempt(call.run, CARD_RANGE_CASE.id, null, expectationsOf(CARD_RANGE_CASE))
    : scenario
      ? newPurchase(call.run, scenario)
      : strayAttemptOf(call, null);
  if (card && scenario === UNLISTED_CASE) exchange.findings.push(...checkNearMiss(table, card));
  label(simulator, attempt, reading, card);
  if (attempt.state && reading.message && !refusal) {
    const masker = simulator.log.maskerFor(call.run, card);
    attempt.state.acqBIN = reading.message.text("Merchant.acqBIN");
    attempt.state.merID = masker.identifier(reading.message.text("Merchant.merID") ?? "");
  }
  return { attempt, ...request };
}
