import { type Command, Option } from "commander";
import { readUserFile } from "../common/config-file.js";
import { isError } from "../common/finding.js";
import { decodeText, printable } from "../common/text.js";
import { UserError } from "../common/user-error.js";
import { inspectAny } from "../inspect/inspect.js";
import type { Inspection } from "../inspect/inspection.js";
import { readCertificates } from "../pki/credential.js";
import { PROTOCOLS } from "../protocol/protocols.js";
import { describeFinding } from "../reports/describe.js";
import { EXIT } from "./exit.js";

function table(title: string, rows: [name: string, value: string][]): string[] {
  const width = rows.reduce((widest, [name]) => Math.max(widest, Math.min(name.length, 60)), 0);
  return rows.length === 0
    ? []
    : ["", title, ...rows.map(([name, value]) => printable(`  ${name.padEnd(width)}  ${value}`))];
}

function toText({ protocol, type, foundIn, fields, findings, signature, chain, cryptogram }: Inspection): string {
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
    ...table("Chain", certificates),
    ...table("Cryptogram", Object.entries(cryptogram)),
    "",
    ...(findings.length > 0 ? findings.flatMap(describeFinding) : ["No findings."]),
  ].join("\n");
}

async function inspectFile(file: string, { format, roots }: { format: string; roots?: string }): Promise<void> {
  const bytes = readUserFile(file);
  if (decodeText(bytes).trim() === "") throw new UserError(`${file === "-" ? "Standard input" : file} is empty.`);
  const inspection = await inspectAny(bytes, roots ? readCertificates(roots) : []);
  process.exitCode = inspection.findings.some(isError) ? EXIT.failed : EXIT.passed;
  console.log(
    format === "json"
      ? JSON.stringify({ ...inspection, xml: inspection.protocol === "v1" ? inspection.text : "" }, null, 2)
      : toText(inspection),
  );
}

export function addInspect(program: Command): void {
  program
    .command("inspect")
    .description("Decode and check one message, and exit 1 if it has an error")
    .argument("<file>", "The message, or a form, page, JSON or log that holds it; - is standard input")
    .addOption(new Option("--format <format>", "Form of the result").choices(["text", "json"]).default("text"))
    .option("--roots <file>", "PEM: roots to trust for the signature")
    .action(inspectFile);
}
