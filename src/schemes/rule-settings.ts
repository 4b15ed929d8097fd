import type { Finding } from "../common/finding.js";

/** What a breach of a scheme's own rule is: a warning, an error, or nothing. */
export const SCHEME_RULE_SETTINGS = ["warn", "error", "off"] as const;
export type SchemeRules = (typeof SCHEME_RULE_SETTINGS)[number];

/** A warning, so that a rule which a scheme adds fails no older pipeline. */
export const DEFAULT_SCHEME_RULES: SchemeRules = "warn";

export const isSchemeFinding = ({ rule }: Finding): boolean => rule.startsWith("scheme.");

/** `breaches` are warnings. */
export function underSetting(setting: SchemeRules, breaches: Finding[]): Finding[] {
  if (setting === "off") return [];
  return setting === "error" ? breaches.map((breach) => ({ ...breach, severity: "error" })) : breaches;
}
