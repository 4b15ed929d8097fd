// The merchant's side of a browser's flow: the page with the frame, and the forms that are posted into it.

import { browserCreqFields } from "../../../clients/v2/requests.js";
import { UserError } from "../../../common/user-error.js";
import { HTML_CONTENT_TYPE } from "../../../common/views.js";
import { checkDestination } from "../../../http/allowed-hosts.js";
import type { Call, Response } from "../../../http/call.js";
import { FORM_HEADERS } from "../../../http/client.js";
import type { Simulator } from "../../../http/simulator.js";
import { encodeField } from "../../../protocol/v2/form.js";
import type { Fields } from "../../../protocol/v2/message.js";
import { CHANNELS, textOf } from "../../../protocol/v2/message.js";
import { isVersion } from "../../../protocol/v2/versions.js";
import { USUAL_WINDOW, WINDOW_SIZES } from "../../../protocol/v2/window-sizes.js";
import type { Attempt } from "../../../verdict/attempt.js";
import { noteNotProved } from "../../../verdict/not-proved.js";
import { acsGuard } from "../connection.js";
import { FRAME_PAGE_PATH, METHOD_NOTIFICATION_PATH, NOTIFICATION_PATH, purchaseUrl } from "./addresses.js";
import { liveTestOf } from "./live-test.js";
import type { PlannedPurchase } from "./plan.js";
import type { PurchaseJudge } from "./purchase-judge.js";
import { judgePurchase } from "./purchase-judge.js";
import type { EmvAcsTest } from "./state.js";

export const FRAME_NAME = "acs";
/** Ends the URL of the page with the frame. */
export const FRAME_PAGE_END = "/checkout";

const METHOD_FRAME = 'sandbox="allow-forms allow-scripts allow-same-origin" style="display:none"';
const SANDBOX =
  'sandbox="allow-forms allow-scripts allow-same-origin allow-pointer-lock" allow="payment *; publickey-credentials-get *"';

export interface FrameForm {
  url: string;
  fields: Record<string, string>;
  /** Where the ACS must send the frame. */
  returnUrl: string;
  framePageUrl: string;
  /** What the ACS's pages must show. */
  purchase: { minorUnits: string; exponent: string; merchantName: string };
}

/** A page with an empty frame. Its path begins with `method` or a challengeWindowSize, which `-sandboxed` may follow. */
export async function serveFramePage(_simulator: Simulator, { tail }: Call): Promise<Response> {
  const [kind = "", sandboxed] = tail.split(/[-/]/);
  const { width, height } = WINDOW_SIZES.get(kind) ?? {};
  const size = width ? `width:${width}px;height:${height}px` : "width:100vw;height:100vh";
  const visible = `style="display:block;border:0;${size}" ${sandboxed === "sandboxed" ? SANDBOX : ""}`;
  const body = `<!DOCTYPE html><html lang="en"><meta charset="utf-8"><title>Checkout</title><body style="margin:0;background:#ccc">
<iframe name="${FRAME_NAME}" title="The issuer's page" ${kind === "method" ? METHOD_FRAME : visible}></iframe>`;
  return { name: "Page", status: 200, headers: { "content-type": HTML_CONTENT_TYPE }, body };
}

/** The text gets a length at which base64 has padding, so that leaving it out makes a difference. */
function encode(json: Fields, isPadded: boolean | undefined): string {
  const text = JSON.stringify(json);
  const encoded = encodeField(Buffer.byteLength(text) % 3 === 0 ? text.replace("{", "{ ") : text);
  return isPadded ? encoded.padEnd(Math.ceil(encoded.length / 4) * 4, "=") : encoded;
}

export function sessionDataOf({ id }: Attempt, { number, browser = {} }: PlannedPurchase): string | undefined {
  if (browser.sessionData === "none") return undefined;
  if (browser.sessionData === "longest") return encodeField(`${id}/${number}/`.padEnd(768, "~?>session"));
  return encode({ order: `${id}/${number}` }, browser.isPadded);
}

