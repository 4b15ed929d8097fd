import type { FastifyInstance, FastifyReply } from "fastify";
import { VEREQ_PATH } from "../acs/v1/vereq.js";
import { parseInput } from "../common/input.js";
import { basePathOf } from "../http/addresses.js";
import type { Simulator } from "../http/simulator.js";
import { DEFAULT_RUN } from "../log/model.js";
import { certificateRequestSchema } from "../pki/certificate-request.js";
import { PEM_CONTENT_TYPE } from "../pki/credential.js";
import { isAcsTest } from "../purchase/v1/acs-test.js";
import { describeCase } from "../scenarios/catalogue.js";
import { REGIONS } from "../scenarios/v1/issuer/acs-case.js";
import { ACS_CASES } from "../scenarios/v1/issuer/acs-cases.js";
import { STRICT } from "../scenarios/v1/issuer/issuer-cards.js";
import { EMV_ACS_CASES } from "../scenarios/v2/issuer/acs-cases.js";
import { draftVereq, startAcsTest } from "../testers/acs/v1/start.js";
import { startSchema } from "../testers/acs/v1/test-request.js";
import { isWaitingFor } from "../verdict/expectations.js";
import { caseNamed } from "../verdict/selection.js";
import { rememberCard, rememberedCard } from "./acs-card.js";
import { draftWithId, saveDraft, type Typed } from "./acs-drafts.js";
import { acsStepPages } from "./acs-steps.js";
import { emvAcsPurchasePage } from "./emv-acs-purchase.js";
import { EMV_TEST_PATH, emvAcsTestPage } from "./emv-acs-test.js";
import { filledIn, orRetry, redirect, showPage } from "./page.js";

const builtInAcsUrl = ({ origins }: Simulator): string => origins.https + VEREQ_PATH + STRICT;

/** The settings of a draft, of the attempt that is run again, of the run's latest ACS test, or else the built-in ACS. */
function settingsFor(simulator: Simulator, run: string, { draft, again }: Typed): Record<string, unknown> {
  const { attempts } = simulator.log;
  if (draft) return draftWithId(draft);
  const earlier = [again ? attempts.find(again) : undefined, ...attempts.latestOfRun(run)].find(isAcsTest);
  if (!earlier) return { acsUrl: builtInAcsUrl(simulator) };
  const { acsUrl, name, region, tlsRoots, signingRoots, historySeconds, features } = earlier.state;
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
    builtInUrl: builtInAcsUrl(simulator),
    allowed: simulator.settings.allowAcs,
  });
}

function testPages(app: FastifyInstance, simulator: Simulator): void {
  const path = `${basePathOf(simulator.settings)}/acs-test`;

  const pickCase = (reply: FastifyReply, typed: Typed): FastifyReply => {
    const { case: picked = "", run = DEFAULT_RUN, shown = "", pick: _, vereq, ...settings } = typed;
    const draft = saveDraft(settings);
    rememberCard(reply, path, caseNamed(shown, ACS_CASES), vereq);
    return redirect(simulator, reply, `/acs-test?${new URLSearchParams({ case: picked, run, draft })}`);
  };

  const sendVereq = async (reply: FastifyReply, typed: Typed): Promise<FastifyReply> => {
    const { run = DEFAULT_RUN, mobile, historySeconds = "60", shown: _, ...rest } = typed;
    const input = parseInput(startSchema, {
      ...rest,
      historySeconds: Number(historySeconds),
      features: mobile ? ["mobile"] : [],
    });
    const attempt = await startAcsTest(simulator, run, input);
    rememberCard(reply, path, caseNamed(input.case, ACS_CASES), input.vereq);
    return redirect(simulator, reply, `/attempts/${attempt.id}${isWaitingFor(attempt, "send-pareq") ? "/review" : ""}`);
  };

  app.get("/acs-test", (request, reply) => {
    const query = filledIn(request.query);
    const { run = DEFAULT_RUN, case: chosen } = query;
    if (EMV_ACS_CASES.some(({ id }) => id === chosen?.toUpperCase()))
      return redirect(simulator, reply, `${EMV_TEST_PATH}?${new URLSearchParams(query)}`);
    return showForm(simulator, reply, { ...settingsFor(simulator, run, query), run, case: chosen });
  });

  app.post("/acs-test", ({ body }, reply) => {
    const typed = filledIn(body);
    // The VEReq in the form is that of the case which was shown.
    if (typed.pick || (typed.shown && typed.shown !== typed.case)) return pickCase(reply, typed);
    return orRetry(
      reply,
      () => sendVereq(reply, typed),
      (problem) => showForm(simulator, reply, typed, problem),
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
  acsStepPages(app, simulator);
  emvAcsTestPage(app, simulator);
  emvAcsPurchasePage(app, simulator);
  certificatePages(app, simulator);
}
