// AReqs that are valid, though unlike the usual one.
import type { Fields } from "../../../protocol/v2/message.js";
import { listFields } from "../../../protocol/v2/read.js";
import { isAtLeast, type Version } from "../../../protocol/v2/versions.js";

export const requiredIn = (areq: Fields): string[] =>
  listFields("AReq", areq, { link: "ds-acs" }).flatMap(({ name, isRequired }) => (isRequired ? name : []));

/** Leaves out all that is not required. The expiry stays, since the schemes ask for it. */
export function fewestFields(valid: Fields): Fields {
  const noScript = "browserJavascriptEnabled" in valid ? { browserJavascriptEnabled: false } : {};
  const needed = [...requiredIn({ ...valid, ...noScript }), "cardExpiryDate"];
  const others = Object.keys(valid).filter((name) => !needed.includes(name));
  return { ...Object.fromEntries(others.map((name) => [name, undefined])), ...noScript };
}

const filled = (length: number, start: string = "Long"): string => start.padEnd(length, "x");
const DAY = "20240229";
const MINUTE = `${DAY}2359`;
const PHONE = { cc: "353", subscriber: "123456789012345" };
const EMAIL = `${filled(64, "a")}@${filled(63, "b")}.${filled(63, "c")}.${filled(53, "d")}.example`;

function address(prefix: string): Fields {
  const lines = ["Line1", "Line2", "Line3", "City"].map((part) => [prefix + part, filled(50)]);
  const place = { PostCode: filled(16, "2000"), State: "NSW", Country: "036" };
  return Object.fromEntries([...lines, ...Object.entries(place).map(([part, value]) => [prefix + part, value])]);
}

const ACCOUNT: Fields = {
  chAccAgeInd: "05",
  chAccDate: DAY,
  chAccChangeInd: "04",
  chAccChange: DAY,
  chAccPwChangeInd: "05",
  chAccPwChange: DAY,
  paymentAccInd: "05",
  paymentAccAge: DAY,
  shipAddressUsageInd: "04",
  shipAddressUsage: DAY,
  shipNameIndicator: "01",
  suspiciousAccActivity: "01",
  nbPurchaseAccount: "0012",
  provisionAttemptsDay: "000",
  txnActivityDay: "001",
  txnActivityYear: "024",
};

const RISK: Fields = {
  shipIndicator: "01",
  deliveryTimeframe: "04",
  deliveryEmailAddress: EMAIL,
  reorderItemsInd: "01",
  preOrderPurchaseInd: "01",
  preOrderDate: DAY,
  giftCardAmount: "000000000000010",
  giftCardCurr: "840",
  giftCardCount: "01",
};

function onlyInLatest(): Fields {
  const seller = { sellerName: filled(100), sellerId: filled(50), sellerBusinessName: filled(100) };
  return {
    deviceId: filled(64),
    userId: filled(64),
    taxId: filled(45),
    sellerInfo: [{ ...seller, sellerAccDate: DAY, sellerEmail: EMAIL, sellerPhone: PHONE, ...address("sellerAddr") }],
    multiTransaction: { merchantList: [{ merchantNameListed: filled(40), sellerId: seller.sellerId }] },
  };
}

/** The optional fields that ask for no other flow, each at its longest. The merchant's name has 40 characters in more bytes. */
export function longestFields(version: Version): Fields {
  const isLatest = isAtLeast(version, "2.3.1");
  const oneOrList = (item: Fields): Fields | Fields[] => (isLatest ? [item] : item);
  return {
    merchantName: filled(40, `Müller & Søn's "Café" <東京> `),
    threeDSServerOperatorID: filled(32),
    acctType: "02",
    acctID: filled(64),
    acctInfo: ACCOUNT,
    cardholderName: filled(45),
    email: EMAIL,
    homePhone: PHONE,
    mobilePhone: PHONE,
    workPhone: PHONE,
    addrMatch: "Y",
    ...address("billAddr"),
    ...address("shipAddr"),
    merchantRiskIndicator: RISK,
    transType: "01",
    browserIP: "2001:0db8:0000:0000:0000:0000:192.168.100.200",
    browserAcceptHeader: filled(2048, "text/html,application/"),
    browserUserAgent: filled(2048, "Mozilla/5.0 "),
    threeDSRequestorAuthenticationInfo: oneOrList({
      threeDSReqAuthMethod: "02",
      threeDSReqAuthTimestamp: MINUTE,
      // Bulletins differ on this field's length and type, so it has what all of them allow.
      threeDSReqAuthData: isLatest ? undefined : filled(2048),
    }),
    threeDSRequestorPriorAuthenticationInfo: oneOrList({
      threeDSReqPriorAuthMethod: "01",
      threeDSReqPriorAuthTimestamp: MINUTE,
      threeDSReqPriorAuthData: filled(isLatest ? 20_000 : 2048),
    }),
    ...(isLatest && onlyInLatest()),
  };
}

export const unknownExtension = (criticalityIndicator: boolean): Fields => ({
  messageExtension: [{ name: "Unknown", id: "A000000000-pit-unknown", criticalityIndicator, data: { note: "test" } }],
});

export function broadcast(version: Version): Fields {
  const description = "A test of broadcast information";
  const since231 = { category: "01", severity: "04", recipients: ["04"], source: "02" };
  return { broadInfo: { description, ...(isAtLeast(version, "2.3.1") && since231) } };
}
