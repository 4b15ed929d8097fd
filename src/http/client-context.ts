import { createSecureContext, rootCertificates, type SecureContext } from "node:tls";
import type { Credential } from "../pki/credential.js";
import type { Pki } from "../pki/pki.js";

/** Testers bring their own roots, so the number of contexts needs a bound. */
const MOST_KEPT = 16;

const contexts = new WeakMap<Credential, Map<string, SecureContext>>();

/** Whom a call trusts, besides the simulator's own CA. */
export interface Trust {
  /** PEM. */
  roots: string[];
  hasPublicRoots: boolean;
}

export const rootsOf = (tlsCa: string, { roots, hasPublicRoots }: Trust): string[] => [
  tlsCa,
  ...roots,
  ...(hasPublicRoots ? rootCertificates : []),
];

/**
 * For a call with the simulator's client certificate. Kept until that is renewed: to load Node's roots for each call
 * would block the server for 23 ms.
 */
export function clientContext(pki: Pki, trust: Trust): SecureContext {
  const [client, key] = [pki.credential("client"), JSON.stringify(trust)];
  const kept = contexts.get(client) ?? new Map<string, SecureContext>();
  const context = kept.get(key) ?? createSecureContext({ ...pki.tlsIdentity("client"), ca: rootsOf(pki.tlsCa, trust) });
  if (!kept.has(key) && kept.size >= MOST_KEPT) kept.clear();
  contexts.set(client, kept.set(key, context));
  return context;
}
