import { CHOSEN } from "../../http/allowed-hosts.js";
import { send } from "../../http/client.js";
import { idHeaders, JOSE_CONTENT_TYPE, JSON_CONTENT_TYPE } from "../../protocol/v2/http.js";
import {
  type Cipher,
  checkCounter,
  decryptCRes,
  encryptChallenge,
  formatCounter,
  isJwe,
} from "../../protocol/v2/jose/challenge.js";
import { CHANNELS, type Fields, idsOf, objectsOf, textOf } from "../../protocol/v2/message.js";
import { type Reading, readMessage } from "../../protocol/v2/read.js";
import { isAtLeast, type Version } from "../../protocol/v2/versions.js";
import { DEFAULT_LINK, erroAbout, type LinkOptions } from "./link.js";

const LAST_COUNTER = 255;

/** What an SDK takes from acsSignedContent. */
export interface ChannelKeys {
  url: string;
  key: Buffer;
  enc: Cipher;
}

export interface ChannelOptions extends LinkOptions {
  decryptCRes?: typeof decryptCRes;
}

/** The CReq's fields that answer a screen: its first choices, the out-of-band button, or else `code`. */
export function entryFor(screen: Fields, version: Version, code: string): Fields {
  const choices = objectsOf(screen, "challengeSelectInfo").flatMap(Object.keys);
  switch (screen.acsUiType) {
    case "02":
      return { challengeDataEntry: choices[0] };
    case "03":
      return { challengeDataEntry: choices.slice(0, 2).join() };
    case "04":
      return { oobContinue: isAtLeast(version, "2.3.1") ? "01" : true };
    case "05":
      return { challengeHTMLDataEntry: `code=${code}` };
    default:
      return { challengeDataEntry: code };
  }
}

/** An app's encrypted channel to the ACS. `transaction` is the AReq with the ids of the ARes. */
export class SecureChannel {
  private counter = 0;

  constructor(
    private readonly keys: ChannelKeys,
    private readonly version: Version,
    private readonly transaction: Fields,
    private readonly options: ChannelOptions = DEFAULT_LINK,
  ) {}

  get isExhausted(): boolean {
    return this.counter > LAST_COUNTER;
  }

  /** The next CReq. `entry` is what the cardholder did, and may replace any field. */
  creqFields(entry: Fields = {}): Fields {
    const { threeDSServerTransID, acsTransID = "", sdkTransID } = idsOf(this.transaction);
    return {
      messageType: "CReq",
      messageVersion: this.version,
      threeDSServerTransID,
      acsTransID,
      sdkTransID,
      sdkCounterStoA: formatCounter(this.counter),
      oobAppURLInd: isAtLeast(this.version, "2.3.1") ? "02" : undefined,
      ...entry,
    };
  }

  /** Encrypts and posts a CReq. Returns the decrypted reply with its findings. */
  async send(creq: Fields): Promise<Reading> {
    const counter = this.counter++;
    const kid = textOf(this.transaction, "acsTransID") ?? "";
    const jwe = await encryptChallenge(creq, { ...this.keys, kid, sender: "sdk", counter });
    return this.read(await this.post(jwe, JOSE_CONTENT_TYPE), counter);
  }

  /** Sends the ACS an Erro if its CRes has errors, and then returns the reason. */
  async refuseIfFaulty({ type, fields, findings }: Reading): Promise<string | undefined> {
    const errors = this.options.errorsIn(findings);
    const erro = type !== "Erro" && erroAbout({ ...fields, messageType: "CRes" }, errors, this.transaction, "C");
    if (!erro) return undefined;
    await this.post(JSON.stringify(erro), JSON_CONTENT_TYPE);
    return `The SDK refused the CRes with Erro ${erro.errorCode}. ${errors[0]?.message}`;
  }

  /** Only an Erro may come in plain JSON. */
  private async read(body: string, counter: number): Promise<Reading> {
    const known = { channel: CHANNELS.app, transaction: this.transaction };
    if (!isJwe(body)) return readMessage(body, { types: ["Erro"], ...known });
    const { text, findings } = await (this.options.decryptCRes ?? decryptCRes)(body, this.keys.key);
    if (text === undefined) return { text: "", fields: {}, findings };
    const reading = readMessage(text, { types: ["CRes", "Erro"], ...known });
    reading.findings.push(...findings, ...checkCounter(reading.fields, "acsCounterAtoS", counter));
    return reading;
  }

  private async post(body: string, contentType: string): Promise<string> {
    const { version, transaction } = this;
    const headers = { "content-type": contentType, ...idHeaders(version, textOf(transaction, "sdkTransID")) };
    const { tls, timerSeconds: seconds } = this.options;
    return (await send(this.keys.url, CHOSEN, { body, headers, tls, seconds })).body.toString();
  }
}
