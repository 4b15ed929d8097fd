import { type Call, isListening, wantsJson, withAnswer } from "../../http/call.js";
import type { Exchange } from "../../log/model.js";
import type { HttpResponse } from "../../protocol/protocol.js";
import { type Dialog, isInvited, type Result, resultOf, scenarioOf } from "../../purchase/v1/purchase.js";
import { BUILT_IN_ACS_CASE } from "../../scenarios/built-in-acs.js";
import { describeAcs, describePage } from "../../scenarios/v1/describe.js";
import { acsFaultsOf } from "../../scenarios/v1/scenario.js";
import { meet, meetIfPlayed, waitFor } from "../../verdict/expectations.js";
import { checkXidIsNew } from "./check-pareq.js";
import { decide, playsTheCase } from "./decision.js";
import { secondsUntilReturn } from "./dialog.js";
import { reportAtOnce, reportOverTls, writePatransreq } from "./history.js";
import { type PageRequest, resultAsJson, resultPage, stepPage } from "./pages.js";
import { writeResult } from "./pares.js";

export async function save(
  { simulator, attempt, posted: { exchange } }: PageRequest,
  answer: HttpResponse,
  ...more: Exchange[]
): Promise<HttpResponse> {
  if (exchange.request.name === "PAReq") exchange.findings.push(...checkXidIsNew(simulator, attempt));
  await simulator.log.record(attempt, withAnswer(exchange, answer), ...more);
  return answer;
}

/** Sends the result back through the browser, and reports it to the AHS if it is new. */
export async function sendResult(
  request: PageRequest,
  call: Call,
  dialog: Dialog,
  result: Result,
): Promise<HttpResponse> {
  const { simulator, attempt, posted } = request;
  const scenario = scenarioOf(attempt);
  const isNew = resultOf(attempt) !== result;
  attempt.state = { ...attempt.state, phase: "result", isInvited: isInvited(attempt), dialog, result };
  meet(attempt, "cardholder");
  // A browser that has left may still post again, and then gets the same answer.
  if (isListening(call)) meetIfPlayed(attempt, "planned-pares", playsTheCase(scenario, result));
  const written = await writeResult(simulator, attempt, posted.reading, result);
  const answer = wantsJson(call) ? resultAsJson(request, written) : resultPage(request, result, written);
  const pageFaults = describePage({ page: { ...scenario.page, dialog: null } });
  const faults = acsFaultsOf(scenario).length > 0 ? [describeAcs(scenario), ...pageFaults] : pageFaults;
  posted.exchange.forwardedTo = "MPI";
  posted.exchange.ownSignature = written.signature;
  if (result.isPlanned && faults.length > 0) posted.exchange.deliberate = faults.join(" ");

  const patransreq = isNew && written.signed && writePatransreq(attempt, posted.reading, written.signed);
  if (!patransreq) return save(request, answer);
  if (attempt.caseId !== BUILT_IN_ACS_CASE.id)
    return save(request, answer, reportAtOnce(simulator, attempt, patransreq));
  await save(request, answer);
  reportOverTls(simulator, patransreq);
  return answer;
}

/** Shows the dialog's next page, or sends the result where there is none. */
export function goOn(request: PageRequest, call: Call, dialog: Dialog): Promise<HttpResponse> {
  const { attempt, posted } = request;
  const { message } = posted.reading;
  const result = resultOf(attempt) ?? (dialog.steps.length === 0 && message && decide(attempt, message, dialog.status));
  if (result) return sendResult(request, call, dialog, result);
  waitFor(attempt, "cardholder");
  return save(request, stepPage(request, dialog, secondsUntilReturn(scenarioOf(attempt), dialog.at)));
}
