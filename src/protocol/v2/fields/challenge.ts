import { isHttpUrl } from "../../../common/urls.js";
import { CHALLENGE_CANCEL, ENVELOPE } from "./common.js";
import { before, doubtful, either, from, has, is, screenHad, unless } from "./conditions.js";
import {
  ANY_TEXT,
  array,
  BOOLEAN,
  base64url,
  between,
  codes,
  codesTo,
  freeObject,
  object,
  oneOf,
  TRUE,
  text,
  url,
  YES,
  YES_NO,
} from "./formats.js";
import {
  type Condition,
  type Formats,
  inApp,
  inBrowser,
  only,
  optional,
  required,
  since,
  type Table,
  type TextFormat,
  until,
  when,
} from "./rule.js";
import { UUID } from "./standards.js";

const COUNTER = between(0, 255, 3);
const LABEL = text(45);

const APP_LINK: TextFormat = {
  kind: "string",
  expected: "an https URL of up to 2048 characters",
  longest: 2048,
  accepts: (value) => /^https:/i.test(value) && isHttpUrl(value),
  advise: () => "Send the app's universal link or app link, which starts with https://. 2.3.1 takes no custom scheme.",
};
const APP_URL: Formats = { "2.2.0": text(2048), "2.3.1": APP_LINK };

const isCancelled = has("challengeCancel");
const asksForCode = has("challengeAddCode");
// 2.1.0 has no challengeNoEntry: there, an empty answer is one with no entry at all.
const needsEntry = unless(
  from("2.2.0", screenHad("acsUiType", "01", "02", "03")),
  isCancelled,
  asksForCode,
  is("resendChallenge", "Y"),
  has("challengeNoEntry"),
);

export const CREQ: Table = {
  ...ENVELOPE,
  acsTransID: required(UUID),
  ...inBrowser({ challengeWindowSize: required(codes([1, 5])) }),
  ...inApp({
    sdkTransID: required(UUID),
    sdkCounterStoA: required(COUNTER),
    challengeCancel: optional(CHALLENGE_CANCEL),
    challengeDataEntry: when(needsEntry, text(45)),
    challengeHTMLDataEntry: when(
      unless(screenHad("acsUiType", "05", "06"), isCancelled, is("oobContinue", "02")),
      text(256),
    ),
    oobContinue: when(unless(screenHad("acsUiType", "04", "06"), isCancelled, asksForCode), {
      "2.1.0": BOOLEAN,
      "2.3.1": codes([1, 2]),
    }),
    resendChallenge: optional({ "2.1.0": YES_NO, "2.3.1": YES }),
    ...since("2.2.0", { challengeNoEntry: optional(YES), threeDSRequestorAppURL: optional(APP_URL) }),
    ...only("2.2.0", {
      whitelistingDataEntry: when(doubtful(unless(screenHad("whitelistingInfoText"), isCancelled)), YES_NO),
    }),
    ...since("2.3.1", {
      oobAppURLInd: required(codesTo(3)),
      oobAppStatus: optional(codes(1)),
      challengeAddCode: optional(YES),
      challengeDataEntryTwo: optional(text(45)),
      infoContinueIndicator: optional(TRUE),
      trustListDataEntry: when(unless(screenHad("trustListInfoText"), isCancelled), YES_NO),
      deviceBindingDataEntry: when(unless(screenHad("deviceBindingInfoText"), isCancelled), YES_NO),
    }),
  }),
};

const IMAGE_URL = url(2048);
const IMAGE: Formats = {
  "2.1.0": object({ medium: optional(IMAGE_URL), high: optional(IMAGE_URL), extraHigh: optional(IMAGE_URL) }),
  "2.3.1": object({ default: required(IMAGE_URL), dark: optional(IMAGE_URL), monochrome: optional(IMAGE_URL) }, 6144),
};

const ENTRY_BOX = object({
  challengeDataEntryLabel: required(LABEL),
  challengeDataEntryKeyboardType: optional(codes([1, 2])),
  challengeDataEntryLengthMax: optional(codes([1, 45])),
  challengeDataEntryAutofill: optional(YES),
  challengeDataEntryAutofillType: when(is("challengeDataEntryAutofill", "Y"), codes([1, 2])),
  challengeDataEntryMasking: optional(YES_NO),
  challengeDataEntryToggle: when(is("challengeDataEntryMasking", "Y"), YES_NO),
});

const shows = (...types: string[]): Condition => is("acsUiType", ...types);
const isNative = shows("01", "02", "03", "04", "07");

const isFinal: Condition = ({ channel }, cres) =>
  channel === "02" || cres.challengeCompletionInd === "Y" ? { because: "this is the final CRes" } : undefined;
const isNonPayment: Condition = ({ category }) => (category === "02" ? { because: "" } : undefined);

/** The fields of the screen that an app shows. */
const SCREEN: Table = {
  acsUiType: when(is("challengeCompletionInd", "N"), { "2.1.0": codesTo(5), "2.3.1": codesTo(7) }),
  challengeInfoHeader: when(isNative, LABEL),
  challengeInfoText: when(isNative, text(350)),
  challengeInfoTextIndicator: optional(YES_NO),
  challengeInfoLabel: when(either(shows("02", "03"), before("2.3.1", shows("01"))), LABEL),
  challengeSelectInfo: when(shows("02", "03"), { "2.1.0": array(freeObject(), 99), "2.3.1": array(freeObject(), 8) }),
  submitAuthenticationLabel: when(shows("01", "02", "03"), LABEL),
  resendInformationLabel: optional(LABEL),
  oobContinueLabel: when(unless(shows("04"), from("2.3.1", has("oobAppLabel"))), LABEL),
  oobAppLabel: optional(LABEL),
  oobAppURL: optional(text(2048)),
  acsHTML: when(shows("05", "06"), base64url(300_000)),
  issuerImage: optional(IMAGE),
  psImage: optional(IMAGE),
  whyInfoLabel: optional(LABEL),
  whyInfoText: optional(text(256)),
  expandInfoLabel: optional(LABEL),
  expandInfoText: optional(text(256)),
  ...until("2.2.0", { acsHTMLRefresh: optional(base64url()), challengeAddInfo: optional(ANY_TEXT) }),
  ...only("2.2.0", { whitelistingInfoText: optional(text(64)) }),
  ...since("2.3.1", {
    challengeEntryBox: when(shows("01"), ENTRY_BOX),
    challengeEntryBoxTwo: optional(ENTRY_BOX),
    challengeAddLabel: optional(LABEL),
    infoContinueLabel: when(shows("07"), LABEL),
    trustListInfoText: optional(text(64)),
    deviceBindingInfoText: optional(text(64)),
    togglePositionInd: optional(codes(1)),
  }),
};

export const CRES: Table = {
  ...ENVELOPE,
  acsTransID: required(UUID),
  transStatus: when(unless(isFinal, isNonPayment), { "2.1.0": YES_NO, "2.3.1": oneOf("Y", "N", "D") }),
  // Some browser ACSs send it too.
  challengeCompletionInd: when(({ channel }) => (channel === "01" ? { because: "" } : undefined), YES_NO),
  ...inApp({ sdkTransID: required(UUID), acsCounterAtoS: required(COUNTER), ...SCREEN }),
};

export const SCREEN_FIELDS: string[] = Object.keys(SCREEN);
