import { error, isError, NOTHING } from "../../../common/finding.js";
import {
  beginExchange,
  type Call,
  queryValue,
  type Response,
  strayAttemptOf,
  wantsJson,
  withAnswer,
} from "../../../http/call.js";
import { enterRun } from "../../../http/caller.js";
import type { Simulator } from "../../../http/simulator.js";
import { parseForm } from "../../../protocol/form.js";
import type { HttpResponse } from "../../../protocol/protocol.js";
import { encodeField, readMethodData } from "../../../protocol/v2/form.js";
import { type Fields, textOf } from "../../../protocol/v2/message.js";
import { attemptsWithId, label } from "../../../purchase/v2/exchange.js";
import { isEmvPurchase, newPurchase, type Purchase } from "../../../purchase/v2/purchase.js";
import { CASE_PARAMETER } from "../../../purchase/v2/urls.js";
import type { EmvScenario } from "../../../scenarios/v2/scenario.js";
import { UNLISTED } from "../../../scenarios/v2/table.js";
import { hasOwnOutcome, verdictOf } from "../../../verdict/attempt.js";
import { waitFor } from "../../../verdict/expectations.js";
import { answerLate, lateMethodMilliseconds } from "./late-method.js";
import { asJson, deadEnd, type PageRequest, page } from "./pages.js";

/** The Method begins a purchase, and its AReq goes on with it. */
function attemptOf(simulator: Simulator, call: Call, scenario: EmvScenario | undefined, data: Fields): Purchase {
  if (!scenario) return strayAttemptOf(call, newPurchase(call.run, UNLISTED).state);
  const sameId = attemptsWithId(simulator, "threeDSServerTransID", textOf(data, "threeDSServerTransID"), call.run)
    .filter(isEmvPurchase)
    .find(({ caseId }) => caseId === scenario.id);
  // A Method that comes late or twice belongs to its purchase, and must not stand as a new try of the case.
  const isOver = sameId && hasOwnOutcome(sameId) && verdictOf(sameId) !== "incomplete";
  return sameId && !isOver ? sameId : newPurchase(call.run, scenario);
}

export function methodAnswer(request: PageRequest, data: Fields, notifies: boolean): HttpResponse {
  if (!notifies)
    return wantsJson(request.call)
      ? asJson("No notification", {})
      : page(request, "method", "Page: no notification", {});
  const notification = JSON.stringify({ threeDSServerTransID: data.threeDSServerTransID });
  const form = {
    threeDSMethodNotificationURL: data.threeDSMethodNotificationURL,
    threeDSMethodData: encodeField(notification),
  };
  if (wantsJson(request.call)) return asJson("Method notification", form, notification);
  return { ...page(request, "method", "Method notification", form), decoded: notification };
}

export async function serveMethod(simulator: Simulator, call: Call): Promise<Response> {
  const { fields, findings, text } = readMethodData(parseForm(call.body), "request");
  if (call.refusal) findings.splice(0, findings.length, call.refusal);
  const hasRun = enterRun(simulator, call, findings);
  const caseId = queryValue(call, CASE_PARAMETER);
  const scenario = simulator.tables
    .of(call.run)
    .v2.scenarios.find(({ id, pres }) => hasRun && id === caseId && pres?.method);
  if (hasRun && !scenario) {
    const message = "This is not the Method URL of any card range of this run.";
    const why = {
      actual: call.url || NOTHING,
      expected: "a threeDSMethodURL of the PRes",
      fix: "Use the URL whole, with its query.",
    };
    findings.push(error("method.url", "threeDSMethodURL", { message, ...why }));
  }
  const exchange = beginExchange(call, "Browser", "ACS", { name: "3DS Method", decoded: text || undefined }, findings);
  const { attempt, answer, isLate } = await simulator.log.withLock(
    attemptOf(simulator, call, scenario, fields),
    async (attempt) => {
      const request = { simulator, call, attempt };
      const isSound = !findings.some(isError);
      const notifies = isSound && scenario?.pres?.method === "notifies";
      const isLate = notifies && scenario.browser?.lateMethod && attempt.state.phase === "new";
      if (isLate) simulator.holds.requireRoom();
      label(simulator, attempt, { threeDSServerTransID: fields.threeDSServerTransID }, scenario?.card);
      if (scenario && attempt.state.phase === "new") {
        const first = attempt.state.method;
        attempt.state.method = {
          at: first?.at ?? call.at,
          earliestAt: first?.earliestAt ?? call.earliestAt,
          notifies: (notifies && !isLate) || Boolean(first?.notifies),
          delay: isLate ? lateMethodMilliseconds(simulator, call.run) : undefined,
          asJson: wantsJson(call),
        };
        waitFor(attempt, "areq");
      }
      if (notifies) exchange.forwardedTo = "3DS Server";
      else if (isSound) exchange.deliberate = "The Method never notifies.";
      const answer = isSound ? methodAnswer(request, fields, notifies) : deadEnd(request, findings);
      await simulator.log.record(attempt, isLate ? exchange : withAnswer(exchange, answer));
      return { attempt, answer, isLate };
    },
  );
  return isLate ? answerLate(simulator, call, attempt, exchange, answer) : answer;
}
