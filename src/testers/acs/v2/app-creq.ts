// Builds the CReq of each step in an app.

import { randomBytes } from "node:crypto";
import { entryFor, SecureChannel } from "../../../clients/v2/secure-channel.js";
import type { Sending } from "../../../protocol/v2/jose/challenge.js";
import { encryptChallenge, formatCounter } from "../../../protocol/v2/jose/challenge.js";
import type { Fields } from "../../../protocol/v2/message.js";
import { objectsOf, textOf } from "../../../protocol/v2/message.js";
import type { Version } from "../../../protocol/v2/versions.js";
import { isAtLeast } from "../../../protocol/v2/versions.js";
import type { CardholderStep } from "../../../scenarios/v2/issuer/acs-case.js";
import type { Posting } from "./call-acs.js";
import { isHtml } from "./check-cres.js";
import { submitHtml } from "./html-screen.js";
import type { SdkChannel } from "./live-test.js";
import type { PlannedPurchase } from "./plan.js";

export const SDK_STEPS = [
  "open",
  "right-code",
  "wrong-code",
  "empty-code",
  "cancel",
  "resend",
  "continue",
  "bad-tag",
  "other-key",
  "skipped-counter",
  "replayed-counter",
  "missing-field",
  "sdk-erro",
] as const satisfies CardholderStep[];

/** `choose` answers a screen that comes before the one that the case is about. */
export interface SdkAction {
  step: (typeof SDK_STEPS)[number] | "choose";
  code?: string;
  choice?: string;
}

/** The SDK sends N for each switch of the screen that the cardholder left alone. */
const SWITCHES = {
  whitelistingInfoText: "whitelistingDataEntry",
  trustListInfoText: "trustListDataEntry",
  deviceBindingInfoText: "deviceBindingDataEntry",
};

function answerTo(screen: Fields, version: Version, { step, code = "", choice }: SdkAction): Fields {
  if (step === "resend") return { resendChallenge: "Y" };
  if (isHtml(screen))
    return {
      challengeHTMLDataEntry: submitHtml(screen, code, choice),
      oobContinue: screen.acsUiType === "06" ? "01" : undefined,
    };
  if (step === "empty-code") return { challengeNoEntry: isAtLeast(version, "2.2.0") ? "Y" : undefined };
  if (screen.acsUiType === "07") return { infoContinueIndicator: true };
  const isOffered = choice && objectsOf(screen, "challengeSelectInfo").some((item) => Object.hasOwn(item, choice));
  return isOffered ? { challengeDataEntry: choice } : entryFor(screen, version, code);
}

function entryOf(screen: Fields | undefined, version: Version, action: SdkAction): Fields {
  if (!screen) return {};
  if (action.step === "cancel") return { challengeCancel: "01" };
  const switches = Object.entries(SWITCHES).flatMap(([text, entry]) => (screen[text] ? [[entry, "N"]] : []));
  return { ...answerTo(screen, version, action), ...Object.fromEntries(switches) };
}

function withBadTag(jwe: string): string {
  const parts = jwe.split(".");
  const tag = Buffer.from(parts.pop() ?? "", "base64url").map((byte) => byte ^ 1);
  return [...parts, Buffer.from(tag).toString("base64url")].join(".");
}

export async function buildCreq(
  { key, sent, screen }: SdkChannel,
  known: Fields,
  { version, sdk }: PlannedPurchase,
  action: SdkAction,
): Promise<{ message: Posting["message"]; sending: Sending }> {
  const { step } = action;
  const counter = sent + (step === "skipped-counter" ? 5 : step === "replayed-counter" ? -1 : 0);
  const kid = textOf(known, "acsTransID") ?? "";
  const sending: Sending = { key, kid, counter, enc: sdk?.enc ?? "A128CBC-HS256", sender: "sdk" };
  const creq = new SecureChannel({ ...sending, url: "" }, version, known).creqFields({
    sdkCounterStoA: formatCounter(counter),
    ...entryOf(screen, version, action),
    ...(step === "missing-field" && { sdkTransID: undefined }),
  });
  const jwe = await encryptChallenge(creq, step === "other-key" ? { ...sending, key: randomBytes(32) } : sending);
  const body = step === "bad-tag" ? withBadTag(jwe) : jwe;
  return { message: { name: "CReq", body, decoded: JSON.stringify(creq) }, sending };
}
