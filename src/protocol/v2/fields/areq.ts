import { CARDHOLDER } from "./areq-cardholder.js";
import { APP, BROWSER } from "./areq-device.js";
import { PURCHASE } from "./areq-purchase.js";
import { BROADCAST, ENVELOPE, SECURITY_CODE_STATUS, SERVER_IDENTITY, trustAndBinding } from "./common.js";
import { betweenDsAndAcs, either, from, is } from "./conditions.js";
import { array, between, codesTo, freeObject, object, oneOf, text, url, YES_NO } from "./formats.js";
import {
  type Format,
  type Formats,
  only,
  onlyWhen,
  optional,
  required,
  since,
  type Table,
  when,
  withCardholder,
  within,
} from "./rule.js";
import { date, UUID } from "./standards.js";

const MINUTE = date("YYYYMMDDHHMM");

const oneThenSeveral = (format: Format): Formats => ({ "2.1.0": format, "2.3.1": array(format, 3) });

const OWN_AUTHENTICATION = object({
  threeDSReqAuthMethod: optional({ "2.1.0": codesTo(6), "2.2.0": codesTo(8), "2.3.1": codesTo(10) }),
  threeDSReqAuthTimestamp: optional(MINUTE),
  threeDSReqAuthData: optional({ "2.1.0": text(20_000), "2.3.1": { ...freeObject(50_000), orString: true } }),
  ...since("2.3.1", { dsAuthInfVerifInd: optional(codesTo(3)) }),
});

const PRIOR_AUTHENTICATION = object({
  threeDSReqPriorRef: optional(text(36)),
  threeDSReqPriorAuthMethod: optional({ "2.1.0": codesTo(4), "2.3.1": codesTo(5) }),
  threeDSReqPriorAuthTimestamp: optional(MINUTE),
  threeDSReqPriorAuthData: optional({ "2.1.0": text(2048), "2.3.1": text(20_000) }),
  ...since("2.3.1", { threeDSReqPriorDsTransId: optional(text(36, 36)) }),
});

const DECOUPLED = "threeDSRequestorDecReqInd";

/** Who asks, why, and what it would like to happen. */
const REQUESTOR: Table = {
  threeDSRequestorID: required(text(35)),
  threeDSRequestorName: required(text(40)),
  threeDSRequestorURL: required(url(2048)),
  threeDSRequestorPriorAuthenticationInfo: when(
    from("2.3.1", is("threeRIInd", "19")),
    oneThenSeveral(PRIOR_AUTHENTICATION),
  ),
  ...withCardholder({
    threeDSRequestorAuthenticationInd: required({ "2.1.0": codesTo(6), "2.2.0": codesTo(7), "2.3.1": codesTo(10) }),
    ...only("2.2.0", { threeDSReqAuthMethodInd: optional(codesTo(3)) }),
  }),
  ...within(
    { channels: ["03"] },
    { threeRIInd: required({ "2.1.0": codesTo(5), "2.2.0": codesTo(12), "2.3.1": codesTo(19) }) },
  ),
  ...within(
    { requestorSince: "2.3.1" },
    {
      threeDSRequestorAuthenticationInfo: optional(oneThenSeveral(OWN_AUTHENTICATION)),
      threeDSRequestorChallengeInd: optional({
        "2.1.0": codesTo(4),
        "2.2.0": codesTo(9),
        "2.3.1": array(codesTo(14), 2),
      }),
    },
  ),
  ...since("2.2.0", {
    [DECOUPLED]: optional({ "2.2.0": YES_NO, "2.3.1": oneOf("Y", "N", "F", "B") }),
    threeDSRequestorDecMaxTime: onlyWhen(
      either(is(DECOUPLED, "Y"), from("2.3.1", is(DECOUPLED, "F", "B"))),
      between(1, 10_080, 5),
    ),
  }),
};

export const AREQ: Table = {
  ...ENVELOPE,
  ...SERVER_IDENTITY,
  deviceChannel: required(codesTo(3)),
  messageCategory: required(codesTo(2)),
  ...within(
    { requestorSince: "2.2.0" },
    { threeDSServerURL: required(url(2048)), dsURL: when(betweenDsAndAcs, url(2048)) },
  ),
  dsTransID: when(betweenDsAndAcs, UUID),
  dsReferenceNumber: when(betweenDsAndAcs, text(32)),
  ...REQUESTOR,
  ...CARDHOLDER,
  ...PURCHASE,
  ...BROWSER,
  ...APP,
  ...trustAndBinding(YES_NO),
  ...SECURITY_CODE_STATUS,
  ...BROADCAST,
};
