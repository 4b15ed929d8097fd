import { CHECKS, runChecks, type Sent } from "../../../clients/v1/checks.js";
import { LIMITS } from "../../../common/limits.js";
import { UserError } from "../../../common/user-error.js";
import { checkDestination } from "../../../http/allowed-hosts.js";
import type { Simulator } from "../../../http/simulator.js";
import type { Exchange } from "../../../log/model.js";
import { parseCertificates } from "../../../pki/credential.js";
import { peek } from "../../../protocol/v1/peek.js";
import { type AcsTest, acsCaseOf, excuseChangedField } from "../../../purchase/v1/acs-test.js";
import { label } from "../../../purchase/v1/exchange.js";
import { type AcsCase, DEFAULT_CARDS } from "../../../scenarios/v1/issuer/acs-case.js";
import { ACS_CASES } from "../../../scenarios/v1/issuer/acs-cases.js";
import { acsExpectationsOf } from "../../../scenarios/v1/issuer/expectations.js";
import type { Attempt } from "../../../verdict/attempt.js";
import { newAttempt } from "../../../verdict/attempt.js";
import { isOpen, meet, meetIfPlayed, meetUnlessError, waitFor } from "../../../verdict/expectations.js";
import { caseNamed } from "../../../verdict/selection.js";
import { judgeAnswer } from "../../../verdict/timeouts.js";
import { acsGuard } from "../connection.js";
import { type AcsCall, callAcs } from "./call-acs.js";
import { draft, readDraft } from "./drafts.js";
import { checkAccountHidesCard, checkAnswer, checkEnrolled } from "./judge.js";
import { keepNextStep } from "./next-step.js";
import { type Terms, validPareq, validVereq } from "./purchase.js";
import type { TestRequest } from "./test-request.js";
import { tryAsUntrustedDs, whyNoUntrustedDs } from "./untrusted-ds.js";

export function draftVereq(acsCase: AcsCase, card: string = DEFAULT_CARDS[acsCase.card], terms: Terms = {}): string {
  return draft(acsCase, "VEReq", validVereq(acsCase, card, terms));
}

/** Keeps the certificates alone: a key pasted with them must not reach the log. */
function onlyCertificates(pem: string | undefined, source: string): string | undefined {
  return pem?.trim() ? parseCertificates(pem, source).join("") : undefined;
}

function requireRun({ log }: Simulator, run: string): void {
  const refusal = log.runs.refusal(run);
  if (refusal) throw refusal;
}

function acsCaseNamed({ tables }: Simulator, run: string, id: string): AcsCase {
  const acsCase = caseNamed(id, ACS_CASES);
  if (tables.casesOf(run).includes(acsCase)) return acsCase;
  throw new UserError(`In this run, ${acsCase.id} is one of your own scenarios. Rename that, or use another run.`);
}

export async function skipAcsCase(simulator: Simulator, run: string, caseId: string, reason: string): Promise<Attempt> {
  requireRun(simulator, run);
  const attempt = { ...newAttempt(run, acsCaseNamed(simulator, run, caseId).id, null, []), skipReason: reason };
  await simulator.log.record(attempt);
  return attempt;
}

function newTest(
  simulator: Simulator,
  run: string,
  acsCase: AcsCase,
  input: TestRequest,
  card?: string,
): Attempt<AcsTest> {
  const { name, features, region, appOnly, historySeconds } = input;
  const masker = simulator.log.maskerFor(run, card);
  const acsUrl = masker.text(input.acsUrl);
  const state: AcsTest = {
    kind: "acs-test",
    acsUrl,
    name: name && masker.text(name),
    tlsRoots: onlyCertificates(input.tlsRoots, "tlsRoots"),
    signingRoots: onlyCertificates(input.signingRoots, "signingRoots"),
    features,
    region,
    appOnly,
    historySeconds,
    isUnattended: input.unattended,
  };
  const attempt = newAttempt(run, acsCase.id, state, acsExpectationsOf(acsCase));
  meetIfPlayed(attempt, "weak-browser", false);
  return { ...attempt, subject: name ? `${attempt.state.name} (${acsUrl})` : acsUrl };
}

/** Judges the answer to the VEReq, and drafts the PAReq if one is to follow. */
function receiveVeres(
  simulator: Simulator,
  attempt: Attempt<AcsTest>,
  { exchange, reading, failure }: AcsCall,
  sent: Sent,
  terms: Terms,
): Exchange {
  const acsCase = acsCaseOf(attempt);
  const { change, judges } = acsCase;
  const { findings } = exchange;
  if (change?.message === "VEReq") exchange.deliberate = `The VEReq's ${change.path} is ${change.title}.`;
  if (failure) findings.push(failure);
  if (reading) findings.push(...excuseChangedField(attempt, runChecks(CHECKS, { reading, sent, card: "" }), "VEReq"));
  const veres = reading?.message;
  if (veres)
    findings.push(
      ...checkAccountHidesCard(veres, /^\d{13,19}/.exec(sent.fields.pan ?? "")?.[0]),
      ...(judges === "VERes" ? checkAnswer(acsCase, veres, attempt.state.features) : checkEnrolled(veres)),
    );
  exchange.findings = judgeAnswer(simulator.clock, attempt, "veres", exchange, LIMITS.answerSeconds);
  if (!veres || !isOpen(attempt, "veres")) return exchange;
  meet(attempt, "veres");
  if (judges === "VERes") return exchange;
  const valid = validPareq(acsCase, sent.fields, veres.text("CH.acctID") ?? "", terms);
  keepNextStep(simulator, attempt, { url: veres.text("url") ?? "", valid, pareq: draft(acsCase, "PAReq", valid) });
  waitFor(attempt, "send-pareq");
  return exchange;
}

/** Begins an attempt of an ACS case: sends its VEReq, and judges the answer. */
export async function startAcsTest(simulator: Simulator, run: string, input: TestRequest): Promise<Attempt> {
  const acsCase = acsCaseNamed(simulator, run, input.case);
  const { id, untrustedDs, pages } = acsCase;
  const { acsUrl, vereq = draftVereq(acsCase, input.card, input) } = input;
  requireRun(simulator, run);
  if (pages && !input.unattended)
    throw new UserError(
      `${id} is judged on the ACS's pages, which the simulator sees only in its own browser. Run it with pit test-acs --cases ${id}.`,
    );
  await checkDestination(acsUrl, acsGuard(simulator.settings));
  const obstacle = untrustedDs && whyNoUntrustedDs(simulator, untrustedDs, acsUrl);
  if (obstacle) return skipAcsCase(simulator, run, id, obstacle);

  const own = readDraft(acsCase, "VEReq", vereq, validVereq(acsCase, "", input));
  const card = /^\d{13,19}/.exec(peek(own.reading, "pan") ?? "")?.[0];
  const attempt = newTest(simulator, run, acsCase, input, card);
  label(simulator, attempt, own.reading, card);
  const acs = { acsUrl, tlsRoots: attempt.state.tlsRoots };
  if (untrustedDs) {
    const exchanges = await tryAsUntrustedDs(simulator, untrustedDs, acs, vereq);
    exchanges[0]?.findings.push(...own.findings);
    meetUnlessError(
      attempt,
      "refusal",
      exchanges.flatMap(({ findings }) => findings),
    );
    await simulator.log.record(attempt, ...exchanges);
    return attempt;
  }
  const call = await callAcs(simulator, acs, vereq);
  call.exchange.findings.push(...own.findings);
  await simulator.log.record(attempt, receiveVeres(simulator, attempt, call, own.sent, input));
  return attempt;
}
