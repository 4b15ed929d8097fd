import type { FastifyInstance } from "fastify";
import { LIMITS } from "../common/limits.js";
import { UserError } from "../common/user-error.js";
import { whenBodyIsLate } from "../http/body.js";

/** For Node's servers. They bound the headers of a later request on a connection that is kept alive. */
export const HEADER_LIMITS = {
  headersTimeout: LIMITS.silentSeconds * 1000,
  requestTimeout: LIMITS.silentSeconds * 2000,
  connectionsCheckingInterval: 1000,
};

/** Holds every body to the time limit. The roles' routes do that themselves, since they log the refusal. */
export function refuseSlowBodies(app: FastifyInstance): void {
  app.addHook("onRequest", ({ raw, headers, routeOptions }, reply, next) => {
    const hasBody = headers["transfer-encoding"] ?? headers["content-length"];
    if (hasBody && !routeOptions.config.readsItsBody) {
      whenBodyIsLate(raw, () => {
        if (!reply.sent)
          reply.send(new UserError(`The body did not arrive whole within ${LIMITS.bodySeconds} s.`, 408));
      });
    }
    next();
  });
}
