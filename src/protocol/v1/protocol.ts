import { decodeText } from "../../common/text.js";
import { maskHttpMessage } from "../mask.js";
import type { Protocol } from "../protocol.js";
import { explainCodes } from "./codes.js";
import { writeError } from "./errors.js";
import { xmlAnswer } from "./http.js";
import { markLines } from "./mark-lines.js";

export const V1: Protocol = {
  id: "v1",
  title: "3-D Secure 1.0.2",
  keys: { xid: "xid", messageId: "Message id" },
  maskHttpMessage,
  maskFinding: (finding, masker) => masker.finding(finding),
  layOut: markLines,
  explainCodes,
  errorAnswer: (request, detail) =>
    xmlAnswer("Error", writeError({ xml: decodeText(request), findings: [] }, { code: 98, detail })),
};
