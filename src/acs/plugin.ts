import type { FastifyPluginCallback } from "fastify";
import type { Simulator } from "../simulator.js";
import { protocolPlugin } from "../wire/routes.js";
import { serveCardholder, servePareq } from "./authentication.js";
import { serveVereq, VEREQ_PATH } from "./issuer.js";
import { CARDHOLDER_PATH } from "./pages.js";

/** The Access Control Server. */
export function accessControlServer(simulator: Simulator): FastifyPluginCallback {
  return protocolPlugin(simulator, [
    { path: "/PIT/ACS", hasTail: false, speaksXml: false, serve: servePareq },
    { path: CARDHOLDER_PATH, hasTail: false, speaksXml: false, serve: serveCardholder },
    { path: VEREQ_PATH, hasTail: false, speaksXml: true, serve: serveVereq },
  ]);
}
