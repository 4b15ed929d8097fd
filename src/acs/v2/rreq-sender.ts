import { setMaxListeners } from "node:events";
import { UserError } from "../../common/user-error.js";
import type { Simulator } from "../../http/simulator.js";
import type { Exchange } from "../../log/model.js";
import { textOf } from "../../protocol/v2/message.js";
import type { Purchase } from "../../purchase/v2/purchase.js";
import { isEmvPurchase, issuerOf } from "../../purchase/v2/purchase.js";
import type { Attempt } from "../../verdict/attempt.js";
import { addKey } from "../../verdict/attempt.js";
import { meet } from "../../verdict/expectations.js";
import { judgeAnswer } from "../../verdict/timeouts.js";
import { judgeForgery } from "./forged-rreq.js";
import { exchangeWithDs, postToDs } from "./issuer/rreq.js";
import { beginCallback, callBack, rresSecondsOf } from "./post-rreq.js";
import type { Rreq } from "./rreq.js";
import { rreqsFor } from "./rreq.js";

const LOOK_EVERY = 100;

interface Sending {
  attempt: Purchase;
  rreq?: Rreq;
  exchange?: Exchange;
}

/**
 * Empties the outbox: it takes each result to its 3DS Server. It never holds an attempt's lock while it waits for one,
 * since that server may report its outcome before it answers.
 */
export class RreqSender {
  private readonly underWay = new Map<string, Promise<Purchase>>();
  private readonly stopping = new AbortController();
  private timer: NodeJS.Timeout | undefined;

  constructor(readonly simulator: Simulator) {
    setMaxListeners(0, this.stopping.signal);
  }

  /** Sends the RReqs that no request waits for: those of a timeout, and those that a stop or a full disk left behind. */
  start(): void {
    this.timer = setInterval(() => this.look(), LOOK_EVERY).unref();
  }

  stop(): void {
    clearInterval(this.timer);
    this.stopping.abort();
  }

  /** Resolves with the attempt once its RReqs are answered or given up on. Never await it under the attempt's lock. */
  deliver(attempt: Purchase): Promise<Purchase> {
    const delivery =
      this.underWay.get(attempt.id) ?? this.sendAll(attempt).finally(() => this.underWay.delete(attempt.id));
    this.underWay.set(attempt.id, delivery);
    return delivery;
  }

  private look(): void {
    const { log, logger } = this.simulator;
    const report = (cause: unknown): void => {
      if (!(cause instanceof UserError)) logger.error({ err: cause }, "an RReq failed");
    };
    const send = async (attempt: Attempt): Promise<unknown> => isEmvPurchase(attempt) && this.deliver(attempt);
    try {
      if (!log.failure)
        for (const attempt of log.attempts.withOutbox(this.underWay.keys())) send(attempt).catch(report);
    } catch (cause) {
      report(cause);
    }
  }

  private async sendAll(purchase: Purchase): Promise<Purchase> {
    for (let latest = purchase; ; ) {
      const { attempt, rreq, exchange } = await this.withLock(latest, (current) => this.begin(current));
      if (!rreq || !exchange) return attempt;
      let hasArrived = false;
      if (issuerOf(attempt)) await postToDs(this.simulator, attempt, exchange, this.stopping.signal);
      else hasArrived = await callBack(this.simulator, attempt, rreq, exchange, this.stopping.signal);
      latest = await this.withLock(attempt, (current) => {
        if (rreq.expects === "refusal") judgeForgery(current, exchange, hasArrived);
        else this.judgeAnswer(current, exchange);
        return this.end(current, exchange);
      });
    }
  }

  private withLock<Result>(attempt: Purchase, work: (current: Purchase) => Promise<Result>): Promise<Result> {
    // An RReq that was cut off by a stop is no fault of the 3DS Server's.
    if (this.stopping.signal.aborted) throw new UserError("The simulator is stopping.", 503);
    return this.simulator.log.withLock(attempt, work);
  }

  /** The RReq is logged before it leaves, so that a crash cannot hide it. */
  private async begin(attempt: Purchase): Promise<Sending> {
    if (!attempt.outbox) return { attempt };
    const { done } = attempt.outbox;
    const rreq = rreqsFor(attempt)[done];
    const isFaulty = rreq?.expects === "any" ? done > 0 : rreq?.expects !== "rres";
    const exchange =
      rreq && (issuerOf(attempt) ? exchangeWithDs(attempt, rreq.fields) : beginCallback(attempt, rreq, isFaulty));
    if (rreq) addKey(attempt, "acsTransID", textOf(rreq.fields, "acsTransID"));
    else this.closeOutbox(attempt);
    await this.simulator.log.record(attempt, ...(exchange ? [exchange] : []));
    return { attempt, rreq, exchange };
  }

  private judgeAnswer(attempt: Purchase, exchange: Exchange): void {
    // After an outage the 3DS Server may have closed the transaction, or may get this RReq for the second time.
    exchange.findings = judgeAnswer(this.simulator.clock, attempt, "rres", exchange, rresSecondsOf(attempt));
  }

  private async end(attempt: Purchase, exchange: Exchange): Promise<Purchase> {
    attempt.outbox = { done: (attempt.outbox?.done ?? 0) + 1 };
    if (attempt.outbox.done >= rreqsFor(attempt).length) this.closeOutbox(attempt);
    await this.simulator.log.record(attempt, exchange);
    return attempt;
  }

  private closeOutbox(attempt: Purchase): void {
    attempt.outbox = null;
    meet(attempt, "rres");
  }
}
