import { setMaxListeners } from "node:events";
import { isError } from "../../common/finding.js";
import { UserError } from "../../common/user-error.js";
import { record } from "../../http/record.js";
import type { Simulator } from "../../http/simulator.js";
import type { Exchange } from "../../log/model.js";
import { textOf } from "../../protocol/v2/message.js";
import { label } from "../../purchase/v2/exchange.js";
import { type Purchase, scenarioOf } from "../../purchase/v2/purchase.js";
import { finish, waitFor } from "../../purchase/v2/waiting.js";
import { challengeFaultOf } from "../../scenarios/v2/scenario.js";
import { beginCallback, callBack } from "./post-rreq.js";
import { faultOf, type Rreq, rreqsFor } from "./rreq.js";

/** While a result is on its way its deadline is kept this near, so that a restart soon takes it up again. */
export const RESUME_SECONDS = 2;

const EXCUSED =
  "The simulator was stopped or overloaded, so this RReq is late or is sent again. No answer to it fails the case.";

interface Sending {
  attempt: Purchase;
  rreq?: Rreq;
  exchange?: Exchange;
}

/**
 * Takes each result to its 3DS Server. It never holds an attempt's turn while it waits for one: that server may report
 * its outcome before it answers.
 */
export class RreqSender {
  private readonly underWay = new Map<string, Promise<Purchase>>();
  private readonly stopping = new AbortController();

  constructor(readonly simulator: Simulator) {
    setMaxListeners(0, this.stopping.signal);
  }

  /** Resolves with the attempt once its RReqs are answered or given up on. Never await it within the attempt's turn. */
  deliver(attempt: Purchase): Promise<Purchase> {
    const delivery =
      this.underWay.get(attempt.id) ?? this.sendAll(attempt).finally(() => this.underWay.delete(attempt.id));
    this.underWay.set(attempt.id, delivery);
    return delivery;
  }

  /** For when nobody waits for the answer. After a failure the deadline runs out again. */
  dispatch(attempt: Purchase): void {
    this.deliver(attempt).catch((cause) => {
      if (!(cause instanceof UserError)) this.simulator.logger.error({ err: cause }, "an RReq failed");
    });
  }

  async stop(): Promise<void> {
    this.stopping.abort();
  }

  private async sendAll(concluded: Purchase): Promise<Purchase> {
    for (;;) {
      const { attempt, rreq, exchange } = await this.inTurn(concluded, (current) => this.begin(current));
      if (!rreq || !exchange) return attempt;
      await callBack(this.simulator, attempt, rreq, exchange, this.stopping.signal);
      concluded = await this.inTurn(attempt, (current) => this.end(current, rreq, exchange));
    }
  }

  private inTurn<Result>(attempt: Purchase, work: (current: Purchase) => Promise<Result>): Promise<Result> {
    // An RReq that was cut off by a stop is no fault of the 3DS Server's.
    if (this.stopping.signal.aborted) throw new UserError("The simulator is stopping.", 503);
    return this.simulator.log.withLock(attempt, work);
  }

  private async begin(attempt: Purchase): Promise<Sending> {
    const { state } = attempt;
    if (!state.result || attempt.awaits !== "rres") return { attempt };
    const { done = 0, isSending } = state.delivery ?? {};
    const rreq = rreqsFor(attempt, state.result)[done];
    const part = faultOf(attempt) && challengeFaultOf(scenarioOf(attempt));
    state.allowsErro ||= Boolean(part && (part.allowsErro || part.erro));
    if (!rreq) {
      finish(attempt);
      await this.simulator.log.save(attempt);
      return { attempt };
    }
    const exchange = beginCallback(attempt, rreq, rreq.expects === "erro" || done > 0);
    const isExcused = isSending || state.delivery?.isExcused;
    if (isExcused) exchange.note = EXCUSED;
    state.delivery = { ...state.delivery, done, isSending: true, isExcused };
    state.value = textOf(rreq.fields, "authenticationValue") ?? state.value;
    label(this.simulator, attempt, rreq.fields);
    waitFor(attempt, "rres", RESUME_SECONDS);
    await record(this.simulator, attempt, exchange);
    return { attempt, rreq, exchange };
  }

  private async end(attempt: Purchase, { expects }: Rreq, exchange: Exchange): Promise<Purchase> {
    const { state } = attempt;
    const { done = 0, hasFailed, isExcused } = state.delivery ?? {};
    const isWrong = exchange.findings.some(isError);
    state.delivery = { done: done + 1, hasFailed: hasFailed || (isWrong && expects === "rres"), isExcused };
    if (isWrong && isExcused) {
      exchange.findings = exchange.findings.map((finding) => ({ ...finding, severity: "warning" }));
      state.isOffPlan = true;
    }
    await record(this.simulator, attempt, exchange);
    return attempt;
  }
}
