import { runPit } from "../../dist/cli/program.js";

/** Gives what `pit` of command.ts gives, with no start of Node. Aborting `signal` is its Ctrl-C. */
export async function pitHere(args, { env, signal = new AbortController().signal } = {}) {
  const output = { stdout: "", stderr: "" };
  const [stdout, stderr] = Object.keys(output).map((name) => ({ write: (text) => (output[name] += text) }));
  const code = await runPit(args, { stdout, stderr, env: { ...process.env, ...env }, stopSignal: () => signal });
  return { code, ...output };
}
