// Runs a user's shell command. Values reach it by environment, so none can ever be read as shell syntax.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { messageOf, UserError } from "../../common/user-error.js";
import { newMark, ProcessTree } from "./process-tree.js";

const KEPT_BYTES = 16 * 1024;
/** A process that we cannot end may hold the pipes open for ever. */
const DRAIN_MS = 1000;
const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;

export interface CommandOptions {
  /** Added to this process's own environment. */
  env: Record<string, string>;
  seconds: number;
  cwd?: string;
}

export interface CommandResult {
  /** Completes "The command …", such as "exited with code 3". Undefined where it ended well. */
  problem?: string;
  /** The end of standard output and standard error, as they came. */
  output: string;
  /** The last line of standard output that is not blank. */
  lastLine: string;
}

const running = new Set<ProcessTree>();
let isInterrupted = false;

function killAll(): void {
  for (const tree of running) tree.kill();
}

/** A command has a process group of its own, so the terminal's Ctrl-C does not reach it. */
async function interrupt(signal: NodeJS.Signals): Promise<void> {
  const isOurs = process.listenerCount(signal) === 1;
  isInterrupted = true;
  await Promise.all([...running].map((tree) => tree.end()));
  // Listening took away the signal's usual effect.
  if (isOurs) process.off(signal, interrupt).kill(process.pid, signal);
}

/** Comes before the start of a command, or a signal could fall between the two. */
function watch(): void {
  if (process.listeners("exit").includes(killAll)) return;
  process.on("exit", killAll);
  for (const signal of SIGNALS) process.prependListener(signal, interrupt);
}

function forget(tree: ProcessTree): void {
  running.delete(tree);
  if (running.size > 0) return;
  process.off("exit", killAll);
  for (const signal of SIGNALS) process.off(signal, interrupt);
}

const withEnd = (kept: Buffer, more: Buffer): Buffer => Buffer.concat([kept, more]).subarray(-KEPT_BYTES);

/** Resolves once the command and all that it started have ended. After Ctrl-C it throws, as the result says nothing. */
export async function runCommand(command: string, { env, seconds, cwd }: CommandOptions): Promise<CommandResult> {
  if (isInterrupted) throw new UserError("Interrupted.");
  watch();
  const mark = newMark();
  const child = spawn(command, {
    shell: true,
    cwd,
    env: { ...process.env, ...env, [mark]: "1" },
    stdio: ["ignore", "pipe", "pipe"],
    detached: process.platform !== "win32",
  });
  if (child.pid === undefined)
    throw new UserError(`Cannot start a shell for the command: ${messageOf((await once(child, "error"))[0])}`);
  const tree = new ProcessTree(child.pid, mark);
  running.add(tree);

  let output: Buffer = Buffer.alloc(0);
  let stdout: Buffer = output;
  child.stdout.on("data", (chunk: Buffer) => {
    [output, stdout] = [withEnd(output, chunk), withEnd(stdout, chunk)];
  });
  child.stderr.on("data", (chunk: Buffer) => {
    output = withEnd(output, chunk);
  });
  const closed = new Promise((resolve) => child.on("close", resolve));
  const problem = await new Promise<string | undefined>((resolve) => {
    const timer = setTimeout(resolve, seconds * 1000, `did not end in ${seconds} s`);
    child.on("exit", (code, signal) => {
      clearTimeout(timer);
      resolve(code === 0 ? undefined : signal ? `was ended by ${signal}` : `exited with code ${code}`);
    });
  });

  await tree.end();
  await Promise.race([closed, sleep(DRAIN_MS, undefined, { ref: false })]);
  child.stdout.destroy();
  child.stderr.destroy();
  forget(tree);
  if (isInterrupted) throw new UserError("Interrupted.");
  const lastLine =
    stdout
      .toString()
      .trim()
      .split(/[\r\n]/)
      .at(-1) ?? "";
  return { problem, output: output.toString().trimEnd(), lastLine: lastLine.trim() };
}
