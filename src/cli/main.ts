#!/usr/bin/env node
import { UserError } from "../common/user-error.js";
import { EXIT } from "./exit.js";
import { reportFailure, runPit } from "./program.js";

// Node's own exit code for a crash is 1, which here would mean that a test failed.
process.on("uncaughtException", (cause) => {
  process.exit(reportFailure(cause, process.stderr));
});
// A reader such as `head` may leave early. The exit code still tells the verdict.
for (const stream of [process.stdout, process.stderr]) {
  stream.on("error", (cause: NodeJS.ErrnoException) => {
    if (cause.code !== "EPIPE" && stream === process.stdout)
      throw new UserError(`Cannot write the output: ${cause.message}`);
  });
}

const stop = new AbortController();

function stopSignal(): AbortSignal {
  for (const name of ["SIGINT", "SIGTERM", "SIGHUP"]) process.on(name, () => stop.abort());
  return stop.signal;
}

const { stdout, stderr, env } = process;
void runPit(process.argv.slice(2), { stdout, stderr, env, stopSignal }).then((code) => {
  if (code !== EXIT.passed) process.exitCode = code;
  // Work that was interrupted may still hold a timer or a connection.
  if (stop.signal.aborted) process.exit();
});
