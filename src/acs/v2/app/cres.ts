import type { Exchange } from "../../../log/model.js";
import type { HttpResponse } from "../../../protocol/protocol.js";
import { buildErro } from "../../../protocol/v2/erro.js";
import { jsonAnswer } from "../../../protocol/v2/http.js";
import { formatCounter } from "../../../protocol/v2/jose/challenge.js";
import type { Fields } from "../../../protocol/v2/message.js";
import {
  type AppSession,
  challengeOf,
  issuerOf,
  type Purchase,
  scenarioOf,
  transactionOf,
} from "../../../purchase/v2/purchase.js";
import { hasRreqFailed, SECONDS } from "../../../purchase/v2/transitions.js";
import { CHALLENGE_FAULTS } from "../../../scenarios/v2/faults.js";
import { waitFor } from "../../../verdict/expectations.js";
import { cresHead, failureErro, finalMessage } from "../cres.js";
import { faultOf } from "../rreq.js";
import { seal, withBadTag } from "./channel.js";

/** Far from the right one, so that an SDK which counts from 1 does not pass by luck. */
const WRONG_COUNTER = 7;

export async function screenAnswer(attempt: Purchase, app: AppSession, exchange: Exchange): Promise<HttpResponse> {
  const cres = { ...cresHead(attempt), ...app.screen };
  const fault = scenarioOf(attempt).challenge?.fault;
  if (fault !== "wrong-counter" && fault !== "bad-tag" && fault !== "no-ui-type") return seal(attempt, app, cres);
  exchange.deliberate = CHALLENGE_FAULTS[fault].does;
  waitFor(attempt, "erro", SECONDS.erro);
  if (fault === "no-ui-type") return seal(attempt, app, { ...cres, acsUiType: undefined });
  if (fault === "bad-tag") return withBadTag(await seal(attempt, app, cres));
  return seal(attempt, app, { ...cres, acsCounterAtoS: formatCounter(WRONG_COUNTER) });
}

function erroAfterRreq(attempt: Purchase): Fields {
  const fault = issuerOf(attempt)?.rresFault;
  if (!fault) return failureErro(attempt, "The 3DS Server gave no valid RRes.");
  return buildErro(fault, "A", { ...transactionOf(attempt), messageType: "RRes" });
}

/** What the SDK gets once the RReq is answered. */
export async function finalAnswer(attempt: Purchase, exchange: Exchange): Promise<HttpResponse> {
  const app = challengeOf(attempt)?.app;
  const fault = faultOf(attempt);
  if (fault && !fault.startsWith("rreq-")) exchange.deliberate = CHALLENGE_FAULTS[fault].does;
  const message = hasRreqFailed(attempt) ? erroAfterRreq(attempt) : finalMessage(attempt);
  if (app && message.messageType === "CRes") return seal(attempt, app, { ...message, challengeCompletionInd: "Y" });

  return jsonAnswer(message);
}
