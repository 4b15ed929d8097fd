import {
  type Context,
  type Format,
  formatIn,
  isInChannel,
  isInVersion,
  isOnLink,
  type Rule,
  type Table,
} from "./rule.js";

/** A rule as it holds in one version, channel, category and link. */
export interface ApplicableRule {
  rule: Rule;
  format: Format;
  /** Absent where the field is optional, or belongs to a channel that the message may not be in. */
  need: Rule["need"];
}

export type ApplicableRules = ReadonlyMap<string, ApplicableRule>;

const CACHE = new WeakMap<Table, Map<string, ApplicableRules>>();

function select(table: Table, context: Context): ApplicableRules {
  const selected = new Map<string, ApplicableRule>();
  for (const [name, rule] of Object.entries(table)) {
    const inChannel = isInChannel(rule, context);
    if (inChannel === false || !isInVersion(rule, context.version) || !isOnLink(rule, context.link)) continue;
    if (rule.paymentsOnly && context.category === "02") continue;
    const format = formatIn(rule.formats, context.version);
    selected.set(name, { rule, format, need: inChannel ? rule.need : undefined });
  }
  return selected;
}

/** The fields of a table that exist in this context. Each selection is made once, since an AReq has over 100 rules. */
export function applicableRules(table: Table, context: Context): ApplicableRules {
  const key = `${context.version} ${context.channel} ${context.link} ${context.category === "02"}`;
  const ofTable = CACHE.get(table) ?? new Map<string, ApplicableRules>();
  let rules = ofTable.get(key);
  if (!rules) {
    rules = select(table, context);
    CACHE.set(table, ofTable.set(key, rules));
  }
  return rules;
}
