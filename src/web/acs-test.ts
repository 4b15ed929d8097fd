import type { FastifyInstance, FastifyReply } from "fastify";
import { VEREQ_PATH } from "../acs/v1/vereq.js";
import { parseInput } from "../common/input.js";
import { basePathOf, baseUrlOf } from "../http/addresses.js";
import type { Simulator } from "../http/simulator.js";
import { DEFAULT_RUN } from "../log/model.js";
import { certificateRequestSchema } from "../pki/certificate-request.js";
import { PEM_CONTENT_TYPE } from "../pki/credential.js";
import { acsCaseOf, isAcsTest, requireAcsTest } from "../purchase/v1/acs-test.js";
import { describeCase } from "../scenarios/catalogue.js";
import { REGIONS } from "../scenarios/v1/issuer/acs-case.js";
import { ACS_CASES } from "../scenarios/v1/issuer/acs-cases.js";
import { STRICT } from "../scenarios/v1/issuer/issuer-cards.js";
import { nextStepOf } from "../testers/acs/v1/next-step.js";
import { sendPareq } from "../testers/acs/v1/send-pareq.js";
import { draftVereq, startAcsTest } from "../testers/acs/v1/start.js";
import { startSchema } from "../testers/acs/v1/test-request.js";
import { isWaitingFor } from "../verdict/expectations.js";
import { caseNamed } from "../verdict/selection.js";
import { rememberCard, rememberedCard } from "./acs-card.js";
import { viewOfExchange } from "./attempt.js";
import { filledIn, orRetry, POLICIES, redirect, showPage, type WithId } from "./page.js";

/** The form opens with the settings of the run's latest ACS test, or else with the built-in ACS. */
function usualSettings({ log, origins }: Simulator, run: string): Record<string, unknown> {
  const recent = log.attempts.latestOfRun(run);
  const {
    acsUrl = origins.https + VEREQ_PATH + STRICT,
    name,
    region,
    tlsRoots,
    signingRoots,
    historySeconds = 60,
    features,
  } = recent.find(isAcsTest)?.state ?? {};
  return { acsUrl, name, region, tlsRoots, signingRoots, historySeconds, mobile: features?.includes("mobile") };
}

function showForm(
  simulator: Simulator,
  reply: FastifyReply,
  typed: Record<string, unknown>,
  problem?: string,
): FastifyReply {
  const acsCase = caseNamed(String(typed.case ?? "ACS-02"), ACS_CASES);
  const form = { run: DEFAULT_RUN, vereq: draftVereq(acsCase, rememberedCard(reply, acsCase)), ...typed };
  return showPage(simulator, reply, "acs-test", {
    form,
    problem,
    info: describeCase(acsCase),
    cases: ACS_CASES,
    regions: REGIONS,
    needsOwnBrowser: acsCase.pages !== undefined,
    allowed: simulator.settings.allowAcs,
  });
}

function testPages(app: FastifyInstance, simulator: Simulator): void {
  const { log, pki, settings } = simulator;

  app.get("/acs-test", ({ query }, reply) => {
    const { run = DEFAULT_RUN, case: chosen } = filledIn(query);
    return showForm(simulator, reply, { ...usualSettings(simulator, run), run, case: chosen });
  });

  app.post("/acs-test", ({ body }, reply) => {
    const typed = filledIn(body);
    const { run = DEFAULT_RUN, mobile, historySeconds = "60", ...rest } = typed;
    const send = async (): Promise<FastifyReply> => {
      const input = parseInput(startSchema, {
        ...rest,
        historySeconds: Number(historySeconds),
        features: mobile ? ["mobile"] : [],
      });
      const attempt = await startAcsTest(simulator, run, input);
      rememberCard(reply, `${basePathOf(settings)}/acs-test`, caseNamed(input.case, ACS_CASES), input.vereq);
      return redirect(
        simulator,
        reply,
        `/attempts/${attempt.id}${isWaitingFor(attempt, "send-pareq") ? "/review" : ""}`,
      );
    };
    return orRetry(reply, send, (problem) => showForm(simulator, reply, typed, problem));
  });

  app.get<WithId>("/attempts/:id/review", async ({ params }, reply) => {
    const attempt = requireAcsTest(log.requireAttempt(params.id));
    const [exchange] = log.exchanges.of(attempt);
    if (!isWaitingFor(attempt, "send-pareq") || !exchange) return redirect(simulator, reply, `/attempts/${attempt.id}`);
    const view = {
      attempt,
      pareq: nextStepOf(attempt).pareq,
      info: describeCase(acsCaseOf(attempt)),
      exchange: await viewOfExchange(exchange, pki.signingRoots),
    };
    return showPage(simulator, reply, "acs-review", view);
  });

  app.post<WithId>("/attempts/:id/pareq", async ({ params, body, raw }, reply) => {
    const attempt = requireAcsTest(log.requireAttempt(params.id));
    const handOff = await sendPareq(simulator, attempt, baseUrlOf(settings, raw), filledIn(body).pareq ?? "");
    return showPage(
      simulator,
      reply,
      "acs-hand-off",
      { attempt, handOff, info: describeCase(acsCaseOf(attempt)) },
      POLICIES.toAcs,
    );
  });
}

function certificatePages(app: FastifyInstance, simulator: Simulator): void {
  app.get("/acs-test/certificates", (_request, reply) => showPage(simulator, reply, "acs-certificates", { typed: {} }));

  app.post("/acs-test/certificates", ({ body }, reply) => {
    const typed = filledIn(body);
    const issue = async (): Promise<FastifyReply> => {
      const { purpose, hosts, csr } = parseInput(certificateRequestSchema, typed);
      const pem = await simulator.pki.issueForAcs(purpose, hosts, csr);
      return reply
        .type(PEM_CONTENT_TYPE)
        .header("content-disposition", `attachment; filename="acs-${purpose}.pem"`)
        .send(pem);
    };
    return orRetry(reply, issue, (problem) => showPage(simulator, reply, "acs-certificates", { typed, problem }));
  });
}

export function acsTestPages(app: FastifyInstance, simulator: Simulator): void {
  testPages(app, simulator);
  certificatePages(app, simulator);
}
