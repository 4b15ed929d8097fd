import { LRUCache } from "lru-cache";
import type { OutcomeResult } from "../../acquirer/outcome.js";
import { RangeCache } from "../../clients/v2/card-ranges.js";
import { DsClient } from "../../clients/v2/ds-client.js";
import type { LinkOptions } from "../../clients/v2/link.js";
import { type ApiClient, runPath } from "../../http/api-client.js";
import type { TlsOptions } from "../../http/client.js";
import type { FormField } from "../../protocol/form.js";
import type { Content, HttpResponse } from "../../protocol/protocol.js";
import { buildErro } from "../../protocol/v2/erro.js";
import { readField, readMethodData } from "../../protocol/v2/form.js";
import { jsonAnswer, readJson } from "../../protocol/v2/http.js";
import { type Fields, idsOf, textOf } from "../../protocol/v2/message.js";
import { LATEST, type Version } from "../../protocol/v2/versions.js";
import type { CaseInfo } from "../../scenarios/catalogue.js";
import type { EmvPlay } from "../../scenarios/v2/describe.js";
import { DEMO_PRICE } from "../gateway.js";
import type { Decision, OrderOutcome } from "../outcome.js";
import { areqOf } from "./areq.js";
import { ALL_CHECKS, type EnabledChecks, errorsNoticed } from "./enabled-checks.js";
import { payAtGateway } from "./gateway-flow.js";
import { decideBy, decline, newOrder, type Order, unauthenticated } from "./order.js";
import { answerRreq } from "./results.js";

const MOST_ORDERS = 2000;

export interface Setup {
  api: ApiClient;
  run: string;
  /** The threeDSServerURL. Whoever listens there passes each body to `takeRreq`. */
  resultsUrl: string;
  /** In its place, for a case that needs HTTPS. */
  secureResultsUrl?: string;
  /** The highest version that the 3DS Server speaks. */
  version?: Version;
  enabled?: EnabledChecks;
}

/** Our own 3DS Server. It reaches the simulator over HTTP, as any other does. */
export class ThreeDSServer {
  readonly enabled: EnabledChecks;
  readonly link: LinkOptions;
  private readonly version: Version;
  private readonly ds: DsClient;
  private readonly cache: RangeCache;
  private firstLoad: Promise<string> | undefined;
  private readonly orders = new LRUCache<string, Order>({ max: MOST_ORDERS });

  private constructor(
    readonly setup: Setup,
    readonly tls: TlsOptions,
  ) {
    this.enabled = setup.enabled ?? ALL_CHECKS;
    this.link = {
      tls,
      timerSeconds: this.enabled.timerSeconds,
      errorsIn: (findings) => errorsNoticed(this.enabled, findings),
    };
    this.version = setup.version ?? LATEST;
    this.ds = new DsClient(`${setup.api.url}/3DS2/DS/${encodeURIComponent(setup.run)}`, this.link);
    this.cache = new RangeCache(this.ds, this.version);
  }

  static async connect(setup: Setup): Promise<ThreeDSServer> {
    const { api } = setup;
    const identity = api.url.startsWith("https:") ? await api.text("/certs/client.pem") : undefined;
    return new ThreeDSServer(setup, { ...api.tls, cert: identity, key: identity });
  }

  /** Loads the card ranges that later purchases use. */
  refreshRanges(): Promise<string> {
    return this.cache.refresh();
  }

  /** A DS takes one full load an hour, so the cases of card ranges and the purchases share it. */
  loadRangesOnce(): Promise<string> {
    this.firstLoad ??= this.refreshRanges();
    return this.firstLoad;
  }

  /** Plays a case of card ranges. One with an unusual PRes has a cache of its own. */
  async tryRanges({ ranges, dsQuery }: EmvPlay): Promise<string> {
    if (ranges === "all") return this.loadRangesOnce();
    if (ranges === "changes") return `${await this.loadRangesOnce()} ${await this.refreshRanges()}`;
    const cache = new RangeCache(this.ds, this.version, dsQuery);
    const loaded = await cache.refresh();
    return ranges === "large" ? `${loaded} ${await cache.refresh()}` : loaded;
  }

  open(each: Partial<CaseInfo>, returnUrl: string): Order {
    const order = newOrder(each, returnUrl, this.cache.find(each.card ?? ""), this.version, this.enabled);
    this.orders.set(order.id, order);
    return order;
  }

