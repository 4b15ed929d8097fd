// What every EMV message from the DS is checked for, and the Erro that answers a bad one.
import { post } from "./http.js";
import { settings } from "./settings.js";

export class BadMessage extends Error {
  constructor(errorCode, errorDetail) {
    super(`Erro ${errorCode} about ${errorDetail}`);
    Object.assign(this, { errorCode, errorDetail });
  }
}

export function parseMessage(text) {
  try {
    return { ...JSON.parse(text) };
  } catch {
    throw new BadMessage("101", "messageType");
  }
}

/** `expected` has the values that the message must repeat, and `required` the other fields that it needs. */
export function check(message, text, expected, required) {
  // JSON.parse would keep the last of two without a word.
  if (text.split('"transStatus"').length > 2) throw new BadMessage("204", "transStatus");
  const proof = ["Y", "A"].includes(message.transStatus) ? ["eci", "authenticationValue"] : [];
  const missing = [...Object.keys(expected), ...required, ...proof].find((name) => !message[name]);
  if (missing) throw new BadMessage("201", missing);
  const wrong = Object.keys(expected).find((name) => message[name] !== expected[name]);
  if (wrong) throw new BadMessage(wrong.endsWith("TransID") ? "301" : "203", wrong);
  const critical = message.messageExtension?.find((each) => each.criticalityIndicator);
  if (critical) throw new BadMessage("202", critical.id);
}

export function erro({ errorCode, errorDetail }, ours, theirs) {
  return {
    messageType: "Erro",
    messageVersion: ours.messageVersion,
    threeDSServerTransID: ours.threeDSServerTransID,
    dsTransID: theirs.dsTransID,
    acsTransID: theirs.acsTransID,
    errorMessageType: theirs.messageType,
    errorComponent: "S",
    errorDescription: "The message was refused.",
    errorCode,
    errorDetail,
  };
}

const tellDs = (message) => post(settings.emvDsUrl, "application/json", JSON.stringify(message));

/** Sends a request, and gives the answer once `checkAnswer` has passed it. The DS is told of a bad one. */
export async function askDs(request, checkAnswer) {
  const text = await tellDs({ ...request, threeDSServerRefNumber: "example-3ds-server" });
  let answer = {};
  try {
    answer = parseMessage(text);
    if (answer.messageType === "Erro")
      throw Object.assign(new Error(`the DS sent Erro ${answer.errorCode}`), { erro: answer });
    checkAnswer(answer, text);
    return answer;
  } catch (problem) {
    if (problem instanceof BadMessage) await tellDs(erro(problem, request, answer));
    throw problem;
  }
}
