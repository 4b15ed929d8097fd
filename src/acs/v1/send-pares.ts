import { type Call, withAnswer } from "../../http/call.js";
import { record } from "../../http/record.js";
import type { Exchange } from "../../log/model.js";
import type { HttpResponse } from "../../protocol/protocol.js";
import { type Dialog, type Result, scenarioOf } from "../../purchase/v1/purchase.js";
import { describeAcs, describePage } from "../../scenarios/v1/describe.js";
import { BUILT_IN_ACS_CASE } from "../../scenarios/v1/issuer/issuer-cards.js";
import { acsFaultsOf } from "../../scenarios/v1/scenario.js";
import { checkXidIsNew } from "./check-pareq.js";
import { awaitedAfter, decide } from "./decision.js";
import { secondsUntilReturn } from "./dialog.js";
import { reportAtOnce, reportOverTls, writePatransreq } from "./history.js";
import { resultAsJson, resultPage, stepPage, type Visit } from "./pages.js";
import { writeResult } from "./pares.js";

export const wantsJson = ({ raw }: Call): boolean => raw.headers.accept === "application/json";

export async function save(
  { simulator, attempt, posted: { exchange } }: Visit,
  answer: HttpResponse,
  ...more: Exchange[]
): Promise<HttpResponse> {
  if (exchange.request.name === "PAReq") exchange.findings.push(...checkXidIsNew(simulator, attempt));
  await record(simulator, attempt, withAnswer(exchange, answer), ...more);
  return answer;
}

/** Sends the result back through the browser, and reports it to the AHS if it is new. */
export async function conclude(visit: Visit, call: Call, result: Result): Promise<HttpResponse> {
  const { simulator, attempt, posted } = visit;
  const scenario = scenarioOf(attempt);
  const isNew = attempt.state.result !== result;
  attempt.state.result = result;
  attempt.awaits = awaitedAfter(attempt, result);
  const written = await writeResult(simulator, attempt, posted.reading, result);
  const answer = wantsJson(call) ? resultAsJson(visit, written) : resultPage(visit, result, written);
  const pageFaults = describePage({ page: { ...scenario.page, dialog: null } });
  const faults = acsFaultsOf(scenario).length > 0 ? [describeAcs(scenario), ...pageFaults] : pageFaults;
  posted.exchange.forwardedTo = "MPI";
  if (result.isPlanned && faults.length > 0) posted.exchange.deliberate = faults.join(" ");

  const patransreq = isNew && written.signed && writePatransreq(attempt, posted.reading, written.signed);
  if (!patransreq) return save(visit, answer);
  if (attempt.caseId !== BUILT_IN_ACS_CASE.id) return save(visit, answer, reportAtOnce(simulator, attempt, patransreq));
  await save(visit, answer);
  reportOverTls(simulator, patransreq);
  return answer;
}

/** Shows the dialog's next page, or concludes where there is none. */
export function goOn(visit: Visit, call: Call, dialog: Dialog): Promise<HttpResponse> {
  const { attempt, posted } = visit;
  if (attempt.state.result) return conclude(visit, call, attempt.state.result);
  if (dialog.steps.length === 0 && posted.reading.message) {
    return conclude(visit, call, decide(attempt, posted.reading.message, dialog.status));
  }
  attempt.awaits = "cardholder";
  return save(visit, stepPage(visit, dialog, secondsUntilReturn(scenarioOf(attempt), dialog.at)));
}
