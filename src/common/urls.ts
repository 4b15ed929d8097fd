import { isIPv6 } from "node:net";

const LOOPBACK_FOR_ANY: Record<string, string> = { "0.0.0.0": "127.0.0.1", "::": "::1" };

export const withoutBrackets = (host: string): string => host.replace(/^\[(.*)\]$/, "$1");

/** Where this machine reaches a server that listens on `host`. */
export const reachableAt = (host: string): string => LOOPBACK_FOR_ANY[host] ?? host;

export function originOf(scheme: string, host: string, port: number): string {
  const reachable = reachableAt(host);
  return `${scheme}://${isIPv6(reachable) ? `[${reachable}]` : reachable}:${port}`;
}

export const hostOf = (url: string): string => withoutBrackets(new URL(url).hostname);

const LONGEST_SHOWN = 120;

/** For a URL that is shown. Its user, its query and a session id after a semicolon may all be secrets. */
export function withoutQuery(url: string): string {
  return url
    .replace(/^([^/?#]*\/\/)[^/?#]*@/, "$1")
    .replace(/[?#;].*/s, "")
    .slice(0, LONGEST_SHOWN);
}

export function isLoopback(host: string): boolean {
  return host === "localhost" || host === "::1" || /^127(\.\d+){3}$/.test(host);
}

export function isHttpUrl(value: string): boolean {
  return /^https?:\/\/[^\s/\\]\S*$/i.test(value) && URL.canParse(value);
}

/** A name such as `*.example` stands for every host under it. */
export function isAmong(host: string, names: string[]): boolean {
  return names.some((name) => host === name || (name.startsWith("*.") && host.endsWith(name.slice(1))));
}
