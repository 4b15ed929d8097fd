import { isError } from "../../../common/finding.js";
import type { Call } from "../../../http/call.js";
import { beginExchange, withAnswer } from "../../../http/call.js";
import type { Simulator } from "../../../http/simulator.js";
import { parseForm } from "../../../protocol/form.js";
import type { HttpResponse } from "../../../protocol/protocol.js";
import { readMethodData } from "../../../protocol/v2/form.js";
import { label } from "../../../purchase/v2/exchange.js";
import { BUILT_IN_ACS_RUN } from "../../../scenarios/built-in-acs.js";
import { methodAnswer } from "../browser/method.js";
import { deadEnd } from "../browser/pages.js";
import { newIssuerAttempt } from "./areq.js";

/** The built-in ACS's 3DS Method. It learns nothing of the browser, and always notifies. */
export async function serveIssuerMethod(simulator: Simulator, call: Call): Promise<HttpResponse> {
  call.run = BUILT_IN_ACS_RUN;
  const { fields, findings: ofData, text } = readMethodData(parseForm(call.body), "request");
  const findings = call.refusal ? [call.refusal] : ofData;
  const exchange = beginExchange(call, "Browser", "ACS", { name: "3DS Method", decoded: text || undefined }, findings);
  const attempt = newIssuerAttempt();
  const request = { simulator, call, attempt };
  label(simulator, attempt, { threeDSServerTransID: fields.threeDSServerTransID });
  const isSound = !findings.some(isError);
  if (isSound) exchange.forwardedTo = "3DS Server";
  const answer = isSound ? methodAnswer(request, fields, true) : deadEnd(request, findings);
  await simulator.log.record(attempt, withAnswer(exchange, answer));
  return answer;
}
