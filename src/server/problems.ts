import type { FastifyInstance, FastifyReply, FastifyRequest } from "fastify";
import { shorten } from "../common/finding.js";
import { LIMITS } from "../common/limits.js";
import { toPlainJson } from "../common/plain-json.js";
import { codeOf, messageOf, UserError } from "../common/user-error.js";
import { HTML_CONTENT_TYPE, render } from "../common/views.js";
import { basePathOf } from "../http/addresses.js";
import type { Simulator } from "../http/simulator.js";

const OUR_FAULT =
  "The simulator failed on this request. That is a bug in it, not in your system; its process log has the details.";

function statusOf(cause: unknown): number {
  const { statusCode = 500 } = cause as { statusCode?: number };
  return cause instanceof UserError || statusCode < 500 ? statusCode : 500;
}

/** JSON for a program, a page for a person. */
export function answerProblem(
  { settings, logger }: Simulator,
  cause: unknown,
  request: FastifyRequest,
  reply: FastifyReply,
): void {
  const status = statusOf(cause);
  const isTooLarge = codeOf(cause) === "FST_ERR_CTP_BODY_TOO_LARGE";
  const error =
    status === 500 ? OUR_FAULT : isTooLarge ? `The body is over ${LIMITS.bodyBytes} bytes.` : messageOf(cause);
  // The query is left out: it may hold a card number.
  const facts = { method: request.method, path: shorten(request.url.split("?")[0] ?? ""), status };
  if (status === 500) logger.error({ ...facts, err: cause }, "request failed");
  else logger[status === 404 || status === 401 ? "debug" : "info"](facts, "request refused");
  reply.code(status).removeHeader("content-disposition");
  if (request.url.startsWith("/api/") || request.headers.accept === "application/json") {
    reply.type("application/json; charset=utf-8").send(toPlainJson({ error }));
  } else {
    reply.header("content-security-policy", "default-src 'none'; style-src 'self'; img-src 'self'");
    reply.type(HTML_CONTENT_TYPE).send(render("problem", { base: basePathOf(settings), status, error }));
  }
}

export function handleProblems(app: FastifyInstance, simulator: Simulator): void {
  app.setErrorHandler((cause, request, reply) => answerProblem(simulator, cause, request, reply));
  app.setNotFoundHandler(({ method }) => {
    const hint =
      method === "POST"
        ? " The DS is at /PIT/DS (1.0.2) and /3DS2/DS (EMV), the ACS at /PIT/ACS and the AHS at /PIT/AHS, in that letter case."
        : "";
    throw new UserError(`Nothing is served at this address.${hint}`, 404);
  });
}
