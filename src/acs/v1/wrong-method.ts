import { error, warning } from "../../common/finding.js";
import { type Call, withAnswer } from "../../http/call.js";
import type { Simulator } from "../../http/simulator.js";
import type { HttpResponse } from "../../protocol/protocol.js";
import { UNMATCHED } from "../../verdict/case.js";
import { isWaitingFor } from "../../verdict/expectations.js";
import { attemptOfPareq } from "./match-attempt.js";
import { deadEndPage } from "./pages.js";
import { readPosted } from "./pareq-form.js";

/**
 * The ACS URL was opened, not posted to. A form with method GET puts its fields in place of the URL's query, so the
 * query is read as the form. Only a purchase that still waits for its PAReq fails: later, anyone may follow the link.
 */
export function serveWrongMethod(simulator: Simulator, call: Call): Promise<HttpResponse> {
  const { method = "GET" } = call.raw;
  const query = /\?(.*)/s.exec(call.url)?.[1] ?? "";
  const posted = readPosted(call.body.length > 0 ? call : { ...call, body: Buffer.from(query) });
  const found = attemptOfPareq(simulator, call, posted.reading);
  const { exchange } = posted;
  const why = {
    message: `This is a 3-D Secure endpoint. It takes POST, and this request is a ${method}.`,
    actual: method,
    expected: "POST",
    fix: "Have the browser post a form with PaReq, TermUrl and MD to the VERes's url. Do not redirect or link to it.",
  };
  return simulator.log.withLock(found, async (attempt) => {
    const page = deadEndPage({ simulator, attempt, posted }, [error("http.method", "Method", why)], false);
    const answer = { ...page, status: 405, headers: { ...page.headers, allow: "POST" } };
    // A link checker's HEAD, or a visit that names no purchase, says nothing of any merchant.
    if (method === "HEAD" || attempt.caseId === UNMATCHED) return answer;
    call.run = attempt.run;
    exchange.findings = [(isWaitingFor(attempt, "pareq") ? error : warning)("http.method", "Method", why)];
    if (!posted.reading.xml) exchange.request.name = method;
    // The fields are logged as the body, where their secrets are masked.
    if (posted.pareq && call.body.length === 0) {
      exchange.url = call.url.slice(0, -query.length - 1);
      exchange.note = "The URL's query is shown as the body.";
    } else exchange.request.body = call.body;
    await simulator.log.record(attempt, withAnswer(exchange, answer));
    return answer;
  });
}
