import type { Finding } from "../common/finding.js";
import type { Masker } from "../masking/masker.js";
import type { HttpResponse } from "../protocol/protocol.js";
import { errorFor, writeError } from "../protocol/v1/errors.js";
import {
  digestOfSignedPares,
  FULL_PAN,
  type HistoryFacts,
  REPORTED_PATHS,
  signedParesOf,
} from "../protocol/v1/history.js";
import { xmlAnswer } from "../protocol/v1/http.js";
import type { Message } from "../protocol/v1/message.js";
import type { Reading } from "../protocol/v1/read.js";
import { writeMessage } from "../protocol/v1/write.js";

/** What a PATransReq says, as it may be stored. */
export function factsOf(patransreq: Message, masker: Masker): HistoryFacts {
  const holder = signedParesOf(patransreq)?.holder;
  const fields = patransreq.pick([...REPORTED_PATHS, FULL_PAN]);
  for (const [path, text] of Object.entries(fields))
    fields[path] = path === FULL_PAN ? masker.card(text) : masker.text(text);
  return { signedPares: holder ? digestOfSignedPares(holder) : "", fields };
}

/** `mismatches` are faults in a valid PATransReq: it does not fit what the simulator saw of the purchase. */
export function answerHistory(reading: Reading, mismatches: Finding[] = []): HttpResponse {
  const { message, findings } = reading;
  const refusal = errorFor(findings);
  if (refusal || !message) return xmlAnswer("Error", writeError(reading, refusal ?? { code: 5, detail: "XML" }));
  const mismatch = mismatches.find(({ severity }) => severity === "error");
  const IReq = mismatch && { iReqCode: "55", iReqDetail: mismatch.field };
  return xmlAnswer("PATransRes", writeMessage("PATransRes", message.id, { version: message.version, IReq }));
}
