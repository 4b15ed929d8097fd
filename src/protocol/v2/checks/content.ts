import { error, type Finding, warning } from "../../../common/finding.js";
import { SCREEN_FIELDS } from "../fields/challenge.js";
import type { Context } from "../fields/rule.js";
import { hasValue, ID_FIELDS, idsOf, isFields, type MessageType, textOf, textsOf } from "../message.js";
import { isAtLeast } from "../versions.js";
import { DS_ACS_CHECKS } from "./ds-acs-link.js";
import { AREQ_CHECKS, type Check } from "./request.js";

const LONGEST_EXTENSIONS = 81_920;

/** The simulator knows no extension, so each critical one is unknown. */
const noCriticalExtension: Check = ({ fields: { messageExtension }, isCapture }) =>
  (Array.isArray(messageExtension) ? messageExtension : []).flatMap((extension, index) => {
    if (!isFields(extension) || extension.criticalityIndicator !== true) return [];
    return (isCapture ? warning : error)("extension.critical", `messageExtension[${index}].id`, {
      message: "The extension is marked critical, so a receiver that does not know it must refuse the message.",
      actual: textOf(extension, "id") ?? "",
      expected: "no critical extension that the receiver does not know",
      fix: "Set criticalityIndicator to false, or leave the extension out.",
    });
  });

const extensionsFit: Check = ({ fields: { messageExtension }, version }) => {
  if (version !== "2.3.1") return undefined;
  const { length } = JSON.stringify(messageExtension ?? []);
  if (length <= LONGEST_EXTENSIONS) return undefined;
  return error("field.length", "messageExtension", {
    message: `The extensions have ${length} characters in all, and may have ${LONGEST_EXTENSIONS}.`,
    actual: `${length} characters`,
    expected: `up to ${LONGEST_EXTENSIONS} characters`,
    fix: "Send fewer or smaller extensions.",
  });
};

const idsMatchTransaction: Check = ({ fields, transaction }) => {
  const known = idsOf(transaction);
  const sent = Object.keys(known).length > 0 ? idsOf(fields) : {};
  return ID_FIELDS.flatMap((name) => {
    const [actual, expected] = [sent[name], known[name]];
    if (!actual || !expected || actual.toLowerCase() === expected.toLowerCase()) return [];
    const mixedUp = ID_FIELDS.find((other) => known[other] === actual);
    return error("transaction.id", name, {
      message: `${name} is not this transaction's${mixedUp ? `: it is its ${mixedUp}` : ""}.`,
      actual,
      expected,
      fix: `Repeat the ${name} of the transaction's earlier messages.`,
    });
  });
};

/** Why the request does not allow a status. Nothing is said where the request is not known. */
function whyNotAllowed(
  status: string | undefined,
  { transaction, channel, version, type }: Context,
): string | undefined {
  if (!transaction.deviceChannel || type !== "ARes") return undefined;
  const wishes = textsOf(transaction, "threeDSRequestorChallengeInd");
  if (status === "C" && channel === "03") return "no cardholder is present in deviceChannel 03";
  if (status === "C" && wishes.length === 1 && wishes[0] === "06") return "the AReq only shared data";
  if (!isAtLeast(version, "2.2.0")) return undefined;
  if (status === "D" && !/^[YB]$/.test(textOf(transaction, "threeDSRequestorDecReqInd") ?? "")) {
    return "the AReq did not ask for decoupled authentication";
  }
  if (status === "I" && !wishes.some((wish) => /^(0[567]|[89]\d)$/.test(wish))) {
    return "threeDSRequestorChallengeInd was not 05, 06 or 07";
  }
  const lacksSpc = status === "S" && version === "2.3.1" && !transaction.threeDSRequestorSpcSupport;
  return lacksSpc ? "the AReq did not offer Secure Payment Confirmation" : undefined;
}

