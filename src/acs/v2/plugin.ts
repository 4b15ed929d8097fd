import type { FastifyPluginCallback } from "fastify";
import { protocolPlugin } from "../../http/routes.js";
import type { Simulator } from "../../http/simulator.js";
import { APP_ACS_PATH, BANK_APP_PATH, BROWSER_ACS_PATH, CARDHOLDER_PATH, METHOD_PATH } from "../../purchase/v2/urls.js";
import { serveBankApp } from "./app/app-switch.js";
import { serveApp } from "./app/creq.js";
import { serveCardholder } from "./browser/cardholder.js";
import { serveCreq } from "./browser/creq.js";
import { serveMethod } from "./browser/method.js";
import { ISSUER_ROUTES } from "./issuer/routes.js";
import { RreqSender } from "./rreq-sender.js";
import { watchDeadlines } from "./timeouts.js";

/** The Access Control Server of EMV 3-D Secure. */
export function emvAccessControlServer(simulator: Simulator): FastifyPluginCallback {
  const rreqSender = new RreqSender(simulator);
  watchDeadlines(simulator.deadlines);
  const routes = protocolPlugin(simulator, "v2", [
    { path: METHOD_PATH, hasTail: true, caller: "browser", serve: serveMethod },
    { path: BROWSER_ACS_PATH, hasTail: true, caller: "browser", serve: (_, call) => serveCreq(rreqSender, call) },
    { path: CARDHOLDER_PATH, hasTail: true, caller: "browser", serve: (_, call) => serveCardholder(rreqSender, call) },
    { path: APP_ACS_PATH, hasTail: true, caller: "server", serve: (_, call) => serveApp(rreqSender, call) },
    { path: BANK_APP_PATH, hasTail: true, caller: "browser", takesAnyMethod: true, serve: serveBankApp },
    ...ISSUER_ROUTES,
  ]);
  return (app, options, done) => {
    app.addHook("onReady", async () => rreqSender.start());
    app.addHook("onClose", async () => rreqSender.stop());
    routes(app, options, done);
  };
}
