import type { Command } from "commander";
import type { ProcessContext } from "../testers/runner/context.js";

export const EXIT = { passed: 0, failed: 1, couldNotRun: 2 } as const;

/** Turns a command's function, which returns the exit code, into a handler for commander. */
export type BindAction = <Options>(
  action: (options: Options, context: ProcessContext, operands: string[]) => Promise<number>,
) => (this: Command) => Promise<void>;
