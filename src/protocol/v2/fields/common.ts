import { betweenDsAndAcs, both, has, is, isPayment } from "./conditions.js";
import {
  advised,
  array,
  BOOLEAN,
  codes,
  codesTo,
  freeObject,
  matching,
  object,
  oneOf,
  SCHEME_CODES,
  text,
  url,
  VERSION,
} from "./formats.js";
import { type Formats, only, onlyWhen, optional, required, since, type Table, type TextFormat, when } from "./rule.js";
import { DAY, UUID } from "./standards.js";

const EXTENSION = object({
  name: required(text(64)),
  id: required(text(64)),
  criticalityIndicator: required(BOOLEAN),
  data: required(freeObject(8059)),
});

/** The fields of every message but an Erro. The type and the version are judged before a table can be chosen. */
export const ENVELOPE: Table = {
  messageType: required(text(4)),
  messageVersion: required(VERSION),
  threeDSServerTransID: required(UUID),
  messageExtension: optional({ "2.1.0": array(EXTENSION, 10), "2.3.1": array(EXTENSION, 15) }),
};

export const SERVER_IDENTITY: Table = {
  threeDSServerRefNumber: required(text(32)),
  threeDSServerOperatorID: optional(text(32)),
};

export const BROADCAST: Table = {
  broadInfo: optional({
    "2.1.0": freeObject(4096),
    "2.3.1": object(
      {
        category: required(codesTo(6)),
        description: optional(text(4000)),
        expDate: optional(DAY),
        recipients: required(array(codes([1, 4]), 3)),
        severity: required(codes([1, 4])),
        source: required(codes([1, 3])),
      },
      4096,
    ),
  }),
};

/** A status, and the party that set it. */
function sourced(name: string, status: TextFormat, lastSource: number): Table {
  return { [name]: optional(status), [`${name}Source`]: onlyWhen(has(name), codesTo(lastSource)) };
}

export function trustAndBinding(trustStatus: TextFormat): Table {
  return {
    ...only("2.2.0", sourced("whiteListStatus", trustStatus, 3)),
    ...since("2.3.1", sourced("trustListStatus", trustStatus, 3)),
    ...since("2.3.1", sourced("deviceBindingStatus", codes([1, 5], [11, 15], SCHEME_CODES), 3)),
  };
}

export const SECURITY_CODE_STATUS: Table = since("2.3.1", sourced("cardSecurityCodeStatus", oneOf("Y", "N", "U"), 2));

export const CHALLENGE_CANCEL: Formats = {
  "2.1.0": codes(1, [4, 8], SCHEME_CODES),
  "2.2.0": codes(1, [3, 8], SCHEME_CODES),
  "2.3.1": codes(1, [3, 10], SCHEME_CODES),
};

const CRYPTOGRAM = advised(
  matching(/^[A-Za-z0-9+/]{26}([A-Za-z0-9+/]{2}|[A-Za-z0-9+/]=|==)$/, "28 characters of base64"),
  (value) => (/[-_]/.test(value) ? "Use ordinary base64 here, with + and /, and keep its padding." : undefined),
);

const isProven = both(isPayment, is("transStatus", "Y", "A"));

/** How an authentication ended, in an ARes or an RReq. */
export const RESULT: Table = {
  transStatusReason: when(both(isPayment, is("transStatus", "N", "U", "R")), {
    "2.1.0": codesTo(21),
    "2.2.0": codesTo(26),
    "2.3.1": codesTo(30),
  }),
  authenticationValue: when(isProven, { "2.1.0": CRYPTOGRAM, "2.3.1": text(4000) }),
  eci: when(both(isProven, betweenDsAndAcs), text(2)),
  ...since("2.3.1", { transStatusReasonInfo: optional(text(256)) }),
  ...trustAndBinding(oneOf("Y", "N", "E", "P", "R", "U")),
};

export const AUTHENTICATION_TYPE: Formats = { "2.1.0": codesTo(3), "2.2.0": codesTo(4) };
export const AUTHENTICATION_METHODS = array(codesTo(16), 99);

export const RENDERING_TYPE = object({
  acsInterface: required(codes([1, 2])),
  acsUiTemplate: required({ "2.1.0": codes([1, 5]), "2.3.1": codes([1, 7]) }),
  ...since("2.3.1", { deviceUserInterfaceMode: required(codes([1, 4])) }),
});

export const CARDHOLDER_INFO = object({
  text: required(text(128)),
  issuerImage: optional(url(256)),
  paymentSystemImage: optional(url(256)),
});

export const JWS: TextFormat = matching(/^[\w-]+\.[\w-]+\.[\w-]+$/, "a compact JWS: three base64url parts");
