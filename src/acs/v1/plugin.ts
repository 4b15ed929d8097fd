import type { FastifyPluginCallback } from "fastify";
import { protocolPlugin } from "../../http/routes.js";
import type { Simulator } from "../../http/simulator.js";
import { CARDHOLDER_PATH } from "./pages.js";
import { serveCardholder, servePareq } from "./pareq.js";
import { ISSUER_ROUTES } from "./vereq.js";

/** The Access Control Server. */
export function accessControlServer(simulator: Simulator): FastifyPluginCallback {
  return protocolPlugin(simulator, "v1", [
    { path: "/PIT/ACS", hasTail: false, caller: "browser", takesAnyMethod: true, serve: servePareq },
    { path: CARDHOLDER_PATH, hasTail: false, caller: "browser", serve: serveCardholder },
    ...ISSUER_ROUTES,
  ]);
}
