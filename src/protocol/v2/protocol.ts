import { maskHttpMessage } from "../mask.js";
import type { HttpResponse, Protocol } from "../protocol.js";
import { explainCodes } from "./codes.js";
import { buildErro } from "./erro.js";
import { jsonAnswer } from "./http.js";
import { isJwe, peekKid } from "./jose/challenge.js";
import { markLines } from "./mark-lines.js";
import { maskFinding } from "./mask.js";
import { readObject } from "./read.js";

function errorAnswer(request: Buffer, detail: string): HttpResponse {
  const text = request.toString();
  const about = isJwe(text) ? { messageType: "CReq", acsTransID: peekKid(text) } : readObject(request, () => []).fields;
  return jsonAnswer(buildErro({ code: "403", detail }, about.messageType === "CReq" ? "A" : "D", about));
}

export const V2: Protocol = {
  id: "v2",
  title: "EMV 3-D Secure",
  keys: {
    threeDSServerTransID: "3DS Server transaction id",
    dsTransID: "DS transaction id",
    acsTransID: "ACS transaction id",
    sdkTransID: "SDK transaction id",
  },
  maskHttpMessage,
  maskFinding,
  layOut: markLines,
  explainCodes,
  errorAnswer,
};