  /** Takes what the Method's page posts. */
  takeNotification(form: FormField[]): Order | undefined {
    const order = this.orderOf(readMethodData(form, "notification").fields);
    order?.notified.fire();
    return order;
  }

  /** Sends the AReq. The order then has an outcome, or is turned away, or goes on by its ARes with C or D. */
  async authenticate(order: Order, device: Fields): Promise<void> {
    order.isTurnedAway = order.canFallBack && !order.isInRange;
    if (order.isTurnedAway) return;
    const threeDSServerURL = (order.play.needsHttps && this.setup.secureResultsUrl) || this.setup.resultsUrl;
    const areq = areqOf(order, threeDSServerURL, { ...device, ...order.areq }, this.enabled);
    const { fields, problem, isRefused } = await this.ds.ask(areq, "ARes");
    order.ares = fields;
    order.transaction = { ...idsOf(fields), acsDecConInd: fields.acsDecConInd, ...areq };
    order.isTurnedAway = order.canFallBack && !problem && fields.transStatus === "U";
    if (problem) this.decide(order, isRefused ? decline(problem) : unauthenticated(order, problem));
    else if (!order.isTurnedAway && !/^[CD]$/.test(textOf(fields, "transStatus") ?? ""))
      this.decide(order, decideBy(order, fields, this.enabled));
    order.answered.fire();
    await order.outcome;
  }

  async takeRreq(content: Content): Promise<HttpResponse> {
    const { fields } = readJson(content, { types: [] });
    const order = this.orderOf(fields);
    if (!order) return jsonAnswer(buildErro({ code: "301", detail: "threeDSServerTransID" }, "S", fields));
    // An RReq may overtake its ARes.
    await order.answered.wait(this.enabled.timerSeconds);
    const answer = answerRreq(order, content, this.enabled);
    // No CRes follows a decoupled authentication, nor a timeout.
    if (order.ares?.transStatus === "D" || order.result?.transStatusReason === "14") this.finish(order);
    return answer;
  }

  /** Takes the form that the browser brought back. */
  takeCres(order: Order, form: FormField[]): Promise<OrderOutcome> {
    if (!this.enabled.checks.includes("repeated CRes")) order.outcome = undefined;
    const { fields, findings } = readField(form, "cres", { types: ["CRes", "Erro"], transaction: order.transaction });
    return this.finish(order, errorsNoticed(this.enabled, findings).length === 0 ? fields : undefined);
  }

  /** A CRes only says that the challenge is over: it is unsigned, and anyone can post one. */
  finish(order: Order, cres?: Fields): Promise<OrderOutcome> {
    const trustsCres = !this.enabled.checks.includes("result from the RReq alone") && cres?.transStatus === "Y";
    const result = trustsCres ? { ...order.result, ...cres, eci: order.scheme.eci.authenticated } : order.result;
    return this.decide(order, result ? decideBy(order, result, this.enabled) : decline("No sound RReq came."));
  }

  /** The first decision stands. */
  decide(order: Order, decision: Decision): Promise<OrderOutcome> {
    order.outcome ??= this.report(order, decision);
    // A failure reaches whoever awaits the outcome later, and must not count as unhandled until then.
    order.outcome.catch(() => {});
    return order.outcome;
  }

  private async report(order: Order, decided: Decision): Promise<OrderOutcome> {
    const { id, card, play } = order;
    if (play.messageCategory === "02") return decided;
    const { decision, eci, cavv } = decided;
    if (order.gateway && decision === "authorize") return payAtGateway(this, order, decided);
    const namesDs = cavv && this.enabled.checks.includes("dsTransID in the authorization");
    const ids = { threeDSServerTransID: id, dsTransID: namesDs ? order.transaction.dsTransID : undefined };
    const outcome = { pan: card, ...ids, decision, eci, authenticationValue: cavv, ...DEMO_PRICE };
    return {
      ...decided,
      judged: await this.setup.api.json<OutcomeResult>(`${runPath(this.setup.run)}/outcomes`, outcome),
    };
  }

  private orderOf(message: Fields): Order | undefined {
    return this.orders.get(textOf(message, "threeDSServerTransID") ?? "");
  }
}
