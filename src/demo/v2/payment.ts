import { UserError } from "../../common/user-error.js";
import type { FormField } from "../../protocol/form.js";
import { CHANNELS } from "../../protocol/v2/message.js";
import type { OrderOutcome } from "../outcome.js";
import type { Payment, PaymentSetup, PaymentStatus } from "../payment.js";
import { authenticateBrowser, challengeForm, methodForm } from "./browser-flow.js";
import { cardholderInfoOf, type Order } from "./order.js";
import { pay } from "./play-case.js";
import type { ThreeDSServer } from "./three-ds-server.js";

const METHOD_SECONDS = 10;
const POLL_SECONDS = 2;

/** An order that is paid with EMV 3-D Secure. An app's is played by our own SDK, since a page cannot be an app. */
export class EmvPayment implements Payment {
  readonly order: Order;
  /** Resolves when the AReq has been answered, which is after the Method. */
  readonly begun: Promise<void>;
  private methodEndsAt: number | undefined;

  constructor(
    private readonly server: ThreeDSServer,
    private readonly setup: PaymentSetup,
  ) {
    this.order = server.open(setup.played, setup.returnUrl);
    this.begun = this.isInBrowser ? this.runMethod() : pay(server, this.order, setup.forShop);
    // The order's page shows a failure later, so it must not count as unhandled until then.
    this.begun.catch(() => {});
  }

  async status(): Promise<PaymentStatus> {
    const { order, setup, methodEndsAt } = this;
    const protocol = `EMV 3-D Secure ${order.version}`;
    if (methodEndsAt) {
      const { url, fields } = methodForm(order, `${setup.returnUrl}?order=${setup.id}`);
      const refreshSeconds = Math.max(0, Math.ceil((methodEndsAt - Date.now()) / 1000)) + 1;
      return { protocol, method: { url: setup.forBrowser(url), fields }, refreshSeconds };
    }
    await this.begun;
    // A challenge that the merchant refused still gets its RReq, and only then its verdict.
    const awaitsRreq = order.ares?.transStatus === "C" && !order.hasSentCreq && !order.calledBack.hasFired;
    if (order.outcome)
      return { protocol, outcome: await order.outcome, refreshSeconds: awaitsRreq ? POLL_SECONDS : undefined };
    if (this.isInBrowser && order.ares?.transStatus === "C") {
      const { url, fields } = challengeForm(order, setup.id);
      return { protocol, challenge: { url: setup.forBrowser(url), fields } };
    }
    const said = cardholderInfoOf(order.ares ?? {});
    return { protocol, waiting: said ?? "The issuer has not answered yet.", refreshSeconds: POLL_SECONDS };
  }

  async receive(form: FormField[]): Promise<OrderOutcome | undefined> {
    if (form.some(({ name }) => name === "threeDSMethodData")) {
      if (this.server.takeNotification(form) === this.order) await this.begun;
      return undefined;
    }
    if (!this.order.hasSentCreq) throw new UserError("This order never went to the ACS.");
    return this.server.takeCres(this.order, form);
  }

  private get isInBrowser(): boolean {
    return this.order.play.deviceChannel === CHANNELS.browser;
  }

  private async runMethod(): Promise<void> {
    if (this.order.methodUrl) {
      this.methodEndsAt = Date.now() + METHOD_SECONDS * 1000;
      await this.order.notified.wait(METHOD_SECONDS);
      this.methodEndsAt = undefined;
    }
    await authenticateBrowser(this.server, this.order);
  }
}
