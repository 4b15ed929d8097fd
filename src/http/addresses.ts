import type { IncomingMessage } from "node:http";
import { hostOf, originOf, reachableAt } from "../common/urls.js";
import type { Settings } from "./settings.js";

const HOST_HEADER = /^([\w.-]{1,253}|\[[\da-f:.]{2,45}\])(:\d{1,5})?$/i;
/** The path that every link starts with: empty, or like `/pit`. */
export function basePathOf({ publicUrl }: Pick<Settings, "publicUrl">): string {
  return publicUrl ? new URL(publicUrl).pathname.replace(/\/$/, "") : "";
}

/** Where the sender of this request reaches the simulator, with no final slash. */
export function baseUrlOf({ publicUrl }: Settings, { socket, headers: { host = "" } }: IncomingMessage): string {
  const scheme = "encrypted" in socket ? "https" : "http";
  const called =
    HOST_HEADER.test(host) && URL.canParse(`http://${host}`)
      ? `${scheme}://${host}`
      : originOf(scheme, socket.localAddress ?? "localhost", socket.localPort ?? 0);
  if (!publicUrl) return called;
  if (scheme === "http" || publicUrl.startsWith("https:")) return publicUrl;
  // A shop that calls over HTTPS cannot frame an HTTP page, so it is sent to the public host on the port that it called.
  const secure = Object.assign(new URL(called), { hostname: new URL(publicUrl).hostname });
  return secure.origin + basePathOf({ publicUrl });
}

export function tlsHostsOf({ host, publicUrl, tlsNames }: Settings): string[] {
  const publicHost = publicUrl ? [hostOf(publicUrl)] : [];
  return [...new Set(["localhost", "127.0.0.1", "::1", reachableAt(host), ...publicHost, ...tlsNames])];
}
