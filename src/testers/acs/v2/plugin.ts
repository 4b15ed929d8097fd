import type { FastifyPluginCallback } from "fastify";
import { protocolPlugin } from "../../../http/routes.js";
import type { Simulator } from "../../../http/simulator.js";
import { FRAME_PAGE_PATH, METHOD_NOTIFICATION_PATH, NOTIFICATION_PATH, RESULTS_PATH } from "./addresses.js";
import { serveMethodNotification, serveNotification } from "./notifications.js";
import { serveResults } from "./results.js";
import { serveFramePage } from "./shop.js";

/** What an EMV ACS under test, and the browser that shows its pages, reach of the simulator. */
export function emvAcsTester(simulator: Simulator): FastifyPluginCallback {
  const forBrowser = { hasTail: true, caller: "browser", takesAnyMethod: true } as const;
  return protocolPlugin(simulator, "v2", [
    { path: RESULTS_PATH, hasTail: true, caller: "server", serve: serveResults },
    { ...forBrowser, path: FRAME_PAGE_PATH, serve: serveFramePage },
    { ...forBrowser, path: NOTIFICATION_PATH, serve: serveNotification },
    { ...forBrowser, path: METHOD_NOTIFICATION_PATH, serve: serveMethodNotification },
  ]);
}
