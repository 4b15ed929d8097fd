import type { LookupAddress } from "node:dns";
import { lookup } from "node:dns/promises";
import { hostOf, isAmong, isHttpUrl, isLoopback } from "../common/urls.js";
import { UserError } from "../common/user-error.js";

/** Where a call may go. A URL that came from a peer is never `CHOSEN`. */
export type Guard =
  | typeof CHOSEN
  | {
      /** The hosts that the user allowed, perhaps as `*.example.com`. */
      hosts: string[];
      /** The flag that allows more. */
      flag: string;
      /** The address that the URL came from, which may be called back. All of loopback is one address. */
      caller?: string;
    };

/** For a URL that the user of a command gave, or the simulator's own. */
export const CHOSEN = "chosen";

/** The guard did not let a call out. */
export class CallRefused extends UserError {}

/** An IPv4 peer of a socket that listens on IPv6 has its address wrapped. */
const unwrapped = (address: string): string => address.replace(/^::ffff:(?=\d+\.)/i, "");

function isSameMachine(one: string, other: string): boolean {
  return unwrapped(one) === unwrapped(other) || (isLoopback(unwrapped(one)) && isLoopback(unwrapped(other)));
}

/**
 * Throws a `CallRefused` unless the guard allows the URL. Where that rests on what its host resolves to, it gives the
 * addresses that were checked, and the connection must go to one of those.
 */
export async function checkDestination(url: string, guard: Guard): Promise<LookupAddress[] | undefined> {
  if (guard === CHOSEN) return undefined;
  if (!isHttpUrl(url) || new URL(url).username || new URL(url).password)
    throw new CallRefused("The URL must be a full http or https URL, with no user name.");
  const { hosts, flag, caller } = guard;
  const host = hostOf(url);
  if (isAmong(host, hosts)) return undefined;
  const resolved = caller ? await lookup(host, { all: true }).catch(() => []) : [];
  const checked = resolved.filter(({ address }) => caller && isSameMachine(address, caller));
  if (checked.length > 0) return checked;
  const why = caller ? `, which does not resolve to the sender's address ${unwrapped(caller)}` : "";
  const now = hosts.length > 0 ? ` (now: ${hosts.join(", ")})` : "";
  throw new CallRefused(`The simulator may not call ${host}${why}. Start it with ${flag} ${host}${now}.`, 403);
}
