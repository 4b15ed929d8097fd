import { type Command, Option } from "commander";
import { readUserFile } from "../config-file.js";
import { isError } from "../finding.js";
import { describeFinding, printable } from "../log/report-text.js";
import { parseCertificates } from "../pki/credential.js";
import { decodeText } from "../protocol/charset.js";
import type { Inspection } from "../protocol/inspect.js";
import { UserError } from "../user-error.js";
import { EXIT } from "./exit.js";

function table(title: string, rows: [name: string, value: string][]): string[] {
  const width = rows.reduce((widest, [name]) => Math.max(widest, Math.min(name.length, 60)), 0);
  return rows.length === 0
    ? []
    : ["", title, ...rows.map(([name, value]) => printable(`  ${name.padEnd(width)}  ${value}`))];
}

function toText({ type, fields, findings, signature, chain, cryptogram }: Inspection): string {
  const certificates = chain.map(({ subject, validFrom, validTo }, index): [string, string] => [
    `${index + 1}`,
    `${subject} (${validFrom} to ${validTo})`,
  ]);
  return [
    `${type ?? "No message"}; signature: ${signature}`,
    ...table("Fields", Object.entries(fields)),
    ...table("Chain", certificates),
    ...table("Cryptogram", Object.entries(cryptogram)),
    "",
    ...(findings.length > 0 ? findings.flatMap(describeFinding) : ["No findings."]),
  ].join("\n");
}

async function inspectFile(file: string, { format, roots }: { format: string; roots?: string }): Promise<void> {
  const { inspect } = await import("../protocol/inspect.js");
  const bytes = readUserFile(file);
  if (decodeText(bytes).trim() === "") throw new UserError(`${file === "-" ? "Standard input" : file} is empty.`);
  const inspection = await inspect(bytes, roots ? parseCertificates(decodeText(readUserFile(roots)), roots) : []);
  process.exitCode = inspection.findings.some(isError) ? EXIT.failed : EXIT.passed;
  console.log(format === "json" ? JSON.stringify(inspection, null, 2) : toText(inspection));
}

export function addInspect(program: Command): void {
  program
    .command("inspect")
    .description("Decode and check one message, and exit 1 if it has an error")
    .argument("<file>", "XML or base64; - is standard input")
    .addOption(new Option("--format <format>", "Form of the result").choices(["text", "json"]).default("text"))
    .option("--roots <file>", "PEM: roots to trust for the signature")
    .action(inspectFile);
}
