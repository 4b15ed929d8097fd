import { base64url } from "./http.js";
import { appPage, purchaseText } from "./pages.js";
import type { Acs, Message, Transaction } from "./types.js";

/** The acsRenderingType, or nothing if the SDK can show none of the ACS's screens. */
export function chooseRendering(acs: Acs, areq: Message, kind: string): Message | undefined {
  const { sdkInterface, sdkUiType } = areq.deviceRenderOptions;
  const offered = (templates: string[]) => templates.find((template) => sdkUiType.includes(template));
  const first = kind === "outOfBand" ? "04" : "01";
  const asksHow = first === "01" && acs.has("asks-how-to-send") && offered(["02"]);
  const native = sdkInterface !== "02" && offered([first]) && (asksHow || first);
  const html = sdkInterface !== "01" && offered(kind === "outOfBand" ? ["06", "05"] : ["05"]);
  let template = acs.has("prefers-html") ? html || native : native || html;
  if (acs.has("always-native")) template = first;
  if (acs.has("html-to-native-sdk") && sdkInterface === "01") template = "05";
  if (!template) return undefined;
  return {
    acsInterface: ["05", "06"].includes(template) ? "02" : "01",
    acsUiTemplate: template,
    ...(areq.messageVersion === "2.3.1" && { deviceUserInterfaceMode: "01" }),
  };
}

function nativeFields(acs: Acs, { areq, app }: Transaction, type: string): Message {
  if (type === "02") {
    return {
      challengeInfoLabel: "Where shall we send your code?",
      challengeSelectInfo: [{ sms: "Text to my phone" }, { mail: "E-mail" }],
      submitAuthenticationLabel: "Send the code",
    };
  }
  if (type === "04") {
    return acs.has("no-continue-label-again") && app?.sent ? {} : { oobContinueLabel: "I have answered" };
  }
  const entryBox = { challengeDataEntryLabel: "Your code", challengeDataEntryKeyboardType: "01" };
  return {
    ...(areq.messageVersion === "2.3.1" && !acs.has("no-entry-box")
      ? { challengeEntryBox: entryBox }
      : { challengeInfoLabel: "Your code" }),
    submitAuthenticationLabel: "Confirm",
    resendInformationLabel: "Send it again",
  };
}

/** The fields of a CRes that show a screen. `notice` says why the screen comes again. */
export function screen(acs: Acs, transaction: Transaction, type: string, notice = ""): Message {
  if (type === "05" || type === "06") return { acsUiType: type, acsHTML: base64url(appPage(acs, transaction, notice)) };
  const task = { "02": "Choose how to get your code.", "04": "Answer in the Example Bank app." }[type];
  const trustField = transaction.areq.messageVersion === "2.3.1" ? "trustListInfoText" : "whitelistingInfoText";
  return {
    acsUiType: type,
    challengeInfoHeader: "Confirm that it is you",
    challengeInfoText: `${purchaseText(acs, transaction.areq)} ${notice || task || "Enter your code."}`,
    ...(notice && { challengeInfoTextIndicator: "Y" }),
    ...nativeFields(acs, transaction, type),
    whyInfoLabel: "Why do we ask?",
    whyInfoText: acs.has("empty-why-text") ? "" : "It keeps others from using your card.",
    ...(transaction.offersTrust && type !== "02" && { [trustField]: "Trust this shop from now on" }),
  };
}
