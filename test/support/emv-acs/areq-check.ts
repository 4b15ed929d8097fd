import { areqFields, VERSIONS } from "./areq-fields.js";
import { checkFields, gravest, repeatedKeys } from "./formats.js";
import type { Acs, Message, Problem } from "./types.js";

function checkEnvelope(acs: Acs, areq: Message): Problem | undefined {
  for (const name of ["messageType", "messageVersion"]) {
    if ((areq[name] ?? "") === "") return { code: "201", detail: name };
  }
  if (areq.messageType !== "AReq") return { code: "101", detail: "messageType" };
  const version = areq.messageVersion;
  if (typeof version !== "string" || !/^\d+\.\d+\.\d+$/.test(version)) return { code: "203", detail: "messageVersion" };
  if (!VERSIONS.includes(version) && !acs.has("takes-unknown-version")) {
    return { code: "102", detail: VERSIONS.join(",") };
  }
}

/** Whether the fault hides a real problem. */
function overlooked(acs: Acs, areq: Message, { code, detail }: Problem) {
  const missing = code === "201";
  return (
    (acs.has("takes-no-ds-url") && missing && detail === "dsURL") ||
    (acs.has("takes-no-conditional-field") && missing && /^(purchase|merchant|acquirer(BIN|M)|mcc)/.test(detail)) ||
    (acs.has("takes-bad-notification-url") && code === "203" && detail === "notificationURL") ||
    (acs.has("takes-null") && code === "203" && areq[detail] === null) ||
    (acs.has("takes-empty-string") && code === "203" && areq[detail] === "") ||
    (acs.has("takes-repeated-key") && code === "204") ||
    (acs.has("takes-critical-extension") && code === "202") ||
    (acs.has("takes-barred-currency") && code === "304" && /Curr/.test(detail)) ||
    (acs.has("takes-barred-country") && code === "304" && /Country/.test(detail))
  );
}

/** The problems that the fault finds in a good AReq. */
function imagined(acs: Acs, areq: Message): Problem[] {
  const problems: Problem[] = [];
  const add = (fault, code: string, detail: string | undefined, when: unknown) => {
    if (acs.has(fault) && detail && when) problems.push({ code, detail });
  };
  const inBrowser = areq.deviceChannel === "02";
  const names = (deviceChannel) => Object.keys(areqFields({ ...areq, deviceChannel }));
  const known = new Set(["messageType", "messageVersion", ...names("01"), ...names("02")]);
  const foreign = Object.keys(areq).find((name) => /^(sdk|threeRIInd|deviceRender|deviceInfo|appIp)/.test(name));
  add("needs-screen-size", "201", "browserScreenWidth", inBrowser && !areq.browserScreenWidth);
  add("counts-bytes", "203", "merchantName", Buffer.byteLength(String(areq.merchantName)) > 40);
  add(
    "refuses-unknown-field",
    "203",
    Object.keys(areq).find((name) => !known.has(name)),
    true,
  );
  add("refuses-other-channel-field", "203", foreign, inBrowser);
  add("refuses-any-extension", "202", areq.messageExtension?.[0]?.id, true);
  add("refuses-exponent-3", "304", "purchaseExponent", areq.purchaseExponent === "3");
  add("refuses-unfinished-method", "203", "threeDSCompInd", areq.threeDSCompInd === "N");
  add("refuses-non-payment", "203", "messageCategory", areq.messageCategory === "02");
  return problems;
}

export function checkAreq(acs: Acs, areq: Message, source: string): Problem | undefined {
  const envelope = checkEnvelope(acs, areq);
  if (envelope || !VERSIONS.includes(areq.messageVersion)) return envelope;
  const extensions = Array.isArray(areq.messageExtension) ? areq.messageExtension : [];
  const problems = [
    ...repeatedKeys(source).map((detail) => ({ code: "204", detail })),
    ...checkFields(areq, areqFields(areq), areq.messageVersion),
    ...extensions.filter((each) => each?.criticalityIndicator === true).map(({ id }) => ({ code: "202", detail: id })),
  ];
  return gravest([...problems.filter((problem) => !overlooked(acs, areq, problem)), ...imagined(acs, areq)]);
}
