import {
  boolean,
  codes,
  country,
  currency,
  date,
  digits,
  email,
  type Fields,
  ip,
  json,
  list,
  matching,
  object,
  oneOf,
  required,
  satisfies,
  text,
  url,
  uuid,
} from "./formats.js";
import type { Message } from "./types.js";

export const VERSIONS = ["2.1.0", "2.2.0", "2.3.1"];

const phone = object({ cc: required(digits(1, 3)), subscriber: required(digits(1, 15)) });
const day = date(8);
const yesNo = oneOf("Y", "N");
const byVersion = (areq: Message, ...values: number[]) => values[VERSIONS.indexOf(areq.messageVersion)];

export const extensions = (version: string) =>
  list(
    object({
      name: required(text(64)),
      id: required(text(64)),
      criticalityIndicator: required(boolean),
      data: required(json(8059)),
    }),
    version === "2.3.1" ? 15 : 10,
  );

const address = (prefix: string, needsCountry: boolean): Fields => ({
  ...Object.fromEntries(["City", "Line1", "Line2", "Line3"].map((part) => [prefix + part, text(50)])),
  [`${prefix}PostCode`]: text(16),
  [`${prefix}State`]: text(3),
  [`${prefix}Country`]: required(country, needsCountry),
});

function routing(areq: Message): Fields {
  const hasResults = areq.messageVersion !== "2.1.0" || areq.deviceChannel !== "03";
  return {
    deviceChannel: required(codes(3)),
    messageCategory: required(codes(2)),
    messageExtension: extensions(areq.messageVersion),
    dsTransID: required(uuid),
    dsReferenceNumber: required(text(32)),
    dsURL: hasResults && required(url(2048)),
    threeDSServerTransID: required(uuid),
    threeDSServerRefNumber: required(text(32)),
    threeDSServerOperatorID: text(32),
    threeDSServerURL: hasResults && required(url(2048)),
    broadInfo:
      areq.messageVersion === "2.3.1"
        ? object({
            category: required(codes(6)),
            description: text(4000),
            expDate: day,
            recipients: required(list(codes(4, false), 3)),
            severity: required(codes(4, false)),
            source: required(codes(3, false)),
          })
        : json(4096),
  };
}

function cardholder(areq: Message): Fields {
  return {
    acctNumber: required(digits(13, 19)),
    acctID: text(64),
    acctType: codes(3),
    cardExpiryDate: matching(/^\d\d(0[1-9]|1[0-2])$/),
    cardholderName: text(45, byVersion(areq, 2, 2, 1)),
    email,
    homePhone: phone,
    mobilePhone: phone,
    workPhone: phone,
    addrMatch: areq.deviceChannel !== "03" && yesNo,
    ...address("billAddr", !!areq.billAddrState),
    ...address("shipAddr", !!areq.shipAddrState),
    payTokenInd: satisfies((value) => value === true),
    acctInfo: object({
      chAccAgeInd: codes(5, false),
      chAccChange: day,
      chAccChangeInd: codes(4, false),
      chAccDate: day,
      chAccPwChange: day,
      chAccPwChangeInd: codes(5, false),
      nbPurchaseAccount: digits(1, 4),
      paymentAccAge: day,
      paymentAccInd: codes(5, false),
      provisionAttemptsDay: digits(1, 3),
      shipAddressUsage: day,
      shipAddressUsageInd: codes(4, false),
      shipNameIndicator: codes(2, false),
      suspiciousAccActivity: codes(2, false),
      txnActivityDay: digits(1, 3),
      txnActivityYear: digits(1, 3),
    }),
  };
}

