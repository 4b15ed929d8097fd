import { randomUUID } from "node:crypto";
import type { Finding } from "../../../common/finding.js";
import { isError } from "../../../common/finding.js";
import type { Simulator } from "../../../http/simulator.js";
import type { Exchange } from "../../../log/model.js";
import type { Attempt } from "../../../verdict/attempt.js";
import type { Clock } from "../../../verdict/clock.js";
import type { Doubt, Outage } from "../../../verdict/expectations.js";
import { expectationOf, leaveInconclusive, meet, violate } from "../../../verdict/expectations.js";
import { excuse } from "../../../verdict/timeouts.js";
import { announceChange } from "./live-test.js";
import type { PlannedPurchase } from "./plan.js";
import { emvAcsCaseOf, evidenceFor, purchaseAt, purchasesOf } from "./plan.js";
import type { AcsTransaction, EmvAcsTest, Evidence } from "./state.js";
import { EVIDENCE } from "./state.js";

/** What a faulty message costs, by its type, and the requirements behind the rules that have one. */
const MESSAGE_HARMS = {
  ARes: "The DS or the SDK refuses the ARes, and the purchase is not authenticated.",
  RReq: "The DS refuses the RReq, and the merchant never gets the result.",
  CRes: "The SDK or the merchant refuses the CRes, and the challenge is lost.",
  Erro: "The receiver cannot tell what was refused, or why.",
  Method: "The merchant cannot tell that the 3DS Method has run.",
};
const REQUIREMENTS: Record<string, string> = {
  "transaction.id": "212",
  "transaction.version": "320",
  "field.empty": "309",
  "http.id-header": "468, 469",
};

export const asWarning = (finding: Finding): Finding => ({ ...finding, severity: "warning" });

function explained(finding: Finding, where: string, harm: string, req: string | undefined): Finding {
  const cited = req && !finding.message.includes("[Req") ? ` [Req ${req}]` : "";
  return { ...finding, message: `${where}: ${finding.message}${cited}${isError(finding) ? ` The harm: ${harm}` : ""}` };
}

/** Judges one purchase of an attempt, under the attempt's lock. Each method that takes findings gives them back as they are to be logged. */
export class PurchaseJudge {
  readonly purchase: PlannedPurchase;
  readonly transaction: AcsTransaction;
  /** Those to record with the change. */
  readonly exchanges: Exchange[] = [];

  constructor(
    readonly clock: Clock,
    readonly attempt: Attempt<EmvAcsTest>,
    number: number,
  ) {
    this.purchase = purchaseAt(attempt, number);
    attempt.state.transactions[number] ??= { known: { threeDSServerTransID: randomUUID() }, seen: [] };
    this.transaction = attempt.state.transactions[number];
  }

  /** For what is wrong with a message in any case. */
  message(name: Evidence, type: keyof typeof MESSAGE_HARMS, findings: Finding[]): Finding[] {
    const where = `The ${type === "Method" ? "Method's notification" : type}, in ${this.purchase.version}`;
    const all = findings.map((each) => explained(each, where, MESSAGE_HARMS[type], REQUIREMENTS[each.rule]));
    return this.count(name, all);
  }

  /** For what is not as the case expects. */
  behaviour(name: Evidence, findings: Finding[]): Finding[] {
    const { version, title, isAdvisory } = this.purchase;
    const { harm, req } = emvAcsCaseOf(this.attempt);
    if (this.transaction.isOffCase) return [];
    const isExcused = isAdvisory && name !== "acs-answer" && findings.some(isError);
    if (isExcused) this.expectNothingMore();
    const where = `In ${version}${title ? ` (${title})` : ""}`;
    const all = findings.map((each) => explained(isExcused ? asWarning(each) : each, where, harm, req));
    return this.count(name, all);
  }

  /** For a fault that a restart or a lag of the simulator could have caused. */
  timed(name: Evidence, finding: Finding, outage: Outage | undefined = this.outage()): Finding[] {
    if (!outage) return this.behaviour(name, [finding]);
    if (this.transaction.isOffCase) return [];
    this.transaction.isOffCase = true;
    return [excuse(this.attempt, name, outage, finding)];
  }

  /** For a message that came at `at`, and had `seconds` from `since`. It counts only if it was surely in time. */
  within(name: Evidence, since: number, seconds: number, at: number, late: Finding): Finding[] {
    const ruling = this.clock.within(since, seconds * 1000, at);
    if (ruling === "met") return [];
    return ruling === "violated" ? this.timed(name, late) : this.timed(name, late, ruling);
  }

  /** For an ACS that gave no message at all. That is an error after an edited AReq too. */
  unanswered(name: Evidence, finding: Finding): Finding[] {
    this.transaction.isUnanswered = true;
    const outage = finding.rule === "acs.slow" ? this.outage() : undefined;
    if (outage) return this.timed(name, finding, outage);
    const { version, title } = this.purchase;
    const harm = "The purchase is not authenticated, and the shopper waits for nothing.";
    return this.count(name, [explained(finding, `In ${version}${title ? ` (${title})` : ""}`, harm, undefined)]);
  }

  /** The attempt can still fail, but can no longer pass. */
  leaveCase(name: Evidence, why: Doubt): void {
    this.transaction.isOffCase = true;
    leaveInconclusive(this.attempt, name, why);
  }

  see(name: Evidence): void {
    if (!this.hasSeen(name)) this.transaction.seen.push(name);
  }

  hasSeen(name: Evidence): boolean {
    return this.transaction.seen.includes(name);
  }

  expectNothingMore(): void {
    for (const name of evidenceFor(this.purchase)) this.see(name);
  }

  private outage(): Outage | undefined {
    const { sent, rreq } = this.transaction;
    // An ACS may give up on the RRes after 5 s.
    const rresTook = rreq && this.purchase.rres !== "silence" ? (rreq.answeredAt ?? Date.now()) - rreq.earliestAt : 0;
    return this.clock.outageSince(sent?.at ?? this.attempt.startedAt) ?? (rresTook > 4500 ? "lag" : undefined);
  }

  private count(name: Evidence, findings: Finding[]): Finding[] {
    const fault = findings.find(isError);
    if (!fault) return findings;
    this.transaction.hasFailed = true;
    if (expectationOf(this.attempt, name)?.status !== "violated") violate(this.attempt, name, fault);
    return findings;
  }
}

function meetWhatAllHaveShown(attempt: Attempt<EmvAcsTest>): void {
  const missing = purchasesOf(attempt).flatMap((purchase) =>
    evidenceFor(purchase).filter((name) => !attempt.state.transactions[purchase.number]?.seen.includes(name)),
  );
  for (const name of EVIDENCE) if (!missing.includes(name)) meet(attempt, name);
}

/** Runs `work` on the purchase as it is stored now, and records the attempt with the judge's exchanges. */
export function judgePurchase<Result>(
  { log, clock }: Simulator,
  attempt: Attempt<EmvAcsTest>,
  number: number,
  work: (judge: PurchaseJudge) => Result,
): Promise<Result> {
  return log.withLock(attempt, async (current) => {
    const judge = new PurchaseJudge(clock, current, number);
    const result = work(judge);
    meetWhatAllHaveShown(current);
    await log.record(current, ...judge.exchanges);
    announceChange(current, number);
    return result;
  });
}
