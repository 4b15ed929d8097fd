import type { X509Certificate } from "node:crypto";
import type { OutcomeResult } from "../../acquirer/outcome.js";
import type { Outcome } from "../../acquirer/outcome-schema.js";
import { CHECKS, type Check, replyOf, runChecks, type Sent } from "../../clients/v1/checks.js";
import { crreqFields, pareqFields, vereqFields } from "../../clients/v1/requests.js";
import { type Finding, isError } from "../../common/finding.js";
import { messageOf } from "../../common/user-error.js";
import { CHOSEN } from "../../http/allowed-hosts.js";
import { type ApiClient, runPath } from "../../http/api-client.js";
import { send, type TlsOptions } from "../../http/client.js";
import { parseCertificates } from "../../pki/credential.js";
import type { MessageType } from "../../protocol/v1/fields.js";
import { readXml, XML_HEADERS } from "../../protocol/v1/http.js";
import type { Message } from "../../protocol/v1/message.js";
import { encodePayload, readPayload } from "../../protocol/v1/payload.js";
import type { Reading } from "../../protocol/v1/read.js";
import { fromPaths, newMessageId, writeMessage } from "../../protocol/v1/write.js";
import { TIMER_SECONDS } from "../../purchase/ds-timer.js";
import type { CaseInfo } from "../../scenarios/catalogue.js";
import { SCHEMES, type Scheme, schemeOf } from "../../schemes/schemes.js";
import { authorizeAtGateway, DEMO_PRICE, reportGatewayResult } from "../gateway.js";

/** The product enables every check. Its tests leave some out, to show that the cases catch an MPI without them. */
export interface EnabledChecks {
  checks: Check[];
  timerSeconds: number;
  ignoresRepeats: boolean;
}

export const ALL_CHECKS: EnabledChecks = { checks: CHECKS, timerSeconds: TIMER_SECONDS + 2, ignoresRepeats: true };

type Authorization = Pick<Outcome, "decision" | "eci" | "cavv" | "xid">;

/** What the merchant did and why, and what the simulator made of it. */
export interface MpiOutcome extends Authorization {
  reason: string;
  judged: OutcomeResult;
}

export interface Order {
  card: string;
  scheme: Scheme;
  messageId: string;
  /** Set where the order is paid at the gateway, and not just reported. */
  gateway?: CaseInfo["gateway"];
  /** After a VERes Y: what the browser must post, and where. */
  challenge?: { url: string; pareq: string; sent: Sent };
  outcome?: Promise<MpiOutcome>;
}

const DECLINE: Authorization = { decision: "decline" };

function describeRefusal(name: string, message: Message | undefined, findings: Finding[]): string | undefined {
  const fault = findings.find(isError);
  if (fault || !message) return `The ${name} was refused. ${fault?.message}`;
  return message.type === "Error" ? `Error ${message.text("errorCode")} came in place of the ${name}.` : undefined;
}

function priceOf({ fields }: Sent): typeof DEMO_PRICE {
  return { ...DEMO_PRICE, amount: (Number(fields["Purchase.purchAmount"]) / 100).toFixed(2) };
}

/** Our own MPI. It reaches the simulator over HTTP, as any other does. */
export class Mpi {
  private constructor(
    private readonly api: ApiClient,
    private readonly run: string,
    private readonly roots: X509Certificate[],
    readonly tls: TlsOptions,
    private readonly enabled: EnabledChecks,
  ) {}

  static async connect(api: ApiClient, run: string, enabled: EnabledChecks = ALL_CHECKS): Promise<Mpi> {
    const roots = parseCertificates(await api.text("/certs/signing-roots.pem"), `${api.url}/certs/signing-roots.pem`);
    const identity = api.url.startsWith("https:") ? await api.text("/certs/client.pem") : undefined;
    return new Mpi(api, run, roots, { ...api.tls, cert: identity, key: identity }, enabled);
  }

  /** Sends a CRReq, and returns a sentence about the result. */
  async loadCardRanges(): Promise<string> {
    const sent = { messageId: newMessageId(), fields: crreqFields() };
    const reading = await this.ask("DS", "CRReq", sent, "CRRes");
    const findings = runChecks(this.enabled.checks, { reading, sent, card: "" });
    const count = reading.message?.element.children.filter(({ name }) => name === "CR").length;
    return describeRefusal("CRRes", reading.message, findings) ?? `${count} card ranges were loaded.`;
  }

