#!/usr/bin/env node
import { UserError } from "../common/user-error.js";
import { fail, runPit } from "./program.js";

// Node's own exit code for a crash is 1, which here would mean that a test failed.
process.on("uncaughtException", (cause) => {
  fail(cause);
  process.exit();
});
// A reader such as `head` may leave early. The exit code still tells the verdict.
for (const stream of [process.stdout, process.stderr]) {
  stream.on("error", (cause: NodeJS.ErrnoException) => {
    if (cause.code !== "EPIPE" && stream === process.stdout)
      throw new UserError(`Cannot write the output: ${cause.message}`);
  });
}

// For a service named pit, Kubernetes and Docker's links set PIT_PORT to an address such as tcp://10.0.0.1:9080.
for (const name of ["PIT_PORT", "PIT_TLS_PORT"]) {
  if (/^(tcp|udp|sctp):\/\//.test(process.env[name] ?? "")) delete process.env[name];
}

void runPit(process.argv.slice(2));