const statusIsAllowed: Check = (context) => {
  const status = textOf(context.fields, "transStatus");
  const reason = whyNotAllowed(status, context);
  if (!status || !reason) return undefined;
  // Only 2.3.1 is known to forbid an ACS a challenge after "data only". A 3DS Server may refuse it earlier too.
  const { link, version, channel } = context;
  const isUnconfirmed = link === "ds-acs" && status === "C" && channel !== "03" && version !== "2.3.1";
  return (isUnconfirmed ? warning : error)("field.not-allowed", "transStatus", {
    message: `transStatus cannot be ${status}, because ${reason}.`,
    actual: status,
    expected: "a status that the AReq allows",
    fix: "Answer with a final status.",
  });
};

function requiresOneOf(cause: string, causeValue: string, name: string, values: string[]): Check {
  return ({ fields }) => {
    const sent = textsOf(fields, name);
    if (fields[cause] !== causeValue || sent.length === 0 || sent.some((value) => values.includes(value)))
      return undefined;
    return error("field.not-allowed", name, {
      message: `${name} does not go with ${cause} ${causeValue}.`,
      actual: sent.join(", "),
      expected: values.join(" or "),
      fix: `Send ${values.join(" or ")}.`,
    });
  };
}

const hasOneAction: Check = ({ fields, channel }) => {
  const actions = ["challengeCancel", "resendChallenge", "challengeNoEntry", "challengeDataEntry"].filter(
    (name) => hasValue(fields[name]) && !(name === "resendChallenge" && fields[name] === "N"),
  );
  if (channel !== "01" || actions.length < 2) return undefined;
  return warning("challenge.several-actions", actions[1] ?? "", {
    message: "The CReq says that the cardholder did several things at once, which a strict ACS refuses.",
    actual: actions.join(" and "),
    expected: "one of them",
    fix: "Send only the field for what the cardholder did.",
  });
};

const finalCResShowsNothing: Check = ({ fields, channel }) =>
  SCREEN_FIELDS.filter((name) => channel === "01" && fields.challengeCompletionInd === "Y" && name in fields).map(
    (name) =>
      error("field.not-allowed", name, {
        message: `The final CRes shows no screen, and SDKs refuse one that has ${name}.`,
        actual: name,
        expected: "no such field",
        fix: "Leave it out.",
      }),
  );

const spcIsOutOfScope: Check = ({ fields, version }) => {
  if (version !== "2.3.1" || fields.transStatus !== "S") return undefined;
  return warning("feature.unsupported", "transStatus", {
    message: "The simulator does not play Secure Payment Confirmation, and has not checked its data.",
    actual: "S",
    expected: "another status",
    fix: "Check spcTransData and webAuthnCredList elsewhere.",
  });
};

const CHECKS: Partial<Record<MessageType, Check[]>> = {
  AReq: AREQ_CHECKS,
  ARes: [
    statusIsAllowed,
    requiresOneOf("transStatus", "D", "acsDecConInd", ["Y"]),
    requiresOneOf("transStatus", "D", "authenticationType", ["04"]),
    requiresOneOf("transStatus", "D", "authenticationMethod", ["12"]),
    spcIsOutOfScope,
  ],
  RReq: [requiresOneOf("transStatusReason", "14", "challengeCancel", ["04", "05"])],
  CReq: [hasOneAction],
  CRes: [finalCResShowsNothing],
};

const COMMON_CHECKS: Check[] = [idsMatchTransaction, noCriticalExtension, extensionsFit];

export function checkContent(context: Context): Finding[] {
  const { type, link } = context;
  const checks = [
    // An Erro is about a bad message, and may repeat that message's wrong ids.
    ...(type === "Erro" ? [] : COMMON_CHECKS),
    ...(CHECKS[type] ?? []),
    ...((link === "ds-acs" && DS_ACS_CHECKS[type]) || []),
  ];
  return checks.flatMap((check) => check(context) ?? []);
}
