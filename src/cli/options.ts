import { type Command, InvalidArgumentError, Option } from "commander";
import { caseNamed, type JudgedReport, splitList } from "../log/gate.js";
import { REPORT_FORMAT_NAMES, REPORT_FORMATS, type ReportFormat } from "../log/report-formats.js";
import { RUN_NAME } from "../log/runs.js";
import { isHttpUrl } from "../protocol/formats.js";
import { defaultOf, flagOf, OPTIONS, type OptionName, variableOf } from "../settings.js";
import { UserError } from "../user-error.js";
import { EXIT } from "./exit.js";

export interface RemoteOptions {
  url?: string;
  run?: string;
  token?: string;
  ca?: string;
  format: ReportFormat;
}

/** Adds flags of `pit serve`, each with its twin variable. */
export function withSettings(command: Command, names: OptionName[]): Command {
  for (const name of names) {
    const { value, help } = OPTIONS[name];
    const usual = String(defaultOf(name) ?? "");
    command.addOption(
      new Option(`${flagOf(name)} <${value}>`, usual ? `${help} (default: ${usual})` : help).env(variableOf(name)),
    );
  }
  return command;
}

export function httpUrl(text: string): string {
  if (!isHttpUrl(text)) throw new InvalidArgumentError("It must be a full http or https URL.");
  return text;
}

function runName(text: string): string {
  if (!RUN_NAME.test(text)) throw new InvalidArgumentError("A run's name is 1 to 64 of A-Z a-z 0-9 . _ -");
  return text;
}

/** Adds the flags of a command that talks to a simulator and prints a report. */
export function withRemote(command: Command, urlHelp: string, runHelp: string): Command {
  return withSettings(command.option("--url <url>", urlHelp, httpUrl).option("--run <name>", runHelp, runName), [
    "token",
  ])
    .option("--ca <file>", "The simulator's tls-ca.pem, where --url is https")
    .addOption(new Option("--format <format>", "Form of the report").choices(REPORT_FORMAT_NAMES).default("text"));
}

/** The cases that `--cases` names, in the order of the plan. */
export function selectCases<Each extends { id: string; required: boolean }>(
  list: string | undefined,
  cases: Each[],
): Each[] {
  const sets: Record<string, Each[]> = { all: cases, required: cases.filter(({ required }) => required) };
  const named = splitList(list ?? "all").flatMap((word) =>
    Object.hasOwn(sets, word) ? sets[word] : [caseNamed(word, cases, Object.keys(sets))],
  );
  if (named.length === 0) throw new UserError("--cases names no case.");
  return cases.filter((each) => named.includes(each));
}

export function printReport(report: JudgedReport, format: ReportFormat): void {
  process.exitCode = report.gate.passed ? EXIT.passed : EXIT.failed;
  process.stdout.write(REPORT_FORMATS[format].write(report));
}
