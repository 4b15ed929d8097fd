import { createHash } from "node:crypto";
import type { FastifyPluginCallback } from "fastify";
import { CHECKS, replyOf, runChecks, type Sent } from "../../../clients/v1/checks.js";
import { error, type Finding, NOTHING } from "../../../common/finding.js";
import { basePathOf } from "../../../http/addresses.js";
import { type Call, withAnswer } from "../../../http/call.js";
import { protocolPlugin } from "../../../http/routes.js";
import type { Simulator } from "../../../http/simulator.js";
import type { Exchange } from "../../../log/model.js";
import { parseCertificates } from "../../../pki/credential.js";
import { parseForm, takeField } from "../../../protocol/form.js";
import type { HttpResponse } from "../../../protocol/protocol.js";
import { compareHistory, digestOfSignedPares, FULL_PAN, REPORTED_PATHS } from "../../../protocol/v1/history.js";
import { readPayload } from "../../../protocol/v1/payload.js";
import type { Reading } from "../../../protocol/v1/read.js";
import { type AcsTest, acsCaseOf, awaitRest, excuseChangedField, isAcsTest } from "../../../purchase/v1/acs-test.js";
import { exchangeOf } from "../../../purchase/v1/exchange.js";
import type { Attempt } from "../../../verdict/attempt.js";
import { isAttemptId, strayAttempt } from "../../../verdict/attempt.js";
import { leaveInconclusive, meetUnlessError } from "../../../verdict/expectations.js";
import { CHECKOUT_ROUTE } from "./checkout.js";
import { checkAnswer } from "./judge.js";
import { checkCavvIsNew, checkProof } from "./proof.js";
import { TERM_PATH, TERM_QUERY } from "./send-pareq.js";
import { checkSigner } from "./signer.js";

const plainPage = (status: number, body: string): HttpResponse => ({
  name: "Page",
  status,
  headers: { "content-type": "text/plain; charset=utf-8" },
  body,
});

function changed(field: string, actual: string, expected: string): Finding[] {
  if (actual === expected) return [];
  const fix = "Keep the value exactly as the browser posted it, and escape it for HTML once.";
  return [error("form.changed", field, { message: `${field} did not come back unchanged.`, actual, expected, fix })];
}

const unexpected = (problem: string): Finding =>
  error("pares.unexpected", "PaRes", {
    message: problem,
    actual: "a PaRes",
    expected: NOTHING,
    fix: "Answer each PAReq once, at its own TermUrl.",
  });

async function judgePares(
  simulator: Simulator,
  attempt: Attempt<AcsTest>,
  reading: Reading,
  sent: Sent,
): Promise<Finding[]> {
  const { state } = attempt;
  const card = attempt.card ?? "";
  const acsCase = acsCaseOf(attempt);
  const roots = [
    ...simulator.pki.signingRoots,
    ...(state.signingRoots ? parseCertificates(state.signingRoots, "signingRoots") : []),
  ];
  const reply = await replyOf(reading, sent, card, roots);
  const findings = excuseChangedField(attempt, runChecks(CHECKS, reply), "PAReq");
  findings.push(...(await checkSigner(acsCase.signer, reply.signed?.verification.signer)));
  const { message } = reading;
  // The ACS may have refused the PAReq for coming twice, which neither passes nor fails the case.
  if (state.sent?.isRepeated && (message?.type === "Error" || message?.has("IReq")))
    leaveInconclusive(attempt, "pares", "case-not-played");
  else if (message) findings.push(...checkAnswer(acsCase, message, state.features));
  if (message?.type !== "PARes") return findings;
  const reported = REPORTED_PATHS.filter((path) => path !== acsCase.change?.path && path in sent.fields).map((path) => [
    path,
    sent.fields[path],
  ]);
  // An ACS that refuses the acctID cannot know the card.
  const fields = { ...Object.fromEntries(reported), ...(!message.has("IReq") && { [FULL_PAN]: card }) };
  state.history = { ...state.history, expected: { signedPares: digestOfSignedPares(message.envelope), fields } };
  return [...findings, ...checkProof(message, card), ...compareHistory(state.history)];
}

async function receive(
  simulator: Simulator,
  call: Call,
  attempt: Attempt<AcsTest>,
  reading: Reading,
  exchange: Exchange,
  md?: string,
): Promise<void> {
  const { state } = attempt;
  const digest = createHash("sha1").update(reading.xml).digest("base64");
  if (!state.sent) exchange.findings.push(unexpected("A PaRes came before any PAReq was sent."));
  else if (state.returned?.digest === digest) exchange.note = "The same PaRes came again, as on a reload.";
  else if (state.returned) exchange.findings.push(unexpected("A second, different PaRes came for one PAReq."));
  else {
    const query = call.url.slice(call.url.indexOf(attempt.id) + attempt.id.length);
    exchange.findings.push(
      ...changed("MD", md ?? state.sent.md, state.sent.md),
      ...changed("TermUrl", query, TERM_QUERY),
    );
    exchange.findings.push(...(await judgePares(simulator, attempt, reading, state.sent)));
    state.returned = { digest, type: reading.message?.type, cavv: reading.message?.text("TX.cavv") };
    exchange.findings.push(...checkCavvIsNew(simulator, attempt, state.returned.cavv), ...awaitRest(attempt));
    meetUnlessError(attempt, "pares", exchange.findings);
  }
}

async function serveTermUrl(simulator: Simulator, call: Call): Promise<HttpResponse> {
  const findings: Finding[] = call.refusal ? [call.refusal] : [];
  const form = parseForm(call.body);
  const [pares, md] = ["PaRes", "MD"].map((name) => takeField(form, name, findings)?.value);
  const reading = pares === undefined ? { xml: "", findings: [] } : readPayload(pares, "PaRes", ["PARes", "Error"]);
  const exchange = { ...exchangeOf(call, "Browser", "MPI", reading), findings };
  exchange.request.decoded = reading.xml || undefined;
  const test = simulator.log.attempts.find(call.tail);
  if (!isAcsTest(test)) {
    const answer = plainPage(404, "This TermUrl belongs to no ACS test. Its attempt may have been deleted.");
    findings.push(unexpected("A PaRes came to a TermUrl that belongs to no ACS test."));
    await simulator.log.record(strayAttempt(call.run, null, isAttemptId(call.tail)), withAnswer(exchange, answer));
    return answer;
  }
  call.run = test.run;
  const location = `${basePathOf(simulator.settings)}/attempts/${test.id}`;
  const answer = test.state.isUnattended
    ? plainPage(200, "Received.")
    : { name: "Redirect", status: 303, headers: { location }, body: "" };
  await simulator.log.withLock(test, async (attempt) => {
    await receive(simulator, call, attempt, reading, exchange, md);
    await simulator.log.record(attempt, withAnswer(exchange, answer));
  });
  return answer;
}

/** Where the browser begins, and where an ACS under test sends it back to. */
export function termUrl(simulator: Simulator): FastifyPluginCallback {
  return protocolPlugin(simulator, "v1", [
    { path: TERM_PATH, hasTail: true, caller: "browser", serve: serveTermUrl },
    CHECKOUT_ROUTE,
  ]);
}
