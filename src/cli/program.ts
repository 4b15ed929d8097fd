import { format } from "node:util";
import { Command, CommanderError } from "commander";
import { printable } from "../common/text.js";
import { UserError } from "../common/user-error.js";
import { VERSION } from "../common/version.js";
import type { Environment, Output, ProcessContext } from "../testers/runner/context.js";
import { addDemo } from "./demo.js";
import { type BindAction, EXIT } from "./exit.js";
import { addHealth } from "./health.js";
import { addInspect } from "./inspect.js";
import { applyVariables } from "./options.js";
import { addReport } from "./report.js";
import { addServe } from "./serve.js";
import { addTestAcs } from "./test-acs.js";
import { addTestMerchant } from "./test-merchant.js";

/** Prints why a command could not run, and returns the exit code. */
export function reportFailure(cause: unknown, stderr: Output): number {
  if (cause instanceof CommanderError) return cause.exitCode === 0 ? EXIT.passed : EXIT.couldNotRun;
  if (cause instanceof UserError) stderr.write(`${cause.message.split("\n").map(printable).join("\n")}\n`);
  else stderr.write(`${format("pit failed, which is a bug in it:", cause)}\n`);
  return EXIT.couldNotRun;
}

/** For a service named pit, Kubernetes and Docker's links set PIT_PORT to an address such as tcp://10.0.0.1:9080. */
function withoutServiceLinks(env: Environment): Environment {
  const isLink = (name: string): boolean =>
    /^PIT_(TLS_)?PORT$/.test(name) && /^(tcp|udp|sctp):\/\//.test(env[name] ?? "");
  return Object.fromEntries(Object.entries(env).filter(([name]) => !isLink(name)));
}

/** Runs one command line, and returns its exit code. */
export async function runPit(args: string[], given: ProcessContext): Promise<number> {
  const context = { ...given, env: withoutServiceLinks(given.env) };
  const { stdout, stderr, env } = context;
  let exitCode: number = EXIT.passed;
  const bind: BindAction = (action) =>
    async function () {
      exitCode = await action(this.opts() as Parameters<typeof action>[0], context, this.args);
    };
  const program = new Command("pit")
    .description(
      "A test facility for 3-D Secure 1.0.2 and EMV 3-D Secure. Exit codes: 0 passed, 1 failed, 2 could not run.",
    )
    .version(VERSION)
    .configureOutput({ writeOut: (text) => stdout.write(text), writeErr: (text) => stderr.write(text) })
    .hook("preAction", (_, command) => applyVariables(command, env))
    .exitOverride();
  for (const addCommand of [addServe, addReport, addDemo, addTestMerchant, addTestAcs, addInspect, addHealth])
    addCommand(program, bind);
  return program.parseAsync(args, { from: "user" }).then(
    () => exitCode,
    (cause) => reportFailure(cause, stderr),
  );
}
