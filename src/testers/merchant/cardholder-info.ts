// An issuer that refuses a payment may say why, and the merchant should pass that on.
import type { BrowserContext } from "playwright-core";
import { type Finding, warning } from "../../common/finding.js";
import type { CaseInfo } from "../../scenarios/catalogue.js";

const READ_MS = 5000;

/** A page may wrap the text, or show it in capitals. */
const comparable = (text: string): string => text.normalize().replace(/\s+/g, " ").toLowerCase();

/** Whether the case's ARes has a cardholderInfo that no frame of any window shows. */
export async function hidesCardholderInfo(context: BrowserContext, { emv }: CaseInfo): Promise<boolean> {
  // The text of a challenge or of a decoupled wait is gone by the time of the result.
  if (!emv?.cardholderInfo || emv.cardholder || emv.threeDSRequestorDecReqInd) return false;
  const frames = context.pages().flatMap((page) => page.frames().filter((frame) => frame.url()));
  const texts = await Promise.all(frames.map((frame) => frame.innerText("body", { timeout: READ_MS }).catch(() => "")));
  return !comparable(texts.join(" ")).includes(comparable(emv.cardholderInfo.trim()));
}

export const HIDDEN_CARDHOLDER_INFO: Finding = warning("shop.cardholder-info", "Shop", {
  message: "The shop's last page does not show the ARes's cardholderInfo.",
  actual: "a page without that text, or with a garbled one",
  expected: "the issuer's text, unchanged",
  fix: "Show cardholderInfo, which in 2.3.1 is an object with text. Keep it in UTF-8, and escape it once.",
});
