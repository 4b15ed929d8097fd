// What a bug report needs: a message's bytes, its request as a command, and an attempt or a run as HAR.
import { Readable } from "node:stream";
import type { FastifyInstance, FastifyReply } from "fastify";
import { UserError } from "../common/user-error.js";
import { baseUrlOf } from "../http/addresses.js";
import type { Simulator } from "../http/simulator.js";
import type { Log } from "../log/log.js";
import type { Attempt } from "../verdict/attempt.js";
import { curlCommand } from "./curl.js";
import { writeHar } from "./har.js";
import type { WithId } from "./page.js";
import type { WithRun } from "./run.js";

const BATCH = 100;

type WithPart = { Params: { id: string; number: string; part: string } };

const asFile = (reply: FastifyReply, name: string, type: string): FastifyReply =>
  reply.type(type).header("content-disposition", `attachment; filename="pit-${name}"`);

function* attemptsOf(log: Log, run: string): Generator<Attempt> {
  let before: number | undefined;
  do {
    const { attempts, next } = log.search({ run, before }, BATCH);
    yield* attempts;
    before = next ?? undefined;
  } while (before !== undefined);
}

export function downloadPages(app: FastifyInstance, { log, settings }: Simulator): void {
  const sendHar = (reply: FastifyReply, name: string, attempts: Iterable<Attempt>): FastifyReply =>
    asFile(reply, `${name}.har`, "application/json; charset=utf-8").send(
      Readable.from(writeHar(log, attempts, baseUrlOf(settings, reply.request.raw))),
    );

  app.get<WithRun>("/runs/:run/har", ({ params }, reply) => {
    const { name } = log.runs.require(params.run);
    return sendHar(reply, name, attemptsOf(log, name));
  });

  app.get<WithId>("/attempts/:id/har", ({ params }, reply) => {
    const attempt = log.requireAttempt(params.id);
    return sendHar(reply, attempt.id, [attempt]);
  });

  app.get<WithPart>("/attempts/:id/messages/:number/:part", ({ params: { id, number, part }, raw }, reply) => {
    const exchange = log.exchanges.of(log.requireAttempt(id)).find((each) => String(each.number) === number);
    if (exchange && part === "curl")
      return reply.type("text/plain; charset=utf-8").send(curlCommand(exchange, baseUrlOf(settings, raw)));
    const message = part === "request" || part === "response" ? exchange?.[part] : undefined;
    if (!message) throw new UserError("This attempt has no such message.", 404);
    // A peer wrote these bytes, so a browser must never show them as a page.
    return asFile(reply, `${id}-${number}-${part}.txt`, "application/octet-stream").send(Buffer.from(message.body));
  });
}
