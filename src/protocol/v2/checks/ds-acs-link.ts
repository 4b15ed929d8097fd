// What an ACS owes the DS beyond the field tables. A 3DS Server never sees these faults, since the DS stops them.
import { error, NOTHING, warning } from "../../../common/finding.js";
import { hostOf, isHttpUrl, isLoopback } from "../../../common/urls.js";
import { idsOf, type MessageType, textOf, textsOf } from "../message.js";
import type { Check } from "./request.js";

function repeatsAreq(name: string): Check {
  return ({ fields, transaction }) => {
    const [actual, expected] = [textOf(fields, name), textOf(transaction, name)];
    if (!actual || !expected || actual === expected) return undefined;
    const fix = `Copy ${name} from the AReq.`;
    return error("transaction.data", name, { message: `${name} is not the AReq's.`, actual, expected, fix });
  };
}

const acsTransIdIsNew: Check = ({ fields }) => {
  const { acsTransID, ...others } = idsOf(fields);
  const [copied] = Object.entries(others).find(([, id]) => id.toLowerCase() === acsTransID?.toLowerCase()) ?? [];
  if (!acsTransID || !copied) return undefined;
  return error("field.not-allowed", "acsTransID", {
    message: `acsTransID is a copy of ${copied}.`,
    actual: acsTransID,
    expected: "an id of the ACS's own",
    fix: "Make a new UUID for each AReq.",
  });
};

/** An ACS on the tester's own machine often has no certificate that a browser trusts, so there it is a warning. */
const acsUrlIsHttps: Check = ({ fields, channel }) => {
  const url = textOf(fields, "acsURL") ?? "";
  if (channel !== "02" || !isHttpUrl(url) || /^https:/i.test(url)) return undefined;
  return (isLoopback(hostOf(url)) ? warning : error)("field.format", "acsURL", {
    message: "acsURL is not https, so a shop's secure page cannot frame the challenge.",
    actual: url,
    expected: "an https URL",
    fix: "Serve the challenge over TLS.",
  });
};

const decouplesOnlyOnRequest: Check = ({ fields, transaction }) => {
  const wasAsked = /^[YFB]$/.test(textOf(transaction, "threeDSRequestorDecReqInd") ?? "");
  if (!transaction.deviceChannel || wasAsked || fields.acsDecConInd !== "Y") return undefined;
  return error("field.not-allowed", "acsDecConInd", {
    message: "acsDecConInd cannot be Y, because the AReq did not ask for decoupled authentication.",
    actual: "Y",
    expected: "N, or no such field",
    fix: "Confirm decoupled authentication only where threeDSRequestorDecReqInd asks for it.",
  });
};

const templateFitsInterface: Check = ({ fields }) => {
  const template = textOf(fields, "acsRenderingType.acsUiTemplate") ?? "";
  if (textOf(fields, "acsRenderingType.acsInterface") !== "01" || !/^0[56]$/.test(template)) return undefined;
  return error("field.not-allowed", "acsRenderingType.acsUiTemplate", {
    message: `acsUiTemplate ${template} is HTML, and acsInterface 01 is native.`,
    actual: template,
    expected: "a native template, or acsInterface 02",
    fix: 'Send acsInterface "02" with an HTML template.',
  });
};

function offeredByApp(chosen: string, offered: string, meansAny?: string): Check {
  const [field, options] = [`acsRenderingType.${chosen}`, `deviceRenderOptions.${offered}`];
  return ({ fields, transaction }) => {
    const [actual, values] = [textOf(fields, field), textsOf(transaction, options)];
    if (!actual || values.length === 0 || values.some((value) => value === actual || value === meansAny))
      return undefined;
    return warning("app.render-options", field, {
      message: `The app did not offer ${chosen} ${actual}, and may be unable to show it.`,
      actual,
      expected: values.join(" or "),
      fix: `Choose from the AReq's ${options}.`,
    });
  };
}

const erroNamesSender: Check = ({ fields, sender }) => {
  const actual = textOf(fields, "errorComponent");
  if (!sender || !actual || actual === sender) return undefined;
  return error("field.not-allowed", "errorComponent", {
    message: "errorComponent names another party than the one that sent the Erro.",
    actual,
    expected: sender,
    fix: `Send "${sender}".`,
  });
};

/** A warning, since the sender may have failed before it read the ids. */
const erroRepeatsIds: Check = ({ fields, transaction }) =>
  Object.entries(idsOf(transaction))
    .filter(([name, id]) => textOf(fields, name)?.toLowerCase() !== id.toLowerCase())
    .map(([name, id]) =>
      warning("erro.ids", name, {
        message: `The Erro does not repeat the transaction's ${name}, so its receiver may not find the transaction.`,
        actual: textOf(fields, name) ?? NOTHING,
        expected: id,
        fix: "Repeat every transaction id that is known.",
      }),
    );

export const DS_ACS_CHECKS: Partial<Record<MessageType, Check[]>> = {
  ARes: [
    repeatsAreq("dsReferenceNumber"),
    acsTransIdIsNew,
    acsUrlIsHttps,
    decouplesOnlyOnRequest,
    templateFitsInterface,
    offeredByApp("acsInterface", "sdkInterface", "03"),
    offeredByApp("acsUiTemplate", "sdkUiType"),
  ],
  RReq: [repeatsAreq("messageCategory"), templateFitsInterface],
  Erro: [erroNamesSender, erroRepeatsIds],
};
