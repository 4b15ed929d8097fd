import { error, type Finding, isError, NOTHING, warning } from "../../../common/finding.js";
import { LIMITS } from "../../../common/limits.js";
import { applicableRules } from "../fields/applicable.js";
import { type Context, type Format, formatIn, type Need, type Rule, type Table } from "../fields/rule.js";
import { type Fields, hasValue, isFields, type Json, pathTo, quote } from "../message.js";
import { VERSIONS } from "../versions.js";
import { unexpectedField, unexpectedFieldsOf } from "./names.js";
import { checkValue, expectedOf } from "./values.js";

function missingRuleOf({ isDoubtful }: Need): [rule: string, demand: string] {
  return isDoubtful ? ["field.expected", "Some receivers require it"] : ["field.missing", "It is required"];
}

function missing(path: string, value: Json | undefined, format: Format, need: Need, misspelt?: string): Finding {
  const state = value === undefined ? "missing" : value === null ? "null" : "empty";
  const [rule, demand] = missingRuleOf(need);
  const why = `${demand}${need.because && ` when ${need.because}`}`;
  const name = path.slice(path.lastIndexOf(".") + 1);
  return (need.isDoubtful ? warning : error)(rule, path, {
    message: `${path} is ${state}. ${why}.`,
    actual: value === undefined ? NOTHING : quote(value),
    expected: expectedOf(format),
    fix: misspelt ? `Rename "${misspelt.slice(0, 64)}" to ${name}.` : `Send ${name}: ${expectedOf(format)}.`,
  });
}

function empty(path: string, value: null | "", format: Format): Finding {
  return error("field.empty", path, {
    message: `${path} is ${value === null ? "null" : "empty"}. An optional field has a value, or is not sent.`,
    actual: quote(value),
    expected: `${expectedOf(format)}, or no such field`,
    fix: `Leave the field out: set your JSON writer to skip ${value === null ? "null values" : "empty strings"}.`,
  });
}

function needless(path: string, value: Json): Finding {
  return warning("field.needless", path, {
    message: `${path} is sent though nothing in the message calls for it, which some receivers refuse.`,
    actual: quote(value),
    expected: "no such field",
    fix: "Leave it out, or send the field that it goes with.",
  });
}

function repeatedItem(path: string, item: Json): Finding {
  return error("field.duplicate", path, {
    message: `${path} repeats an earlier item, which 2.3.1 does not allow.`,
    actual: quote(item),
    expected: "each item once",
    fix: "Take the repeated item out.",
  });
}

/** Says so where a value would be right in another version, which is the likely cause. */
function withVersionHint(finding: Finding, { formats }: Rule, value: Json): Finding {
  const suitable = VERSIONS.filter((version) => !checkValue(formatIn(formats, version), value, ""));
  if (suitable.length === 0) return finding;
  return { ...finding, message: `${finding.message} It would do in ${suitable.join(" and ")}.` };
}

/** Walks a message beside its table. It keeps a few more findings of each severity than will be shown. */
class FieldChecker {
  readonly findings: Finding[] = [];
  private errors = 0;

  constructor(private readonly context: Context) {}

  object(fields: Fields, table: Table, path: string): void {
    const { context } = this;
    const room = Math.max(0, LIMITS.findingsPerMessage + 1 - this.findings.length);
    const rules = applicableRules(table, context);
    const unexpected = unexpectedFieldsOf(fields, table, rules, room);
    for (const [name, { rule, format, need: condition }] of rules) {
      const value = fields[name];
      // Only an exclusive field's condition matters once the field has a value.
      const need = !hasValue(value) || rule.isExclusive ? condition?.(context, fields) : undefined;
      if (value === undefined && !need) continue;
      const field = pathTo(path, name);
      if (hasValue(value)) {
        const fault = checkValue(format, value, field);
        if (fault) this.add(withVersionHint(fault, rule, value));
        else this.inside(format, value, field);
        if (!fault && rule.isExclusive && !need) this.add(needless(field, value));
      } else if (need && !(need.isDoubtful && value !== undefined)) {
        this.add(missing(field, value, format, need, [...unexpected].find(([, meant]) => meant === name)?.[0]));
      } else this.add(empty(field, value as null | "", format));
    }
    for (const [name, meant] of unexpected) this.add(unexpectedField(name, meant, table, path, context));
  }

  private inside(format: Format, value: Json, path: string): void {
    if (format.kind === "object" && format.members && isFields(value)) this.object(value, format.members, path);
    if (format.kind !== "array" || !Array.isArray(value)) return;
    const seen = new Set<string>();
    for (const [index, item] of value.entries()) {
      if (this.errors > LIMITS.findingsPerMessage) return;
      const field = pathTo(path, index);
      const fault = item === "" ? empty(field, item, format.item) : checkValue(format.item, item, field);
      if (fault) this.add(fault);
      else this.inside(format.item, item, field);
      if (this.context.version !== "2.3.1" || value.length === 1) continue;
      if (seen.size === seen.add(JSON.stringify(item)).size) this.add(repeatedItem(field, item));
    }
  }

  private add(finding: Finding): void {
    if (isError(finding)) this.errors++;
    if (isError(finding) || this.findings.length <= LIMITS.findingsPerMessage) this.findings.push(finding);
  }
}

export function checkFields(table: Table, context: Context): Finding[] {
  const checker = new FieldChecker(context);
  checker.object(context.fields, table, "");
  return checker.findings;
}
