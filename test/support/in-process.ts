import { format } from "node:util";
import { vi } from "vitest";
import { runPit } from "../../dist/cli/program.js";

const SIGNALS = ["SIGINT", "SIGTERM"];
let previous = Promise.resolve();

/** Gives what `pit` of command.ts gives, with no start of Node. It borrows this process, so calls take turns. */
export function pitHere(args, { env = {} } = {}) {
  const play = () => withProcess(args, env);
  previous = previous.then(play, play);
  return previous;
}

async function withProcess(args, env) {
  const output = { stdout: "", stderr: "" };
  const spies = [
    ["stdout", "log"],
    ["stderr", "error"],
  ].flatMap(([stream, method]) => {
    const write = (text) => {
      output[stream] += text;
      return true;
    };
    return [
      vi.spyOn(process[stream], "write").mockImplementation(write),
      vi.spyOn(console, method).mockImplementation((...parts) => write(`${format(...parts)}\n`)),
    ];
  });
  const listeners = SIGNALS.flatMap((signal) => process.listeners(signal));
  for (const [name, value] of Object.entries(env)) vi.stubEnv(name, value);
  try {
    await runPit(args);
    return { code: process.exitCode ?? 0, ...output };
  } finally {
    for (const spy of spies) spy.mockRestore();
    vi.unstubAllEnvs();
    for (const signal of SIGNALS)
      for (const listener of process.listeners(signal))
        if (!listeners.includes(listener)) process.off(signal, listener);
    process.exitCode = undefined;
  }
}
