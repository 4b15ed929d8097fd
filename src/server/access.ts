import { createHash, timingSafeEqual } from "node:crypto";
import type { IncomingHttpHeaders } from "node:http";
import { isIP } from "node:net";
import type { FastifyInstance } from "fastify";
import { shorten } from "../common/finding.js";
import { hostOf, isAmong, isLoopback } from "../common/urls.js";
import { UserError } from "../common/user-error.js";
import { tlsHostsOf } from "../http/addresses.js";
import type { Settings } from "../http/settings.js";

const digestOf = (text: string): Buffer => createHash("sha256").update(text).digest();

/** A browser sends the token as the password, with any user name. */
function tokenIn({ authorization = "" }: IncomingHttpHeaders): string {
  const [, scheme = "", value = ""] = /^(\w+) +(\S+)$/.exec(authorization) ?? [];
  if (scheme.toLowerCase() === "bearer") return value;
  return scheme.toLowerCase() === "basic"
    ? Buffer.from(value, "base64")
        .toString()
        .replace(/^[^:]*:/, "")
    : "";
}

/** Programs send neither header. Browsers send the first to secure origins and the second to all. */
function isFromAnotherOrigin(
  { "sec-fetch-site": site, origin, host }: IncomingHttpHeaders,
  { publicUrl }: Settings,
): boolean {
  if (site) return site !== "same-origin" && site !== "none";
  if (!origin) return false;
  return ![`http://${host}`, `https://${host}`, publicUrl && new URL(publicUrl).origin].includes(origin);
}

/** Another site can point a name of its own at loopback, and its pages could then read the log. It cannot own these. */
function isOwnName(header: string, settings: Settings): boolean {
  if (!URL.canParse(`http://${header}`)) return false;
  const host = hostOf(`http://${header}`).replace(/^localhost\.$/, "localhost");
  return isIP(host) !== 0 || !host.includes(".") || isAmong(host, tlsHostsOf(settings));
}

/** Puts every route of this scope behind the token, and refuses changes that another site's page asks for. */
export function guard(scope: FastifyInstance, settings: Settings): void {
  scope.addHook("onRequest", async ({ headers, method }, reply) => {
    reply.headers({
      "cache-control": "no-store",
      "x-content-type-options": "nosniff",
      "referrer-policy": "same-origin",
    });
    if (settings.token && !timingSafeEqual(digestOf(tokenIn(headers)), digestOf(settings.token))) {
      reply.header("www-authenticate", 'Basic realm="PIT Simulator: any user name, and the token as the password"');
      throw new UserError(
        "This needs the simulator's token: send it as a Bearer token, or as the password in a browser.",
        401,
      );
    }
    if (!settings.token && isLoopback(settings.host) && headers.host && !isOwnName(headers.host, settings)) {
      const advice = "If that name is yours, start it with the name in --tls-names or --public-url, or with a --token.";
      throw new UserError(`The simulator does not answer to the name "${shorten(headers.host, 80)}". ${advice}`, 403);
    }
    if (method !== "GET" && method !== "HEAD" && isFromAnotherOrigin(headers, settings)) {
      throw new UserError("A page of another origin may not change anything here.", 403);
    }
  });
}
