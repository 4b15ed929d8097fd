import { type Outgoing, type Received, send } from "../../http/client.js";
import { clientContext, rootsOf } from "../../http/client-context.js";
import type { Simulator } from "../../http/simulator.js";
import { acceptedOf, type Purchase } from "../../purchase/v2/purchase.js";

/** Posts to a URL that an AReq gave, where the callback guard allows it, with the simulator's client certificate. */
export function sendCallback(
  { settings, pki, callbackRoots }: Simulator,
  attempt: Purchase,
  url: string,
  outgoing: Omit<Outgoing, "tls">,
  showsCertificate: boolean = true,
): Promise<Received> {
  const guard = { hosts: settings.allowCallbacks, flag: "--allow-callbacks", caller: acceptedOf(attempt)?.caller };
  const trust = { roots: callbackRoots, hasPublicRoots: true };
  const tls = showsCertificate ? { secureContext: clientContext(pki, trust) } : { ca: rootsOf(pki.tlsCa, trust) };
  return send(url, guard, { ...outgoing, tls });
}
