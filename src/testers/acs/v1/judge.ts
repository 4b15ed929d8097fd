import { error, type Finding, NOTHING, warning } from "../../../common/finding.js";
import type { Message } from "../../../protocol/v1/message.js";
import { type AcsAnswer, type AcsCase, ANSWERS, type Feature } from "../../../scenarios/v1/issuer/acs-case.js";
import { describeAnswers } from "../../../scenarios/v1/issuer/describe.js";
import { namesField } from "../../../scenarios/v1/issuer/field-names.js";

const statusOf = (message: Message): string | undefined =>
  message.text(message.type === "VERes" ? "CH.enrolled" : "TX.status");

function describe(message: Message): string {
  if (message.type === "Error")
    return `Error ${message.text("errorCode")}, errorDetail "${message.text("errorDetail") ?? ""}"`;
  const code = message.text("IReq.iReqCode");
  return `${message.type} ${statusOf(message) ?? NOTHING}${code ? ` with iReqCode ${code}` : ""}`;
}

function isAnswer(answer: AcsAnswer, message: Message, changedPath: string = ""): boolean {
  if (message.type !== "Error") {
    const [, status, code] = /^([YNUA])(\d*)$/.exec(answer) ?? [];
    return status !== undefined && statusOf(message) === status && (!code || message.text("IReq.iReqCode") === code);
  }
  const code = message.text("errorCode") ?? "";
  const isFormatError = ["3", "5"].includes(code);
  const isNamed = namesField(`${message.text("errorDetail")}; ${message.text("errorMessage")}`, changedPath);
  const fitting: Partial<Record<AcsAnswer, boolean>> = {
    Error: true,
    "Error*": isNamed,
    E: isFormatError,
    "E*": isFormatError && isNamed,
    E6: code === "6",
  };
  return fitting[answer] ?? false;
}

/** Holds the answer that a case is about against those that it allows. */
export function checkAnswer(acsCase: AcsCase, message: Message, features: Feature[]): Finding[] {
  const { answers, change, tolerated, withFeature } = acsCase;
  const allowed = withFeature && features.includes(withFeature.feature) ? [...answers, withFeature.answer] : answers;
  if (allowed.some((answer) => isAnswer(answer, message, change?.path))) return [];
  const field = { Error: "Error.errorCode", VERes: "VERes.CH.enrolled" }[message.type as string] ?? "PARes.TX.status";
  const why = {
    actual: describe(message),
    expected: answers.map((answer) => ANSWERS[answer]).join(", or "),
    fix: `${describeAnswers(acsCase)}.`,
  };
  if (tolerated && isAnswer(tolerated.answer, message))
    return [warning("acs.tolerated", field, { ...why, message: tolerated.because })];
  if ((answers.includes("E*") && isAnswer("E", message)) || (answers.includes("Error*") && message.type === "Error")) {
    return [
      error("acs.unnamed-field", "Error.errorDetail", {
        ...why,
        message: `The Error does not name the field ${change?.path}.`,
      }),
    ];
  }
  return [
    error("acs.answer", field, {
      ...why,
      message: `The ACS answered with ${describe(message)}, which this case does not allow.`,
    }),
  ];
}

/** For a case that goes on to a PAReq. */
export function checkEnrolled(message: Message): Finding[] {
  if (isAnswer("Y", message)) return [];
  return [
    error("acs.not-enrolled", "VERes.CH.enrolled", {
      message: `The ACS answered the VEReq with ${describe(message)}, so the case cannot go on to its PAReq.`,
      actual: describe(message),
      expected: "VERes Y",
      fix: "Use a card that this ACS knows, in the state that the case needs.",
    }),
  ];
}

export function checkAccountHidesCard(veres: Message, card: string | undefined): Finding[] {
  if (!card || !veres.text("CH.acctID")?.includes(card)) return [];
  const why = {
    actual: card,
    expected: "a reference of the ACS's own",
    fix: "Give a random acctID, and keep the card on the server.",
  };
  return [
    error("veres.acctid", "VERes.CH.acctID", {
      ...why,
      message: "The acctID holds the card number, which would travel through the browser.",
    }),
  ];
}
