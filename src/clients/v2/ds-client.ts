import { gunzipSync } from "node:zlib";
import { messageOf } from "../../common/user-error.js";
import { CHOSEN } from "../../http/allowed-hosts.js";
import { type Received, send } from "../../http/client.js";
import { idHeaders, JSON_CONTENT_TYPE, readJson } from "../../protocol/v2/http.js";
import { type Fields, textOf } from "../../protocol/v2/message.js";
import { isVersion } from "../../protocol/v2/versions.js";
import { DEFAULT_LINK, erroAbout, type LinkOptions } from "./link.js";

const LARGEST_PRES = 64 * 1024 * 1024;
/** No shopper waits for a PRes, and it may be large. */
const PRES_SECONDS = 90;

export interface Reply {
  /** As much as could be read, even of a reply that was refused. */
  fields: Fields;
  /** Why there is no reply to act on. */
  problem?: string;
  /** True if a reply came and had errors. False if none came, or an Erro did. */
  isRefused?: boolean;
}

/** The 3DS Server's link to the DS. */
export class DsClient {
  constructor(
    private readonly url: string,
    private readonly link: LinkOptions = DEFAULT_LINK,
  ) {}

  /** Sends a PReq or an AReq. The DS is told of a bad reply with an Erro. */
  async ask(request: Fields, type: "PRes" | "ARes", query: string = ""): Promise<Reply> {
    let received: Received;
    try {
      received = await this.post(request, query);
    } catch (cause) {
      return { fields: {}, problem: `The DS gave no ${type}: ${messageOf(cause)}.` };
    }
    const reading = readJson(received, { types: [type, "Erro"], transaction: request });
    const { fields } = reading;
    if (reading.type === "Erro")
      return { fields, problem: `Erro ${textOf(fields, "errorCode")} came in place of the ${type}.` };
    if (received.status !== 200) return { fields, problem: `The DS gave no ${type}: HTTP ${received.status}.` };
    const errors = this.link.errorsIn(reading.findings);
    const erro = erroAbout({ ...fields, messageType: type }, errors, request, "S");
    if (!erro) return { fields };
    await this.post(erro, query);
    const problem = `The ${type} was refused with Erro ${erro.errorCode}. ${errors[0]?.message}`;
    return { fields, problem, isRefused: true };
  }

  private async post(message: Fields, query: string): Promise<Received> {
    const isPreq = message.messageType === "PReq";
    const headers = {
      "content-type": JSON_CONTENT_TYPE,
      ...(isPreq && { "accept-encoding": "gzip" }),
      ...idHeaders([message.messageVersion].find(isVersion), textOf(message, "threeDSServerTransID")),
    };
    const seconds = isPreq ? PRES_SECONDS : this.link.timerSeconds;
    const outgoing = { body: JSON.stringify(message), headers, tls: this.link.tls, seconds, isUnbounded: isPreq };
    const received = await send(this.url + query, CHOSEN, outgoing);
    const isGzip = received.headers.some((name, at, all) => /^content-encoding$/i.test(name) && all[at + 1] === "gzip");
    return isGzip ? { ...received, body: gunzipSync(received.body, { maxOutputLength: LARGEST_PRES }) } : received;
  }
}
