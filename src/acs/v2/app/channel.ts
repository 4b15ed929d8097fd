import { error } from "../../../common/finding.js";
import type { Call } from "../../../http/call.js";
import type { HttpResponse } from "../../../protocol/protocol.js";
import { idHeaders, JOSE_CONTENT_TYPE } from "../../../protocol/v2/http.js";
import {
  type Cipher,
  decryptCReq,
  encryptChallenge,
  formatCounter,
  isJwe,
} from "../../../protocol/v2/jose/challenge.js";
import { deriveKey } from "../../../protocol/v2/jose/keys.js";
import { type Fields, textOf } from "../../../protocol/v2/message.js";
import { type Expected, type Reading, readMessage } from "../../../protocol/v2/read.js";
import {
  type AppSession,
  challengeOf,
  type Purchase,
  transactionOf,
  versionOf,
} from "../../../purchase/v2/purchase.js";

const NOT_ENCRYPTED = error("jwe.missing", "Body", {
  message: "An app's CReq came as plain JSON.",
  actual: "plain JSON",
  expected: "a compact JWE",
  fix: "Encrypt it with the key that is derived from acsEphemPubKey, and post it as application/jose.",
});

export type Opened = Reading & { enc?: Cipher };

const unread = (findings: Reading["findings"]): Opened => ({ text: "", fields: {}, findings });

/** Reads what an SDK posts: an encrypted CReq, or an Erro that may be encrypted or plain. */
export async function open({ body, refusal }: Call, attempt: Purchase): Promise<Opened> {
  const { app, transaction } = challengeOf(attempt) ?? {};
  if (refusal) return unread([refusal]);
  const sent = body.toString().trim();
  const expected: Expected = {
    types: ["CReq", "Erro"],
    channel: "01",
    transaction: app && transaction,
    screen: app?.screen,
  };
  if (!isJwe(sent)) {
    const reading = readMessage(body, expected);
    return reading.type === "CReq" ? { ...reading, findings: [NOT_ENCRYPTED] } : reading;
  }
  if (!app) return unread([]);
  const { text, enc, findings } = await decryptCReq(sent, app);
  const reading = text === undefined ? unread([]) : readMessage(text, expected);
  return { ...reading, enc, findings: [...findings, ...reading.findings] };
}

/** Encrypts a CRes with the cipher that the SDK chose. It answers the last CReq that was accepted. */
export async function seal(attempt: Purchase, app: AppSession, fields: Fields): Promise<HttpResponse> {
  const transaction = transactionOf(attempt);
  const [kid = "", sdkTransID = ""] = ["acsTransID", "sdkTransID"].map((name) => textOf(transaction, name));
  const counter = app.counter - 1;
  const cres = { acsCounterAtoS: formatCounter(counter), ...fields };
  const key = deriveKey(app.acsPrivateJwk, app.sdkPublicJwk, app.sdkReferenceNumber);
  const body = await encryptChallenge(cres, { key, enc: app.enc ?? "A128CBC-HS256", kid, sender: "acs", counter });
  const headers = { "content-type": JOSE_CONTENT_TYPE, ...idHeaders(versionOf(attempt), sdkTransID, kid) };
  return { name: "CRes", status: 200, headers, body, decoded: JSON.stringify(cres) };
}

export function withBadTag(answer: HttpResponse): HttpResponse {
  const body = answer.body.toString().replace(/(?<=\.)[^.](?=[^.]*$)/, (first) => (first === "A" ? "B" : "A"));
  return { ...answer, body };
}
