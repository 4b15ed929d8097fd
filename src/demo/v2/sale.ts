import { UserError } from "../../common/user-error.js";
import type { FormField } from "../../protocol/form.js";
import { CHANNELS, textOf } from "../../protocol/v2/message.js";
import type { Counter, Sale, Stage } from "../sale.js";
import type { Settled } from "../settlement.js";
import { authenticateBrowser, challengeForm, methodForm } from "./browser.js";
import type { Order } from "./order.js";
import { pay } from "./pay.js";
import type { ThreeDSServer } from "./server.js";

const METHOD_SECONDS = 10;
const POLL_SECONDS = 2;

/** An order that is paid with EMV 3-D Secure. An app's is played by our own SDK, since a page cannot be an app. */
export class EmvSale implements Sale {
  readonly order: Order;
  /** Resolves when the AReq has been answered, which is after the Method. */
  readonly begun: Promise<void>;
  private methodEndsAt: number | undefined;

  constructor(
    private readonly server: ThreeDSServer,
    private readonly counter: Counter,
  ) {
    this.order = server.open(counter.played, counter.returnUrl);
    this.begun = this.isInBrowser ? this.runMethod() : pay(server, this.order, counter.forShop);
    // The order's page shows a failure. There may be nobody on it.
    this.begun.catch(() => {});
  }

  async stage(): Promise<Stage> {
    const { order, counter, methodEndsAt } = this;
    const protocol = `EMV 3-D Secure ${order.version}`;
    if (methodEndsAt) {
      const { url, fields } = methodForm(order, `${counter.returnUrl}?order=${counter.id}`);
      const refreshSeconds = Math.max(0, Math.ceil((methodEndsAt - Date.now()) / 1000)) + 1;
      return { protocol, method: { url: counter.forBrowser(url), fields }, refreshSeconds };
    }
    await this.begun;
    // A challenge that the merchant refused still gets its RReq, and only then its verdict.
    const awaitsRreq = order.ares?.transStatus === "C" && !order.hasSentCreq && !order.calledBack.hasFired;
    if (order.settlement)
      return { protocol, settlement: await order.settlement, refreshSeconds: awaitsRreq ? POLL_SECONDS : undefined };
    if (this.isInBrowser && order.ares?.transStatus === "C") {
      const { url, fields } = challengeForm(order, counter.id);
      return { protocol, challenge: { url: counter.forBrowser(url), fields } };
    }
    const said = ["cardholderInfo", "cardholderInfo.text"].map((path) => textOf(order.ares ?? {}, path)).find(Boolean);
    return { protocol, waiting: said ?? "The issuer has not answered yet.", refreshSeconds: POLL_SECONDS };
  }

  async receive(form: FormField[]): Promise<Settled | undefined> {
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
