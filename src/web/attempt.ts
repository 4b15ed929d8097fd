import { createHash } from "node:crypto";
import type { FastifyInstance, FastifyReply } from "fastify";
import { takesOutcome } from "../acquirer/purchase.js";
import { UserError } from "../common/user-error.js";
import { HTML_CONTENT_TYPE } from "../common/views.js";
import type { Simulator } from "../http/simulator.js";
import { emvRootsOf } from "../inspect/with-own-roots.js";
import { KEYS } from "../protocol/protocols.js";
import { isEmvPurchase } from "../purchase/v2/purchase.js";
import { summarizeAttempt } from "../reports/attempt.js";
import { describeCase } from "../scenarios/catalogue.js";
import type { Attempt } from "../verdict/attempt.js";
import { verdictOf } from "../verdict/attempt.js";
import { EXPECTATIONS } from "../verdict/expectation-names.js";
import { nextDeadlineOf } from "../verdict/expectations.js";
import { NOT_PROVED } from "../verdict/not-proved.js";
import { obstacleOf } from "../verdict/reason.js";
import { acsViewOf } from "./acs-view.js";
import { appScreenOf } from "./app-screen.js";
import { caseOf } from "./attempt-case.js";
import { layOutDiagram } from "./diagram.js";
import { viewOfExchange } from "./message-view.js";
import { outcomeFormOf, submitOutcomeForm } from "./outcome-form.js";
import { filledIn, orRetry, POLICIES, redirect, showPage, type WithId } from "./page.js";
import { paymentRowsOf } from "./payments.js";

type WithIndex = { Params: { id: string; index: string } };

const KEY_TITLES: Record<string, string> = { ...KEYS, paymentId: "Payment id", order: "Order reference" };

/** Changes whenever the page would. An open page asks with it, and is not built again for nothing. */
function versionOf({ log, handshakes }: Simulator, attempt: Attempt): string {
  const [latest] = log.attempts.ofCase(attempt.run, attempt.caseId, 1);
  const facts = [attempt, latest?.id, log.screenshots.of(attempt).length, handshakes.recent()];
  return createHash("sha1").update(JSON.stringify(facts)).digest("base64url");
}

async function showAttempt(
  simulator: Simulator,
  reply: FastifyReply,
  attempt: Attempt,
  more: object = {},
): Promise<FastifyReply> {
  const { log, pki } = simulator;
  const version = versionOf(simulator, attempt);
  const exchanges = log.exchanges.of(attempt);
  const acs = acsViewOf(attempt);
  const roots = { v1: [...pki.signingRoots, ...acs.roots], v2: [...emvRootsOf(pki), ...acs.roots] };
  const defined = caseOf(simulator, attempt);
  const [latest] = log.attempts.ofCase(attempt.run, attempt.caseId, 1);
  const hasOutcome = takesOutcome(attempt) && defined?.hasOutcome;
  const obstacle = obstacleOf(attempt);
  return showPage(simulator, reply, "attempt", {
    attempt,
    version,
    verdict: verdictOf(attempt),
    info: defined && describeCase(defined),
    summary: summarizeAttempt(attempt),
    notProved: attempt.notProved.map((name) => NOT_PROVED[name]),
    obstacle: obstacle && EXPECTATIONS[obstacle.name],
    deadline: nextDeadlineOf(attempt),
    keys: Object.entries(attempt.keys)
      .filter(([name]) => !name.endsWith("Digest"))
      .map(([name, values]) => [KEY_TITLES[name] ?? name, values]),
    laterId: latest?.id === attempt.id ? undefined : latest?.id,
    hasOutcome,
    outcomeForm: hasOutcome && outcomeFormOf(attempt, exchanges),
    payments: paymentRowsOf(attempt),
    isEmv: isEmvPurchase(attempt),
    acsFacts: acs.facts,
    acsSteps: acs.steps,
    diagram: layOutDiagram(exchanges),
    exchanges: await Promise.all(exchanges.map((exchange) => viewOfExchange(exchange, roots[exchange.protocol]))),
    screenshots: log.screenshots.of(attempt).map(({ caption }) => caption),
    typed: {},
    ...more,
  });
}

/** A form on the attempt's page. A refusal with 422 says that the same form is taken once it is `confirmed`. */
export function addAttemptForm(
  app: FastifyInstance,
  simulator: Simulator,
  name: string,
  submit: (attempt: Attempt, typed: Record<string, string>) => Promise<unknown>,
): void {
  app.post<WithId>(`/attempts/:id/${name}`, ({ params, body }, reply) => {
    const attempt = simulator.log.requireAttempt(params.id);
    const typed = filledIn(body);
    return orRetry(
      reply,
      async () => {
        await submit(attempt, typed);
        return redirect(simulator, reply, `/attempts/${attempt.id}`);
      },
      (problem) =>
        showAttempt(simulator, reply, attempt, { problem, typed, needsConfirming: reply.statusCode === 422 }),
    );
  });
}

export function attemptPages(app: FastifyInstance, simulator: Simulator): void {
  const { log } = simulator;
  app.get<WithId>("/attempts/:id", ({ params, query }, reply) => {
    const attempt = log.requireAttempt(params.id);
    const { known } = filledIn(query);
    return known && known === versionOf(simulator, attempt)
      ? reply.code(204).send()
      : showAttempt(simulator, reply, attempt);
  });

  app.get<WithIndex>("/attempts/:id/exchanges/:index/screen", ({ params }, reply) => {
    const exchange = log.exchanges.of(log.requireAttempt(params.id))[Number(params.index)];
    const html = exchange && appScreenOf(exchange)?.acsHTML;
    if (!html) throw new UserError("This exchange has no HTML challenge.", 404);
    const page = Buffer.from(html, "base64url");
    return reply.type(HTML_CONTENT_TYPE).header("content-security-policy", POLICIES.picture).send(page);
  });

  app.get<WithIndex>("/attempts/:id/screenshots/:index", ({ params }, reply) => {
    const screenshot = log.screenshots.of(log.requireAttempt(params.id))[Number(params.index)];
    if (!screenshot) throw new UserError("This attempt has no such screenshot.", 404);
    return reply.type("image/png").send(screenshot.png);
  });

  addAttemptForm(app, simulator, "outcome", (attempt, typed) => submitOutcomeForm(simulator, attempt, typed));
}
