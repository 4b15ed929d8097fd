import { CHOSEN } from "../../http/allowed-hosts.js";
import { send } from "../../http/client.js";
import { idHeaders, JOSE_CONTENT_TYPE, JSON_CONTENT_TYPE } from "../../protocol/v2/http.js";
import { type Cipher, checkCounter, encryptChallenge, formatCounter, isJwe } from "../../protocol/v2/jose/challenge.js";
import { CHANNELS, type Fields, idsOf, textOf } from "../../protocol/v2/message.js";
import { type Reading, readMessage } from "../../protocol/v2/read.js";
import { isAtLeast } from "../../protocol/v2/versions.js";
import { answerTo } from "./cardholder.js";
import { erroAbout } from "./ds-client.js";
import { errorsNoticed } from "./enabled-checks.js";
import { decline, type Order } from "./order.js";
import type { ThreeDSServer } from "./three-ds-server.js";

const LAST_COUNTER = 255;

interface Link {
  url: string;
  key: Buffer;
  enc: Cipher;
}

/** The encrypted dialog between our SDK and the ACS. */
export class AppChallenge {
  constructor(
    private readonly server: ThreeDSServer,
    private readonly order: Order,
    private readonly link: Link,
  ) {}

  async play(): Promise<void> {
    const { server, order } = this;
    order.hasSentCreq = true;
    let entry: Fields | undefined = {};
    for (let counter = 0; entry && counter <= LAST_COUNTER; counter++) {
      const { fields, findings, type } = await this.read(await this.sendCreq(entry, counter), counter);
      const errors = errorsNoticed(server.enabled, findings);
      const erro = type !== "Erro" && erroAbout({ ...fields, messageType: "CRes" }, errors, order.transaction, "C");
      if (erro) {
        await this.post(JSON.stringify(erro), JSON_CONTENT_TYPE);
        await server.decide(
          order,
          decline(`The SDK refused the CRes with Erro ${erro.errorCode}. ${errors[0]?.message}`),
        );
        return;
      }
      if (type === "Erro" || fields.challengeCompletionInd === "Y") return void (await server.finish(order, fields));
      entry = answerTo(fields, order);
    }
  }

  private async sendCreq(entry: Fields, counter: number): Promise<string> {
    const { version, transaction } = this.order;
    const { threeDSServerTransID, acsTransID = "", sdkTransID } = idsOf(transaction);
    const creq = {
      messageType: "CReq",
      messageVersion: version,
      threeDSServerTransID,
      acsTransID,
      sdkTransID,
      sdkCounterStoA: formatCounter(counter),
      oobAppURLInd: isAtLeast(version, "2.3.1") ? "02" : undefined,
      ...entry,
    };
    return this.post(
      await encryptChallenge(creq, { ...this.link, kid: acsTransID, sender: "sdk", counter }),
      JOSE_CONTENT_TYPE,
    );
  }

  /** Only an Erro may come in plain JSON. */
  private async read(body: string, counter: number): Promise<Reading> {
    const known = { channel: CHANNELS.app, transaction: this.order.transaction };
    if (!isJwe(body)) return readMessage(body, { types: ["Erro"], ...known });
    const { text, findings } = await this.server.enabled.decryptCRes(body, this.link.key);
    if (text === undefined) return { text: "", fields: {}, findings };
    const reading = readMessage(text, { types: ["CRes", "Erro"], ...known });
    reading.findings.push(...findings, ...checkCounter(reading.fields, "acsCounterAtoS", counter));
    return reading;
  }

  private async post(body: string, contentType: string): Promise<string> {
    const { version, transaction } = this.order;
    const headers = { "content-type": contentType, ...idHeaders(version, textOf(transaction, "sdkTransID")) };
    const { tls, enabled } = this.server;
    return (await send(this.link.url, CHOSEN, { body, headers, tls, seconds: enabled.timerSeconds })).body.toString();
  }
}
