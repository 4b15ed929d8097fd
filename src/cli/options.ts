import { type Command, InvalidArgumentError, Option } from "commander";
import { isHttpUrl } from "../common/urls.js";
import { UserError } from "../common/user-error.js";
import { RUN_NAME } from "../log/runs.js";
import { REPORT_FORMAT_NAMES, REPORT_FORMATS, type ReportFormat } from "../reports/formats.js";
import { defaultOf, flagOf, OPTIONS, type OptionName, variableOf } from "../server/settings.js";
import type { Environment, Output } from "../testers/runner/context.js";
import type { Case, Plan } from "../verdict/case.js";
import type { JudgedReport } from "../verdict/gate.js";
import { casesNamed } from "../verdict/selection.js";
import { EXIT } from "./exit.js";

export interface RemoteOptions {
  url?: string;
  run?: string;
  token?: string;
  ca?: string;
  format: ReportFormat;
}

/** A flag that a variable can set too. Commander's own `env` would read `process.env`, and not the command's context. */
class VariableOption extends Option {
  constructor(
    flags: string,
    help: string,
    readonly variable: string,
  ) {
    super(flags, `${help} (env: ${variable})`);
  }
}

/** A flag wins over its variable. */
export function applyVariables(command: Command, env: Environment): void {
  for (const option of command.options) {
    const name = option.attributeName();
    if (option instanceof VariableOption && option.variable in env && command.getOptionValue(name) === undefined)
      command.setOptionValue(name, env[option.variable]);
  }
}

export const chromiumOption = (): Option =>
  new VariableOption("--chromium <path>", "The browser (default: the one on PATH)", "PIT_CHROMIUM");

/** Adds flags of `pit serve`, each with its twin variable. */
export function withSettings(command: Command, names: OptionName[]): Command {
  for (const name of names) {
    const { value, help } = OPTIONS[name];
    const usual = String(defaultOf(name) ?? "");
    command.addOption(
      new VariableOption(`${flagOf(name)} <${value}>`, usual ? `${help} (default: ${usual})` : help, variableOf(name)),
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

/** The cases that `--cases` names, in the order of the plans. `all` and `required` are those of the plan `usual`. */
export function selectCases<Each extends Case>(list: string, cases: Each[], usual: Plan): Each[] {
  const ofUsual = cases.filter(({ plan }) => plan === usual);
  const words = new Map([
    ["all", ofUsual],
    ["required", ofUsual.filter(({ required }) => required)],
  ]);
  const named = casesNamed(list, cases, words);
  if (named.length === 0) throw new UserError("--cases names no case.");
  return cases.filter((each) => named.includes(each));
}

/** For a flag that takes a list, and may be given more than once. */
export const mergeLists = (list: string, earlier: string | undefined): string =>
  earlier !== undefined ? `${earlier},${list}` : list;

/** Returns the exit code that the report's gate calls for. */
export function printReport(report: JudgedReport, format: ReportFormat, stdout: Output): number {
  stdout.write(REPORT_FORMATS[format].write(report));
  return report.gate.passed ? EXIT.passed : EXIT.failed;
}
