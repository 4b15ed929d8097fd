import { type Response, withAnswer } from "../../http/call.js";
import { record } from "../../http/record.js";
import { textOf } from "../../protocol/v2/message.js";
import { type Purchase, scenarioOf } from "../../purchase/v2/purchase.js";
import { finish, SECONDS, waitFor, waitForErro } from "../../purchase/v2/waiting.js";
import type { InjectedFault } from "../../scenarios/v2/faults.js";
import type { Decision } from "../../acs/v2/ares.js";
import type { Request } from "./request.js";

const DECOUPLED_SECONDS = 2;

/** What the DS is going to do with a valid AReq. */
export interface Planned {
  response: Response;
  /** Absent where the response is no ARes that can be read. */
  decision?: Decision;
  /** The fault in it. */
  part?: InjectedFault;
  value?: string;
}

function awaitNext(attempt: Purchase, { decision, part }: Planned): void {
  const { challenge, fallsBack } = scenarioOf(attempt);
  const longest = Number(textOf(attempt.state.transaction, "threeDSRequestorDecMaxTime")) * 60;
  if (part?.erro) waitForErro(attempt, part.erro);
  else if (decision?.status === "C") waitFor(attempt, "creq", challenge?.creqSeconds ?? SECONDS.creq);
  else if (decision?.status === "D")
    waitFor(attempt, "decoupled", Math.min(challenge?.seconds ?? DECOUPLED_SECONDS, longest));
  else if (fallsBack) waitFor(attempt, "v1-fallback");
  else finish(attempt);
}

/** Logs the response, with what must follow it. The clocks start here, as it leaves. */
export async function sendAnswer(
  { simulator, exchange }: Request,
  attempt: Purchase,
  planned: Planned,
): Promise<Response> {
  const { response, decision, part, value } = planned;
  const { state } = attempt;
  state.ares = decision && { status: decision.status, isPlanned: decision.isPlanned };
  state.value = value;
  state.allowsErro ||= part?.allowsErro;
  if (decision?.status === "D") state.transaction.acsDecConInd = "Y";
  awaitNext(attempt, planned);
  exchange.durationMs = Date.now() - exchange.at;
  await record(simulator, attempt, typeof response === "string" ? exchange : withAnswer(exchange, response));
  return response;
}
