import type { X509Certificate } from "node:crypto";
import type { FastifyInstance, FastifyReply } from "fastify";
import { reportOutcome } from "../acquirer/outcome.js";
import { outcomeSchema } from "../acquirer/outcome-schema.js";
import { takesOutcome } from "../acquirer/purchase.js";
import { summarizeHttpMessage } from "../api/summary.js";
import type { Finding } from "../common/finding.js";
import { parseInput } from "../common/input.js";
import { UserError } from "../common/user-error.js";
import { HTML_CONTENT_TYPE } from "../common/views.js";
import type { Simulator } from "../http/simulator.js";
import { inspectMessage } from "../inspect/inspect.js";
import { emvRootsOf } from "../inspect/with-own-roots.js";
import type { Exchange } from "../log/model.js";
import { parseCertificates } from "../pki/credential.js";
import type { HttpMessage, Protocol } from "../protocol/protocol.js";
import { KEYS, PROTOCOLS } from "../protocol/protocols.js";
import { acsCaseOf, isAcsTest, requireAcsTest } from "../purchase/v1/acs-test.js";
import { isPurchase } from "../purchase/v1/purchase.js";
import { summarizeAttempt } from "../reports/attempt.js";
import { describeCase } from "../scenarios/catalogue.js";
import { submitToVcms, vcmsSchema } from "../testers/acs/v1/vcms.js";
import type { Attempt } from "../verdict/attempt.js";
import { verdictOf } from "../verdict/attempt.js";
import { EXPECTATIONS } from "../verdict/expectation-names.js";
import { nextDeadlineOf } from "../verdict/expectations.js";
import { obstacleOf } from "../verdict/reason.js";
import { appScreenOf } from "./app-screen.js";
import { layOutDiagram, showDuration } from "./diagram.js";
import { showBytes } from "./message-view.js";
import { filledIn, orRetry, POLICIES, redirect, showPage, type WithId } from "./page.js";

type WithIndex = { Params: { id: string; index: string } };

async function viewOfPart(
  protocol: Protocol,
  part: HttpMessage,
  findings: Finding[],
  roots: X509Certificate[],
): Promise<object> {
  const raw = showBytes(part.body);
  const text = part.decoded ?? part.body.toString();
  const lines = protocol.layOut(text, findings);
  const inspection = lines && (await inspectMessage(protocol.id, text, roots));
  // Masking breaks a signature that held on the wire.
  const isTrue = !part.isMasked || inspection?.signature !== "invalid";
  const hasMore = inspection && (inspection.signature !== "absent" || inspection.cryptogram.Hex);
  return {
    ...summarizeHttpMessage(part),
    raw,
    size: Buffer.byteLength(part.body),
    lines,
    inspection: hasMore && isTrue ? inspection : undefined,
  };
}

export async function viewOfExchange(exchange: Exchange, roots: X509Certificate[]): Promise<object> {
  const { request, response, findings, durationMs, from } = exchange;
  // Both messages have a Message.id, and only the one that is not ours is judged.
  const [onRequest, onResponse] =
    from === "DS" ? [findings.filter(({ rule }) => rule === "case.undone"), findings] : [findings, []];
  return {
    ...exchange,
    duration: durationMs === undefined ? undefined : showDuration(durationMs),
    screen: appScreenOf(exchange),
    request: await viewOfPart(PROTOCOLS[exchange.protocol], request, onRequest, roots),
    response: response && (await viewOfPart(PROTOCOLS[exchange.protocol], response, onResponse, roots)),
  };
}

async function showAttempt(
  simulator: Simulator,
  reply: FastifyReply,
  attempt: Attempt,
  more: object = {},
): Promise<FastifyReply> {
  const { log, tables, pki } = simulator;
  const exchanges = log.exchanges.of(attempt);
  const test = isAcsTest(attempt) ? attempt : undefined;
  const issuersRoots = test?.state.signingRoots ? parseCertificates(test.state.signingRoots, "signingRoots") : [];
  const roots = { v1: [...pki.signingRoots, ...issuersRoots], v2: emvRootsOf(pki) };
  const defined =
    (isPurchase(attempt) && attempt.state.scenario) ||
    tables.casesOf(attempt.run).find(({ id }) => id === attempt.caseId);
  const [latest] = log.attempts.ofCase(attempt.run, attempt.caseId, 1);
  const obstacle = obstacleOf(attempt);
  return showPage(simulator, reply, "attempt", {
    attempt,
    verdict: verdictOf(attempt),
    info: defined && describeCase(defined),
    summary: summarizeAttempt(attempt),
    obstacle: obstacle && EXPECTATIONS[obstacle.name],
    deadline: nextDeadlineOf(attempt),
    keys: Object.entries(attempt.keys).map(([name, values]) => [KEYS[name] ?? name, values.join(" · ")]),
    laterId: latest?.id === attempt.id ? undefined : latest?.id,
    takesOutcome: takesOutcome(attempt) && defined?.hasOutcome,
    isEmv: exchanges.every(({ protocol }) => protocol === "v2"),
    cavvKeys: test?.state.returned?.cavv && acsCaseOf(test).cavvKeys,
    vcms: test?.state.vcms,
    diagram: layOutDiagram(exchanges),
    exchanges: await Promise.all(exchanges.map((exchange) => viewOfExchange(exchange, roots[exchange.protocol]))),
    screenshots: log.screenshots.of(attempt).map(({ caption }) => caption),
    typed: {},
    ...more,
  });
}

export function attemptPages(app: FastifyInstance, simulator: Simulator): void {
  const { log } = simulator;
  app.get<WithId>("/attempts/:id", ({ params }, reply) => showAttempt(simulator, reply, log.requireAttempt(params.id)));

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

  const addForm = (
    name: string,
    submit: (attempt: Attempt, typed: Record<string, string>, url: string) => Promise<unknown>,
  ): void => {
    app.post<WithId>(`/attempts/:id/${name}`, ({ params, body, originalUrl }, reply) => {
      const attempt = log.requireAttempt(params.id);
      const typed = filledIn(body);
      return orRetry(
        reply,
        async () => {
          await submit(attempt, typed, originalUrl);
          return redirect(simulator, reply, `/attempts/${attempt.id}`);
        },
        (problem) => showAttempt(simulator, reply, attempt, { problem, typed }),
      );
    });
  };

  addForm("outcome", (attempt, typed, url) => {
    return reportOutcome(
      simulator,
      { purchase: attempt },
      parseInput(outcomeSchema, { pan: attempt.card, ...typed }),
      url,
    );
  });

  addForm("vcms", (attempt, { pan, keyA, keyB }) => {
    const keys = keyA || keyB ? { keyA, keyB } : undefined;
    return submitToVcms(simulator, requireAcsTest(attempt), parseInput(vcmsSchema, { pan, keys }));
  });
}
