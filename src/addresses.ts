import type { IncomingMessage } from "node:http";
import { isIPv6 } from "node:net";
import { type Settings, withoutBrackets } from "./settings.js";

const LOOPBACK_FOR_ANY: Record<string, string> = { "0.0.0.0": "127.0.0.1", "::": "::1" };
const HOST_HEADER = /^([\w.-]{1,253}|\[[\da-f:.]{2,45}\])(:\d{1,5})?$/i;
/** The last Host header that was checked. Most requests repeat it. */
let soundHost: string | undefined;

export function originOf(scheme: string, host: string, port: number): string {
  const reachable = LOOPBACK_FOR_ANY[host] ?? host;
  return `${scheme}://${isIPv6(reachable) ? `[${reachable}]` : reachable}:${port}`;
}

export const hostOf = (url: string): string => withoutBrackets(new URL(url).hostname);

export function isLoopback(host: string): boolean {
  return host === "localhost" || host === "::1" || /^127(\.\d+){3}$/.test(host);
}

/** The path that every link starts with: empty, or like `/pit`. */
export function basePathOf({ publicUrl }: Pick<Settings, "publicUrl">): string {
  return publicUrl ? new URL(publicUrl).pathname.replace(/\/$/, "") : "";
}

/** Where the sender of this request reaches the simulator, with no final slash. */
export function baseUrlOf({ publicUrl }: Settings, { socket, headers: { host = "" } }: IncomingMessage): string {
  if (publicUrl) return publicUrl;
  const scheme = "encrypted" in socket ? "https" : "http";
  if (host === soundHost || (HOST_HEADER.test(host) && URL.canParse(`http://${host}`))) {
    soundHost = host;
    return `${scheme}://${host}`;
  }
  return originOf(scheme, socket.localAddress ?? "localhost", socket.localPort ?? 0);
}

export function tlsHostsOf({ host, publicUrl, tlsNames }: Settings): string[] {
  const publicHost = publicUrl ? [hostOf(publicUrl)] : [];
  return [...new Set(["localhost", "127.0.0.1", "::1", LOOPBACK_FOR_ANY[host] ?? host, ...publicHost, ...tlsNames])];
}
