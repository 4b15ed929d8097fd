import { type Command, Option } from "commander";
import { readUserFile } from "../common/config-file.js";
import { decodeText, printable } from "../common/text.js";
import { UserError } from "../common/user-error.js";
import { inspectAny } from "../inspect/inspect.js";
import { hasError, type Inspection, type Inspections, toJson } from "../inspect/inspection.js";
import { readCertificates } from "../pki/credential.js";
import { PROTOCOLS } from "../protocol/protocols.js";
import { describeFinding } from "../reports/describe.js";
import { resolveSettings, type SettingsInput } from "../server/settings.js";
import type { ProcessContext } from "../testers/runner/context.js";
import { type BindAction, EXIT } from "./exit.js";
import { withSettings } from "./options.js";

function table(title: string, rows: [name: string, value: string][]): string[] {
  const width = rows.reduce((widest, [name]) => Math.max(widest, Math.min(name.length, 60)), 0);
  return rows.length === 0
    ? []
    : ["", title, ...rows.map(([name, value]) => printable(`  ${name.padEnd(width)}  ${value}`))];
}

function describeMessage(message: Inspection): string {
  const { protocol, type, foundIn, fields, codes, findings, signature, chain, cryptogram } = message;
  const certificates = chain.map(({ subject, validFrom, validTo }, index): [string, string] => [
    `${index + 1}`,
    `${subject} (${validFrom} to ${validTo})`,
  ]);
  return [
    // Of EMV's messages, few have anything signed.
    printable(
      `${type ?? "No message"}${protocol === "v1" || signature !== "absent" ? `; signature: ${signature}` : ""}`,
    ),
    ...(type ? [`Protocol: ${PROTOCOLS[protocol].title}`] : []),
    ...(foundIn ? [printable(`Found in ${foundIn}.`)] : []),
    ...table("Fields", Object.entries(fields)),
    ...table(
      "Codes",
      codes.map(({ field, value, meaning }) => [`${field} ${value}`, meaning]),
    ),
    ...table("Chain", certificates),
    ...table("Cryptogram", Object.entries(cryptogram)),
    "",
    ...(findings.length > 0 ? findings.flatMap(describeFinding) : ["No findings."]),
  ].join("\n");
}

function toText({ messages, ...first }: Inspections): string {
  if (messages.length === 1) return describeMessage(first);
  const sections = messages.map(
    (message, index) =>
      `Message ${index + 1} of ${messages.length}, on line ${message.line}: ${describeMessage(message)}`,
  );
  const lines = messages.filter(hasError).map(({ line }) => line);
  const faulty = lines.length > 0 ? `${lines.length} with errors (line ${lines.join(", ")})` : "none with errors";
  return [...sections, `${messages.length} messages, ${faulty}.`].join("\n\n");
}

interface InspectOptions extends Pick<SettingsInput, "schemeRules"> {
  format: string;
  roots?: string;
}

async function inspectFile(
  { format, roots, schemeRules }: InspectOptions,
  { stdout }: ProcessContext,
  [file = ""]: string[],
): Promise<number> {
  const settings = resolveSettings({ schemeRules });
  const bytes = readUserFile(file);
  if (decodeText(bytes).trim() === "") throw new UserError(`${file === "-" ? "Standard input" : file} is empty.`);
  const trusted = roots ? readCertificates(roots) : [];
  const inspection = await inspectAny(bytes, trusted, trusted, settings.schemeRules);
  stdout.write(`${format === "json" ? JSON.stringify(toJson(inspection), null, 2) : toText(inspection)}\n`);
  return inspection.messages.some(hasError) ? EXIT.failed : EXIT.passed;
}

export function addInspect(program: Command, bind: BindAction): void {
  const command = program
    .command("inspect")
    .description("Decode and check every message in a file, and exit 1 if any has an error")
    .argument("<file>", "A message, or a form, page, JSON, HAR file or log that holds some; - is standard input")
    .addOption(new Option("--format <format>", "Form of the result").choices(["text", "json"]).default("text"))
    .option("--roots <file>", "PEM: roots to trust for the signature");
  withSettings(command, ["schemeRules"]).action(bind(inspectFile));
}
