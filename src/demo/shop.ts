import { randomUUID } from "node:crypto";
import { LRUCache } from "lru-cache";
import { UserError } from "../common/user-error.js";
import { ApiClient } from "../http/api-client.js";
import type { Simulator } from "../http/simulator.js";
import type { Content, HttpResponse } from "../protocol/protocol.js";
import type { CaseInfo } from "../scenarios/catalogue.js";
import type { Payment, PaymentSetup } from "./payment.js";
import { Mpi } from "./v1/mpi.js";
import { startMpiPayment } from "./v1/payment.js";
import { EmvPayment } from "./v2/payment.js";
import { ThreeDSServer } from "./v2/three-ds-server.js";

/** The shop has a run of its own, so that it never passes a user's case. */
export const SHOP_RUN = "demo-shop";
export const RETURN_PATH = "/shop/return";
export const RESULTS_PATH = "/shop/results";
const MOST_ORDERS = 1000;

const withBase = (url: string, from: string, to: string): string =>
  url.startsWith(`${from}/`) ? to + url.slice(from.length) : url;

/** The demo shop's orders. Like any shop's session, an open order does not survive a restart. */
export class Shop {
  private readonly payments = new LRUCache<string, { played: CaseInfo; payment: Payment }>({ max: MOST_ORDERS });
  private server: ThreeDSServer | undefined;

  constructor(private readonly simulator: Simulator) {}

  /** `baseUrl` is where the shopper's browser reaches the simulator. Returns the order's id. */
  async sell(played: CaseInfo, baseUrl: string): Promise<string> {
    const id = randomUUID();
    const payment = await this.begin({
      id,
      played,
      returnUrl: baseUrl + RETURN_PATH,
      forBrowser: (url) => withBase(url, this.origin, baseUrl),
      forShop: (url) => this.origin + url.slice(url.indexOf("/3DS2/")),
    });
    this.payments.set(id, { played, payment });
    return id;
  }

  find(id: string): { played: CaseInfo; payment: Payment } {
    const found = this.payments.get(id);
    if (!found)
      throw new UserError("The demo shop does not know this order. It forgets its orders when it restarts.", 404);
    return found;
  }

  async takeRreq(content: Content): Promise<HttpResponse> {
    return (await this.threeDSServer()).takeRreq(content);
  }

  private async begin(setup: PaymentSetup): Promise<Payment> {
    const { emv, afterEmv } = setup.played;
    if (emv?.ranges) {
      const note = await (await this.threeDSServer()).tryRanges(emv);
      return { status: async () => ({ note }), receive: async () => undefined };
    }
    if (emv || afterEmv) {
      const server = await this.threeDSServer();
      await server.refreshRanges();
      const payment = new EmvPayment(server, setup);
      if (afterEmv) await payment.begun;
      if (!payment.order.isTurnedAway) return payment;
    }
    return startMpiPayment(await Mpi.connect(this.api, SHOP_RUN), setup);
  }

  private async threeDSServer(): Promise<ThreeDSServer> {
    if (this.server) return this.server;
    const server = await ThreeDSServer.connect({
      api: this.api,
      run: SHOP_RUN,
      resultsUrl: this.origin + RESULTS_PATH,
    });
    // Another order may have connected meanwhile, and all must share one.
    this.server ??= server;
    return this.server;
  }

  private get origin(): string {
    const { origins, settings } = this.simulator;
    return settings.clientCerts === "optional" ? origins.http : origins.https;
  }

  private get api(): ApiClient {
    const { settings, pki } = this.simulator;
    return new ApiClient({ url: this.origin, token: settings.token, ca: pki.tlsCa });
  }
}