function frameForm(
  { attempt, purchase, transaction: { known }, exchanges }: PurchaseJudge,
  form: Pick<FrameForm, "url" | "fields"> & { name: string; message: Fields; path: string; frame: string },
): FrameForm {
  const { url, fields, name, message, path, frame } = form;
  const body = new URLSearchParams(fields).toString();
  const request = { name, headers: Object.entries(FORM_HEADERS).flat(), body, decoded: JSON.stringify(message) };
  const note = "The browser posts this form itself, so the simulator does not see the answer.";
  exchanges.push({
    protocol: "v2",
    from: "Browser",
    to: "ACS",
    at: Date.now(),
    method: "POST",
    url,
    request,
    note,
    findings: [],
  });
  const [minorUnits = "", exponent = "", merchantName = ""] = [
    "purchaseAmount",
    "purchaseExponent",
    "merchantName",
  ].map((field) => textOf(known, field));
  return {
    url,
    fields,
    returnUrl: purchaseUrl(path, attempt, purchase.number),
    framePageUrl: `${attempt.state.shopUrl}${FRAME_PAGE_PATH}/${frame}${FRAME_PAGE_END}`,
    purchase: { minorUnits, exponent, merchantName },
  };
}

/** The form that runs the 3DS Method. Ask for it before the purchase's AReq. */
export async function methodForm(
  simulator: Simulator,
  attempt: Attempt<EmvAcsTest>,
  number: number,
): Promise<FrameForm> {
  const url = liveTestOf(attempt).request.methodUrl;
  if (!url) throw new UserError("The test has no methodUrl.", 409);
  await checkDestination(url, acsGuard(simulator.settings));
  return judgePurchase(simulator, attempt, number, (judge) => {
    const message = {
      threeDSServerTransID: judge.transaction.known.threeDSServerTransID,
      threeDSMethodNotificationURL: purchaseUrl(METHOD_NOTIFICATION_PATH, attempt, number),
    };
    const fields = { threeDSMethodData: encode(message, judge.purchase.browser?.isPadded) };
    return frameForm(judge, {
      url,
      fields,
      message,
      name: "3DS Method",
      path: METHOD_NOTIFICATION_PATH,
      frame: "method",
    });
  });
}

/** The form that takes the frame to the challenge. */
export function challengeForm(simulator: Simulator, attempt: Attempt<EmvAcsTest>, number: number): Promise<FrameForm> {
  const { challengeUrls } = liveTestOf(attempt);
  return judgePurchase(simulator, attempt, number, (judge) => {
    const { purchase, transaction } = judge;
    const { windowSize = USUAL_WINDOW, isSandboxed, isPadded, creq } = purchase.browser ?? {};
    // A frictionless ARes names no URL, so its CReq goes where the last challenge was.
    const url =
      challengeUrls.get(number) ?? (purchase.steps?.[0] === "open-refused" ? [...challengeUrls.values()].at(-1) : "");
    if (!url || !transaction.known.acsTransID || transaction.known.deviceChannel !== CHANNELS.browser)
      throw new UserError("This purchase has no challenge that a browser could open.", 409);
    if (!challengeUrls.has(number) && new Set([...challengeUrls.values()].slice(-2)).size > 1)
      noteNotProved(judge.attempt, "acs-url");
    const version = [transaction.known.messageVersion].find(isVersion) ?? purchase.version;
    const message = { ...browserCreqFields(version, transaction.known), challengeWindowSize: windowSize, ...creq };
    const threeDSSessionData = sessionDataOf(attempt, purchase);
    const fields = { creq: encode(message, isPadded), ...(threeDSSessionData && { threeDSSessionData }) };
    transaction.opened ??= judge.clock.sight();
    const frame = isSandboxed ? `${windowSize}-sandboxed` : windowSize;
    return frameForm(judge, { url, fields, message, name: "CReq", path: NOTIFICATION_PATH, frame });
  });
}