function requestor(areq: Message): Fields {
  const latest = areq.messageVersion === "2.3.1";
  const payment = areq.messageCategory === "01";
  const attended = ["01", "02"].includes(areq.deviceChannel);
  const many = (format, max) => (latest ? list(format, max) : format);
  const login = object({
    threeDSReqAuthData: !latest && text(20000),
    threeDSReqAuthMethod: codes(byVersion(areq, 6, 8, 10)),
    threeDSReqAuthTimestamp: date(12),
  });
  const prior = object({
    threeDSReqPriorAuthData: text(latest ? 20000 : 2048),
    threeDSReqPriorAuthMethod: codes(latest ? 5 : 4),
    threeDSReqPriorAuthTimestamp: date(12),
    threeDSReqPriorRef: text(36),
  });
  return {
    threeDSRequestorID: required(text(35)),
    threeDSRequestorName: required(text(40)),
    threeDSRequestorURL: required(url(2048)),
    threeDSRequestorAuthenticationInd: attended && required(codes(byVersion(areq, 6, 7, 10))),
    threeRIInd: areq.deviceChannel === "03" && required(codes(byVersion(areq, 5, 12, 19))),
    threeDSRequestorChallengeInd: (attended || latest) && many(codes(byVersion(areq, 4, 9, 14)), 2),
    threeDSRequestorAuthenticationInfo: (attended || latest) && many(login, 3),
    threeDSRequestorPriorAuthenticationInfo: required(many(prior, 3), latest && areq.threeRIInd === "19"),
    acquirerBIN: required(text(11), payment),
    acquirerMerchantID: required(text(35), payment),
    mcc: required(text(4, 4), payment),
    merchantCountryCode: required(country, payment),
    merchantName: required(text(40), payment),
    merchantRiskIndicator: object({
      deliveryEmailAddress: text(254),
      deliveryTimeframe: codes(4, false),
      giftCardAmount: digits(1, 15),
      giftCardCount: digits(2),
      giftCardCurr: currency,
      preOrderDate: day,
      preOrderPurchaseInd: codes(2, false),
      reorderItemsInd: codes(2, false),
      shipIndicator: codes(9, false),
    }),
  };
}

function purchase(areq: Message): Fields {
  const latest = areq.messageVersion === "2.3.1";
  if (areq.messageVersion === "2.1.0" && areq.deviceChannel === "03") return {};
  const purpose = (attended: string[], initiated: string[]) =>
    areq.deviceChannel === "03"
      ? initiated.includes(areq.threeRIInd)
      : attended.includes(areq.threeDSRequestorAuthenticationInd);
  const series = purpose(["02", "03"], ["01", "02"]);
  const priced =
    areq.messageCategory === "01" ||
    series ||
    purpose([], ["06", "07", "08", "09", "11"]) ||
    (latest && purpose(["07", "08", "09"], ["15"]));
  const fixedDays = latest && areq.recurringInd?.frequencyInd === "01";
  return {
    purchaseAmount: required(digits(1, 48), priced),
    purchaseCurrency: required(currency, priced),
    purchaseExponent: required(digits(1), priced),
    purchaseDate: required(date(14), priced),
    purchaseInstalData: required(digits(1, 3, 2), purpose(["03"], ["02"])),
    transType: areq.messageCategory === "01" && oneOf("01", "03", "10", "11", "28"),
    recurringExpiry: required(day, series && !latest),
    recurringFrequency: required(digits(1, 4, latest ? 1 : 0), latest ? fixedDays : series),
    ...(latest && {
      recurringInd: required(object({ amountInd: codes(2), frequencyInd: codes(2) }), series),
      recurringAmount: required(digits(1, 48), series && areq.recurringInd?.amountInd === "01"),
      recurringCurrency: required(currency, !!areq.recurringAmount),
      recurringExponent: required(digits(1), !!areq.recurringAmount),
      recurringDate: required(day, fixedDays),
    }),
  };
}

function browser(areq: Message): Fields {
  const latest = areq.messageVersion === "2.3.1";
  const scripted = areq.messageVersion === "2.1.0" || areq.browserJavascriptEnabled === true;
  const depth = latest ? digits(1, 2, 1) : oneOf("1", "4", "8", "15", "16", "24", "32", "48");
  return {
    notificationURL: required(url(256)),
    threeDSCompInd: required(oneOf("Y", "N", "U")),
    browserAcceptHeader: required(text(2048)),
    browserUserAgent: required(text(2048)),
    browserIP: ip,
    browserJavascriptEnabled: areq.messageVersion !== "2.1.0" && required(boolean),
    browserLanguage: required(text(latest ? 35 : 8), scripted || !latest),
    browserJavaEnabled: required(boolean, scripted),
    browserColorDepth: required(depth, scripted),
    browserScreenHeight: required(digits(1, 6), scripted),
    browserScreenWidth: required(digits(1, 6), scripted),
    browserTZ: required(matching(/^[+-]?\d{1,4}$/), scripted),
    ...(latest && {
      acceptLanguage: required(list(text(100), 99)),
      deviceId: text(64),
      userId: text(64),
      threeDSMethodId: uuid,
      spcIncompInd: codes(3, false),
      threeDSRequestorSpcSupport: oneOf("Y"),
      payeeOrigin: required(url(2048), areq.threeDSRequestorSpcSupport === "Y"),
    }),
  };
}

