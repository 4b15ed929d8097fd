import { Command, CommanderError } from "commander";
import { printable } from "../common/text.js";
import { UserError } from "../common/user-error.js";
import { VERSION } from "../common/version.js";
import { addDemo } from "./demo.js";
import { EXIT } from "./exit.js";
import { addHealth } from "./health.js";
import { addInspect } from "./inspect.js";
import { addReport } from "./report.js";
import { addServe } from "./serve.js";
import { addTestAcs } from "./test-acs.js";
import { addTestMerchant } from "./test-merchant.js";

export function fail(cause: unknown): void {
  if (cause instanceof UserError) console.error(cause.message.split("\n").map(printable).join("\n"));
  else if (!(cause instanceof CommanderError)) console.error("pit failed, which is a bug in it:", cause);
  process.exitCode = cause instanceof CommanderError && cause.exitCode === 0 ? EXIT.passed : EXIT.couldNotRun;
}

/** Runs one command line, and leaves its result in `process.exitCode`. */
export async function runPit(args: string[]): Promise<void> {
  const program = new Command("pit")
    .description(
      "A test facility for 3-D Secure 1.0.2 and EMV 3-D Secure. Exit codes: 0 passed, 1 failed, 2 could not run.",
    )
    .version(VERSION)
    .exitOverride();
  for (const addCommand of [addServe, addReport, addDemo, addTestMerchant, addTestAcs, addInspect, addHealth])
    addCommand(program);
  await program.parseAsync(args, { from: "user" }).catch(fail);
}