  /** Asks the DS. The order then has a challenge, or else an outcome. */
  async begin({
    card = "",
    flow,
    scheme = schemeOf(card),
    gateway,
  }: Pick<CaseInfo, "card" | "flow" | "scheme" | "gateway">): Promise<Order> {
    const sent = { messageId: newMessageId(), fields: vereqFields(card) };
    const order: Order = { card, scheme: SCHEMES[scheme], messageId: sent.messageId, gateway };
    const unauthenticated: Authorization = { decision: "authorize", eci: order.scheme.eci.neither };
    const askLive = (): Promise<Reading> => this.ask("DS", "VEReq", sent, "VERes");
    let reading: Reading;
    try {
      reading = await (flow === "fallback" ? this.ask("DS-down", "VEReq", sent, "VERes").catch(askLive) : askLive());
    } catch (cause) {
      return this.decide(order, unauthenticated, `The DS gave no VERes: ${messageOf(cause)}.`);
    }
    const veres = reading.message;
    const refusal = describeRefusal("VERes", veres, runChecks(this.enabled.checks, { reading, sent, card }));
    const enrolled = veres?.text("CH.enrolled");
    if (refusal || enrolled === "U")
      return this.decide(order, unauthenticated, refusal ?? "Enrolment could not be checked (VERes U).");
    if (enrolled === "N")
      return this.decide(
        order,
        { decision: "authorize", eci: order.scheme.eci.attempt },
        "The card is not enrolled (VERes N).",
      );
    const pareq = { messageId: newMessageId(), fields: pareqFields(sent.fields, veres?.text("CH.acctID") ?? "") };
    const xml = writeMessage("PAReq", pareq.messageId, fromPaths(pareq.fields));
    order.challenge = { url: veres?.text("url") ?? "", pareq: encodePayload(xml), sent: pareq };
    return order;
  }

  /** Takes the PaRes that the browser brought back. */
  finish(order: Order, pares: string): Promise<MpiOutcome> {
    if (order.outcome && this.enabled.ignoresRepeats) return order.outcome;
    order.outcome = this.judge(order, pares).then(([authorization, reason]) =>
      this.report(order, authorization, reason),
    );
    return order.outcome;
  }

  private async judge({ card, scheme, challenge }: Order, payload: string): Promise<[Authorization, reason: string]> {
    const sent = challenge?.sent ?? { messageId: "", fields: {} };
    const reading = readPayload(payload, "PaRes", ["PARes", "Error"]);
    const pares = reading.message;
    const xid = sent.fields["Purchase.xid"];
    const refusal = describeRefusal(
      "PARes",
      pares,
      runChecks(this.enabled.checks, await replyOf(reading, sent, card, this.roots)),
    );
    const status = pares?.text("TX.status");
    if (refusal || status === "N")
      return [{ ...DECLINE, xid }, refusal ?? "The cardholder cancelled, or failed authentication (PARes N)."];
    if (status === "U")
      return [{ decision: "authorize", eci: scheme.eci.neither, xid }, "The ACS could not authenticate (PARes U)."];
    const proof = { eci: pares?.text("TX.eci"), cavv: pares?.text("TX.cavv"), xid };
    return [
      { decision: "authorize", ...proof },
      `PARes ${status} passed every check: signature, chain, dates and echoed fields.`,
    ];
  }

  private async decide(order: Order, authorization: Authorization, reason: string): Promise<Order> {
    order.outcome = this.report(order, authorization, reason);
    await order.outcome;
    return order;
  }

  private async report(
    { card, messageId, gateway, challenge }: Order,
    authorization: Authorization,
    reason: string,
  ): Promise<MpiOutcome> {
    const price = challenge ? priceOf(challenge.sent) : DEMO_PRICE;
    if (gateway && authorization.decision === "authorize") {
      const code = await authorizeAtGateway(this.api, this.run, this.tls, { pan: card, ...authorization, ...price });
      return reportGatewayResult(this.api, this.run, { pan: card, messageId }, { ...authorization, reason }, code);
    }
    const judged = await this.api.json<OutcomeResult>(`${runPath(this.run)}/outcomes`, {
      pan: card,
      messageId,
      ...authorization,
      ...price,
    });
    return { ...authorization, reason, judged };
  }

  private async ask(
    server: "DS" | "DS-down",
    type: MessageType,
    { messageId, fields }: Sent,
    answer: MessageType,
  ): Promise<Reading> {
    const body = writeMessage(type, messageId, fromPaths(fields));
    const outgoing = { body, headers: XML_HEADERS, tls: this.tls, seconds: this.enabled.timerSeconds };
    const received = await send(`${this.api.url}/PIT/${server}/${encodeURIComponent(this.run)}`, CHOSEN, outgoing);
    if (received.status !== 200) throw new Error(`HTTP ${received.status}`);
    return readXml(received, [answer, "Error"]);
  }
}