function app(areq: Message): Fields {
  const latest = areq.messageVersion === "2.3.1";
  const templates = latest ? 7 : 5;
  const coordinate = required(matching(/^[\w-]{43}$/));
  return {
    deviceInfo: required(matching(/^[\w-]{1,64000}$/)),
    deviceRenderOptions: required(
      object({
        sdkInterface: required(codes(3, false)),
        sdkUiType: required(list(codes(templates, false), templates)),
        sdkAuthenticationType: latest && list(codes(11), 99),
      }),
    ),
    sdkAppID: required(uuid),
    sdkTransID: required(uuid),
    sdkReferenceNumber: required(text(32)),
    sdkMaxTimeout: required(digits(2, 2, 5)),
    sdkEphemPubKey: required(
      object({ kty: required(oneOf("EC")), crv: required(oneOf("P-256")), x: coordinate, y: coordinate }),
    ),
    ...(latest && {
      appIp: ip,
      sdkType: required(codes(2)),
      defaultSdkType: required(object({ sdkVariant: codes(1), wrappedInd: oneOf("Y") }), areq.sdkType === "01"),
      splitSdkType: required(object({ sdkVariant: codes(3), limitedInd: oneOf("Y") }), areq.sdkType === "02"),
    }),
  };
}

function since220(areq: Message): Fields {
  const latest = areq.messageVersion === "2.3.1";
  const asksDecoupled = latest ? ["Y", "F", "B"] : ["Y"];
  const listed = trustListField(areq);
  return {
    payTokenSource: required(codes(2), areq.payTokenInd === true),
    threeDSReqAuthMethodInd: !latest && codes(3),
    threeDSRequestorDecReqInd: oneOf("N", ...asksDecoupled),
    threeDSRequestorDecMaxTime: required(
      digits(5, 5, 1, 10080),
      asksDecoupled.includes(areq.threeDSRequestorDecReqInd),
    ),
    [listed]: yesNo,
    [`${listed}Source`]: required(codes(3), !!areq[listed]),
  };
}

function since231(areq: Message): Fields {
  const merchant = object({ merchantNameListed: required(text(40)), merchantCurrency: currency });
  return {
    acquirerCountryCode: required(country),
    acquirerCountryCodeSource: required(codes(2)),
    cardSecurityCode: digits(3, 4),
    cardSecurityCodeStatus: oneOf("Y", "N", "U"),
    cardSecurityCodeStatusSource: required(codes(2), !!areq.cardSecurityCodeStatus),
    deviceBindingStatus: matching(/^([01][1-5]|[89]\d)$/),
    deviceBindingStatusSource: required(codes(3), !!areq.deviceBindingStatus),
    multiTransaction: object({ merchantList: required(list(merchant, 50)) }),
    payTokenInfo: object({ token: digits(13, 19), tokenRequestorId: digits(11), tokenCryptogram: text(4000) }),
    sellerInfo: list(object({ sellerName: required(text(100)), ...address("sellerAddr", false) }), 50),
    taxId: text(45),
  };
}

export const trustListField = (areq: Message) =>
  areq.messageVersion === "2.3.1" ? "trustListStatus" : "whiteListStatus";

/** The fields of this AReq's version, channel and category, as a DS sends them to an ACS. */
export function areqFields(areq: Message): Fields {
  return {
    ...routing(areq),
    ...cardholder(areq),
    ...requestor(areq),
    ...purchase(areq),
    ...(areq.deviceChannel === "01" && app(areq)),
    ...(areq.deviceChannel === "02" && browser(areq)),
    ...(areq.messageVersion !== "2.1.0" && since220(areq)),
    ...(areq.messageVersion === "2.3.1" && since231(areq)),
  };
}
