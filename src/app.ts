import Fastify, { type FastifyInstance } from "fastify";
import { accessControlServer } from "./acs/plugin.js";
import { basePathOf } from "./addresses.js";
import { historyServer } from "./ahs/plugin.js";
import { api } from "./api/plugin.js";
import { directoryServer } from "./ds/plugin.js";
import { LIMITS } from "./limits.js";
import { termUrl } from "./merchant/acs-tests/term-url.js";
import { certificates } from "./server/certificates.js";
import { answerProblem, handleProblems } from "./server/problems.js";
import { routeOf } from "./server/rewrite.js";
import type { Simulator } from "./simulator.js";
import { web } from "./web/plugin.js";

const NO_COMPILER = (): never => {
  throw new Error("Only routes of the API may have a schema.");
};

/** Builds the server, without listening. */
export function buildApp(simulator: Simulator): FastifyInstance {
  const basePath = basePathOf(simulator.settings);
  const app = Fastify({
    bodyLimit: LIMITS.bodyBytes,
    requestTimeout: LIMITS.silentSeconds * 1000,
    forceCloseConnections: false,
    rewriteUrl: ({ url = "/" }) => routeOf(url, basePath),
    // The API brings its own compilers. Loading Fastify's would take a tenth of the start.
    schemaController: { compilersFactory: { buildValidator: NO_COMPILER, buildSerializer: NO_COMPILER } },
    frameworkErrors: (cause, request, reply) => answerProblem(simulator, cause, request, reply),
  });
  handleProblems(app, simulator);
  app.get("/healthz", async (_request, reply) => {
    const problem = simulator.log.db.failure?.message;
    return reply.code(problem ? 503 : 200).send(problem ? { status: "failing", error: problem } : { status: "ok" });
  });
  for (const plugin of [directoryServer, accessControlServer, historyServer, termUrl, certificates, api, web]) {
    app.register(plugin(simulator));
  }
  return app;
}
