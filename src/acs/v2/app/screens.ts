import { render } from "../../../common/views.js";
import { type Fields, textOf } from "../../../protocol/v2/message.js";
import { isAtLeast } from "../../../protocol/v2/versions.js";
import { acceptedOf, type Dialog, issuerOf, type Purchase, versionOf } from "../../../purchase/v2/purchase.js";
import { SCREENS, type Screen } from "../../../scenarios/v2/faults.js";
import { hintFor, type Move, problemOf, WORDING } from "../dialog.js";
import { agreesToTrust, trustQuestion } from "../issuer/trust-list.js";
import { hasTrustPrompt } from "../trust-prompt.js";
import { switchFields } from "./app-switch.js";
import { hasHtmlLink, LINK_CODE } from "./html-link.js";

const CODE_LABEL = "Code";

function controlsOf(screen: Screen, isLatest: boolean): Fields {
  if (screen === "out-of-band") return { oobContinueLabel: "Continue" };
  const { options } = WORDING[screen];
  if (options) {
    const challengeSelectInfo = Object.entries(options).map(([key, text]) => ({ [key]: text }));
    const challengeInfoLabel = screen === "choice" ? "Choose one" : "Choose one or more";
    return { challengeInfoLabel, challengeSelectInfo, submitAuthenticationLabel: "Submit" };
  }
  const box = { challengeDataEntryLabel: CODE_LABEL, challengeDataEntryKeyboardType: "01" };
  return {
    ...(isLatest ? { challengeEntryBox: box } : { challengeInfoLabel: CODE_LABEL }),
    submitAuthenticationLabel: "Submit",
    resendInformationLabel: "Send a new code",
  };
}

/** What a CRes says of the dialog's current screen. */
export function screenFields(attempt: Purchase, dialog: Dialog, isResent: boolean): Fields {
  const [screen = "code"] = dialog.screens;
  const linkCode = hasHtmlLink(attempt) && LINK_CODE;
  const { header } = WORDING[screen];
  const text = linkCode ? undefined : WORDING[screen].text;
  const problem = isResent ? undefined : problemOf(dialog);
  const amount = acceptedOf(attempt)?.amount;
  const purchase = [attempt.merchantName, amount].filter(Boolean).join(", ");
  const lines = [problem, purchase, isResent ? "We have sent a new code." : text, hintFor(attempt, screen)].flatMap(
    (line) => line || [],
  );
  const common = { challengeCompletionInd: "N", acsUiType: SCREENS[screen].uiType };
  if (screen === "html")
    return { ...common, acsHTML: Buffer.from(render("emv/app", { header, lines, linkCode })).toString("base64url") };
  return {
    ...common,
    challengeInfoHeader: header,
    challengeInfoText: lines.join("\n\n"),
    challengeInfoTextIndicator: problem ? "Y" : "N",
    ...controlsOf(screen, isAtLeast(versionOf(attempt), "2.3.1")),
    ...(screen === "out-of-band" && switchFields(attempt)),
    ...((issuerOf(attempt)?.trust || hasTrustPrompt(attempt)) && trustQuestion(versionOf(attempt))),
    whyInfoLabel: "Why am I asked?",
    whyInfoText: `This is the case ${attempt.caseId} of PIT Simulator. No money moves.`,
  };
}

/** What the cardholder did, by a CReq that answers a screen. */
export function moveOf(creq: Fields, screen: Screen | undefined): Move {
  const cancel = textOf(creq, "challengeCancel");
  // 09 and 10 would need the Erro that they speak of.
  if (cancel) return { cancel: cancel === "09" || cancel === "10" ? "06" : cancel };
  if (creq.resendChallenge === "Y") return { resend: true };
  if (screen === "out-of-band" && creq.oobContinue === false) return { stay: true };
  // Some SDKs pass on the whole URL that the form went to.
  const form = textOf(creq, "challengeHTMLDataEntry")?.replace(/^[^=]*\?/, "");
  return {
    entry: (form === undefined ? textOf(creq, "challengeDataEntry") : new URLSearchParams(form).get("code")) ?? "",
    trusts: agreesToTrust(creq),
  };
}
