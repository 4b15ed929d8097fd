import { textsOf } from "../message.js";
import {
  AUTHENTICATION_METHODS,
  AUTHENTICATION_TYPE,
  BROADCAST,
  CARDHOLDER_INFO,
  CHALLENGE_CANCEL,
  ENVELOPE,
  JWS,
  RENDERING_TYPE,
  RESULT,
  SECURITY_CODE_STATUS,
} from "./common.js";
import {
  always,
  before,
  betweenDsAndAcs,
  both,
  doubtful,
  either,
  from,
  is,
  isPayment,
  mayBePayment,
  unless,
} from "./conditions.js";
import {
  array,
  codes,
  codesTo,
  digits,
  freeObject,
  matching,
  oneOf,
  SCHEME_CODES,
  text,
  url,
  YES_NO,
} from "./formats.js";
import {
  type Condition,
  inApp,
  inBrowser,
  optional,
  required,
  since,
  type Table,
  until,
  when,
  withCardholder,
  within,
} from "./rule.js";
import { UUID } from "./standards.js";

const IDS: Table = { ...ENVELOPE, dsTransID: required(UUID), acsTransID: required(UUID) };

const isChallenge = is("transStatus", "C");
const awaitsResult = is("transStatus", "C", "D");

export const ARES: Table = {
  ...IDS,
  dsReferenceNumber: required(text(32)),
  acsReferenceNumber: required(text(32)),
  acsOperatorID: optional(text(32)),
  transStatus: when(either(isPayment, mayBePayment), {
    "2.1.0": oneOf(..."YNUACR"),
    "2.2.0": oneOf(..."YNUACRDI"),
    "2.3.1": oneOf(..."YNUACRDIS"),
  }),
  ...RESULT,
  ...SECURITY_CODE_STATUS,
  ...BROADCAST,
  ...within(
    { requestorSince: "2.2.0" },
    {
      acsChallengeMandated: when(awaitsResult, YES_NO),
      cardholderInfo: when(from("2.2.0", is("acsDecConInd", "Y")), { "2.1.0": text(128), "2.3.1": CARDHOLDER_INFO }),
    },
  ),
  ...until("2.2.0", { authenticationType: when(awaitsResult, AUTHENTICATION_TYPE) }),
  ...since("2.2.0", { acsDecConInd: when(is("transStatus", "D"), YES_NO) }),
  ...since("2.3.1", {
    authenticationMethod: when(awaitsResult, AUTHENTICATION_METHODS),
    transChallengeExemption: optional(codes(5, 8, 10, 11, 79, SCHEME_CODES)),
  }),
  ...inBrowser({
    acsURL: when(isChallenge, url(2048)),
    // Secure Payment Confirmation is out of scope, so what these two hold is not looked into.
    ...since("2.3.1", {
      spcTransData: when(is("transStatus", "S"), freeObject()),
      webAuthnCredList: when(is("transStatus", "S"), array(freeObject(), 10)),
    }),
  }),
  ...inApp({
    sdkTransID: required(UUID),
    acsRenderingType: when(isChallenge, RENDERING_TYPE),
    acsSignedContent: when(isChallenge, { "2.1.0": JWS, "2.3.1": { ...JWS, longest: 16_000 } }),
    ...since("2.3.1", {
      deviceInfoRecognisedVersion: required(matching(/^.{3,}$/s, "a version such as 1.6")),
      threeDSRequestorAppURLInd: required(YES_NO),
    }),
  }),
};

/** Out of its transaction, an RReq shows this only by its method, or by the way that it timed out. */
const wasDecoupled: Condition = ({ transaction, isCapture }, rreq) => {
  const showsIt =
    rreq.authenticationType === "04" ||
    rreq.challengeCancel === "03" ||
    textsOf(rreq, "authenticationMethod").includes("12");
  const isUnknown = isCapture || transaction.acsDecConInd === undefined;
  return transaction.acsDecConInd === "Y" || (isUnknown && showsIt) ? { because: "" } : undefined;
};

const afterChallenge = unless(always, from("2.2.0", wasDecoupled));
const wasDecided = is("transStatus", "Y", "N");
/** Up to 2.2.0 the ACS tells only the DS its method, and the DS removes the field. */
const needsMethod = either(
  from("2.3.1", wasDecided),
  before("2.3.1", either(both(wasDecided, betweenDsAndAcs), doubtful(betweenDsAndAcs))),
);
const RESULT_IDS: Table = { ...IDS, ...inApp(since("2.2.0", { sdkTransID: required(UUID) })) };

export const RREQ: Table = {
  ...RESULT_IDS,
  messageCategory: required(codesTo(2)),
  transStatus: when(isPayment, { "2.1.0": oneOf(..."YNUAR"), "2.3.1": oneOf(..."YNUARD") }),
  ...RESULT,
  challengeCancel: when(is("transStatusReason", "14"), CHALLENGE_CANCEL),
  authenticationMethod: when(needsMethod, {
    "2.1.0": codesTo(10),
    "2.2.0": codesTo(11),
    "2.3.1": AUTHENTICATION_METHODS,
  }),
  ...until("2.2.0", { authenticationType: when(wasDecided, AUTHENTICATION_TYPE) }),
  ...since("2.3.1", { cardholderInfo: optional(CARDHOLDER_INFO) }),
  ...withCardholder({
    interactionCounter: when(afterChallenge, digits(2)),
    ...since("2.3.1", { challengeErrorReporting: when(is("challengeCancel", "09", "10"), freeObject()) }),
  }),
  ...inApp({ acsRenderingType: when(afterChallenge, RENDERING_TYPE) }),
};

export const RRES: Table = { ...RESULT_IDS, resultsStatus: required({ "2.1.0": codesTo(3), "2.3.1": codesTo(4) }) };
