import type { X509Certificate } from "node:crypto";
import type { Pki } from "../pki/pki.js";
import type { SchemeRules } from "../schemes/rule-settings.js";
import { inspectAny } from "./inspect.js";
import type { Inspections } from "./inspection.js";

export const emvRootsOf = (pki: Pki): X509Certificate[] =>
  pki.whyMissing("ds-root") ? [] : [pki.credential("ds-root").certificate];

/** Each protocol trusts the simulator's roots for that protocol alone. */
export function inspectWithOwnRoots(input: Buffer | string, pki: Pki, schemeRules?: SchemeRules): Promise<Inspections> {
  return inspectAny(input, pki.signingRoots, emvRootsOf(pki), schemeRules);
}
