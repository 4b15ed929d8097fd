import { randomUUID } from "node:crypto";
import { newEphemeralKey } from "../../../protocol/v2/jose/keys.js";
import type { Fields } from "../../../protocol/v2/message.js";
import { textOf } from "../../../protocol/v2/message.js";
import type { Attempt } from "../../../verdict/attempt.js";
import { NOTIFICATION_PATH, purchaseUrl } from "./addresses.js";
import { liveTestOf } from "./live-test.js";
import { purchaseAt } from "./plan.js";
import type { EmvAcsTest } from "./state.js";
import type { AreqRequest } from "./test-request.js";
import { validAreq } from "./valid-areq.js";

export interface CaseAreq {
  fields: Fields;
  body: string;
  /** The private half of an app's sdkEphemPubKey. */
  privateJwk?: Fields;
}

/** The AReq of one purchase of a case. */
export function buildAreq(attempt: Attempt<EmvAcsTest>, number: number, account: AreqRequest): CaseAreq {
  const { version, channel, fields: changes, body = JSON.stringify, sdk } = purchaseAt(attempt, number);
  const { merchant, currency, deviceInfo } = liveTestOf(attempt).request;
  const { dsUrl, transactions } = attempt.state;
  const keys = channel === "app" ? newEphemeralKey() : undefined;
  const valid = validAreq({
    version,
    channel,
    isPayment: changes?.messageCategory !== "02",
    screens: sdk?.screens,
    // The Method has named the transaction already.
    threeDSServerTransID: textOf(transactions[number]?.known ?? {}, "threeDSServerTransID") ?? randomUUID(),
    card: account.card,
    expiry: account.expiry,
    merchant,
    currency,
    deviceInfo,
    dsUrl,
    notificationUrl: purchaseUrl(NOTIFICATION_PATH, attempt, number),
    sdkPublicJwk: keys?.publicJwk,
  });
  const fields = { ...valid, ...changes };
  return { fields, body: body(fields), privateJwk: keys?.privateJwk };
}

/** The same for a person to read and edit. */
export function draftAreq(attempt: Attempt<EmvAcsTest>, number: number, account: AreqRequest): string {
  const { fields, body } = buildAreq(attempt, number, account);
  return body === JSON.stringify(fields) ? JSON.stringify(fields, null, 2) : body;
}
