import Fastify, { type FastifyInstance } from "fastify";
import { paymentGateway } from "../acquirer/gateway/plugin.js";
import { accessControlServer } from "../acs/v1/plugin.js";
import { emvAccessControlServer } from "../acs/v2/plugin.js";
import { historyServer } from "../ahs/plugin.js";
import { api } from "../api/plugin.js";
import { LIMITS } from "../common/limits.js";
import { Shop } from "../demo/shop.js";
import { directoryServer } from "../ds/v1/plugin.js";
import { emvDirectoryServer } from "../ds/v2/plugin.js";
import { basePathOf } from "../http/addresses.js";
import type { Simulator } from "../http/simulator.js";
import { termUrl } from "../testers/acs/v1/term-url.js";
import { emvAcsTester } from "../testers/acs/v2/plugin.js";
import { openPages, web } from "../web/plugin.js";
import { guard } from "./access.js";
import { certificates } from "./certificates.js";
import { answerProblem, handleProblems } from "./problems.js";
import { routeOf } from "./rewrite.js";
import { HEADER_LIMITS, refuseSlowBodies } from "./slow-requests.js";

/** What peers and cardholders reach. None of it needs the token. */
const ROLES = [
  directoryServer,
  accessControlServer,
  historyServer,
  termUrl,
  emvDirectoryServer,
  emvAccessControlServer,
  emvAcsTester,
  paymentGateway,
];

/** Builds the server, without listening. */
export function buildApp(simulator: Simulator): FastifyInstance {
  const basePath = basePathOf(simulator.settings);
  const app = Fastify({
    bodyLimit: LIMITS.bodyBytes,
    http: HEADER_LIMITS,
    requestTimeout: HEADER_LIMITS.requestTimeout,
    forceCloseConnections: false,
    rewriteUrl: ({ url = "/" }) => routeOf(url, basePath),
    frameworkErrors: (cause, request, reply) => answerProblem(simulator, cause, request, reply),
  });
  handleProblems(app, simulator);
  refuseSlowBodies(app);
  app.get("/healthz", async (_request, reply) => {
    const { failure, runs } = simulator.log;
    if (failure) return reply.code(503).send({ status: "failing", error: failure.message });
    // The runs that exist still work, and a restart would cure nothing, so this is no 503.
    const full = runs.whyFull();
    return full ? { status: "full", error: full.message } : { status: "ok" };
  });
  for (const role of ROLES) app.register(role(simulator));
  const shop = new Shop(simulator);
  app.register(certificates(simulator));
  app.register(openPages(simulator, shop));
  app.register(async (guarded) => {
    guard(guarded, simulator.settings);
    guarded.register(api(simulator));
    guarded.register(web(simulator, shop));
  });
  return app;
}
