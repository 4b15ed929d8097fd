import type { X509Certificate } from "node:crypto";
import type { FastifyInstance, FastifyReply } from "fastify";
import { outcomeSchema, reportOutcome } from "../acquirer/outcome.js";
import type { Finding } from "../finding.js";
import { parseInput } from "../input.js";
import { AWAITED } from "../log/awaited.js";
import { type Attempt, type Exchange, type Part, verdictOf } from "../log/model.js";
import { summarizePart } from "../log/summary.js";
import { submitToVcms, vcmsSchema } from "../merchant/acs-tests/vcms.js";
import { parseCertificates } from "../pki/credential.js";
import { inspect } from "../protocol/inspect.js";
import { acsCaseOf, isAcsTest, requireAcsTest } from "../scenarios/acs-test.js";
import { describeCase } from "../scenarios/catalogue.js";
import { isPurchase } from "../scenarios/purchase.js";
import type { Simulator } from "../simulator.js";
import { UserError } from "../user-error.js";
import { layOutDiagram, showDuration } from "./diagram.js";
import { markLines, showBytes } from "./message-view.js";
import { filledIn, orRetry, redirect, showPage, type WithId } from "./page.js";

async function viewOfPart(part: Part, findings: Finding[], roots: X509Certificate[]): Promise<object> {
  const raw = showBytes(part.body);
  const xml = part.decoded ?? (/^\s*<(?!!DOCTYPE html)/.test(raw) ? part.body.toString() : undefined);
  const inspection = xml && part.name === "PARes" ? await inspect(xml, roots) : undefined;
  return {
    ...summarizePart(part),
    raw,
    size: Buffer.byteLength(part.body),
    lines: xml && markLines(xml, findings),
    inspection,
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
    request: await viewOfPart(request, onRequest, roots),
    response: response && (await viewOfPart(response, onResponse, roots)),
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
  const roots = [
    ...pki.signingRoots,
    ...(test?.state.signingRoots ? parseCertificates(test.state.signingRoots, "signingRoots") : []),
  ];
  const defined =
    (isPurchase(attempt) && attempt.state.scenario) ||
    tables.casesOf(attempt.run).find(({ id }) => id === attempt.caseId);
  const [latest] = log.attempts.ofCase(attempt.run, attempt.caseId, 1);
  return showPage(simulator, reply, "attempt", {
    attempt,
    verdict: verdictOf(attempt),
    info: defined && describeCase(defined),
    awaited: attempt.awaits && AWAITED[attempt.awaits],
    laterId: latest?.id === attempt.id ? undefined : latest?.id,
    takesOutcome: isPurchase(attempt) && defined?.hasOutcome,
    cavvKeys: test?.state.returned?.cavv && acsCaseOf(test).cavvKeys,
    vcms: test?.state.vcms,
    diagram: layOutDiagram(exchanges),
    exchanges: await Promise.all(exchanges.map((exchange) => viewOfExchange(exchange, roots))),
    typed: {},
    ...more,
  });
}

export function attemptPages(app: FastifyInstance, simulator: Simulator): void {
  const { log } = simulator;
  app.get<WithId>("/attempts/:id", ({ params }, reply) => showAttempt(simulator, reply, log.requireAttempt(params.id)));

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
    if (!isPurchase(attempt)) throw new UserError("This attempt is no purchase, so it has no outcome.", 409);
    return reportOutcome(simulator, attempt, parseInput(outcomeSchema, { pan: attempt.card, ...typed }), url);
  });

  addForm("vcms", (attempt, { pan, keyA, keyB }) => {
    const keys = keyA || keyB ? { keyA, keyB } : undefined;
    return submitToVcms(simulator, requireAcsTest(attempt), parseInput(vcmsSchema, { pan, keys }));
  });
}
