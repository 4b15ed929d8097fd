import { randomUUID } from "node:crypto";
import { UserError } from "../common/user-error.js";
import { ApiClient } from "../http/api-client.js";
import type { Simulator } from "../http/simulator.js";
import type { Content, HttpResponse } from "../protocol/protocol.js";
import type { CaseInfo } from "../scenarios/catalogue.js";
import { sellWithMpi } from "./mpi-sale.js";
import type { Counter, Sale } from "./sale.js";
import { Mpi } from "./v1/mpi.js";
import { EmvSale } from "./v2/sale.js";
import { ThreeDSServer } from "./v2/server.js";

/** The shop has a run of its own, so that it never passes a user's case. */
export const SHOP_RUN = "demo-shop";
export const RETURN_PATH = "/shop/return";
export const RESULTS_PATH = "/shop/results";
const MOST_ORDERS = 1000;

const moved = (url: string, from: string, to: string): string =>
  url.startsWith(`${from}/`) ? to + url.slice(from.length) : url;

/** The demo shop's back office. Like any shop's session, an open order does not survive a restart. */
export class Shop {
  private readonly sales = new Map<string, { played: CaseInfo; sale: Sale }>();
  private server: ThreeDSServer | undefined;

  constructor(private readonly simulator: Simulator) {}

  /** `baseUrl` is where the shopper's browser reaches the simulator. Returns the order's id. */
  async sell(played: CaseInfo, baseUrl: string): Promise<string> {
    const id = randomUUID();
    const sale = await this.begin({
      id,
      played,
      returnUrl: baseUrl + RETURN_PATH,
      forBrowser: (url) => moved(url, this.origin, baseUrl),
      forShop: (url) => this.origin + url.slice(url.indexOf("/3DS2/")),
    });
    const [oldest = ""] = this.sales.keys();
    if (this.sales.size >= MOST_ORDERS) this.sales.delete(oldest);
    this.sales.set(id, { played, sale });
    return id;
  }

  find(id: string): { played: CaseInfo; sale: Sale } {
    const found = this.sales.get(id);
    if (!found)
      throw new UserError("The demo shop does not know this order. It forgets its orders when it restarts.", 404);
    return found;
  }

  async takeRreq(content: Content): Promise<HttpResponse> {
    return (await this.threeDSServer()).takeRreq(content);
  }

  private async begin(counter: Counter): Promise<Sale> {
    const { emv, afterEmv } = counter.played;
    if (emv?.ranges) {
      const note = await (await this.threeDSServer()).tryRanges(emv);
      return { stage: async () => ({ note }), receive: async () => undefined };
    }
    if (emv || afterEmv) {
      const server = await this.threeDSServer();
      await server.refreshRanges();
      const sale = new EmvSale(server, counter);
      if (afterEmv) await sale.begun;
      if (!sale.order.isTurnedAway) return sale;
    }
    return sellWithMpi(await Mpi.connect(this.api, SHOP_RUN), counter);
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
