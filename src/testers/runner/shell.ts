// Runs a user's shell command. Values reach it by environment, so none can ever be read as shell syntax.
import { type ChildProcessByStdio, spawn } from "node:child_process";
import { once } from "node:events";
import type { Readable } from "node:stream";
import { setTimeout as sleep } from "node:timers/promises";
import { messageOf, UserError } from "../../common/user-error.js";
import type { Environment } from "./context.js";
import { newMark, ProcessTree } from "./process-tree.js";

const KEPT_CHARACTERS = 16 * 1024;
/** A process that we cannot end may hold the pipes open for ever. */
const DRAIN_MS = 1000;

type Child = ChildProcessByStdio<null, Readable, Readable>;

export interface CommandOptions {
  /** Added to the shell's environment. */
  env: Record<string, string>;
  seconds: number;
  cwd?: string;
  /** Gets all of standard output, as it comes. */
  onStdout?(text: string): void;
}

export interface CommandResult {
  /** Completes "The command …", such as "exited with code 3". Undefined where it ended well. */
  problem?: string;
  /** The end of standard output and standard error, as they came. */
  output: string;
  /** The last line of standard output that is not blank. */
  lastLine: string;
}

/** Keeps the end of the output. It starts with a whole line where it can, since half of a secret could not be masked. */
function withEnd(kept: string, more: string): string {
  const all = kept + more;
  if (all.length <= KEPT_CHARACTERS) return all;
  const end = all.slice(-KEPT_CHARACTERS);
  return end.slice(end.trimEnd().indexOf("\n") + 1);
}

/** Resolves once the command and all that it started have ended. */
async function resultOf(
  child: Child,
  tree: ProcessTree,
  { seconds, onStdout }: CommandOptions,
): Promise<CommandResult> {
  let [output, stdout] = ["", ""];
  child.stdout.setEncoding("utf8").on("data", (chunk: string) => {
    [output, stdout] = [withEnd(output, chunk), withEnd(stdout, chunk)];
    onStdout?.(chunk);
  });
  child.stderr.setEncoding("utf8").on("data", (chunk: string) => {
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
  const lastLine =
    stdout
      .trim()
      .split(/[\r\n]/)
      .at(-1) ?? "";
  return { problem, output: output.trimEnd(), lastLine: lastLine.trim() };
}

/** Runs commands, each in a process group of its own. The terminal's Ctrl-C does not reach them, so call `close`. */
export class Shell {
  private readonly running = new Set<ProcessTree>();
  private isClosed = false;

  constructor(private readonly env: Environment) {}

  /** Throws if the shell is closed meanwhile, since the result then says nothing about the command. */
  async run(command: string, options: CommandOptions): Promise<CommandResult> {
    this.throwIfClosed();
    const mark = newMark();
    const child = spawn(command, {
      shell: true,
      cwd: options.cwd,
      env: { ...this.env, ...options.env, [mark]: "1" },
      stdio: ["ignore", "pipe", "pipe"],
      detached: process.platform !== "win32",
    });
    if (child.pid === undefined)
      throw new UserError(`Cannot start a shell for the command: ${messageOf((await once(child, "error"))[0])}`);
    const tree = new ProcessTree(child.pid, mark);
    if (this.running.size === 0) process.on("exit", this.killAll);
    this.running.add(tree);
    const result = await resultOf(child, tree, options);
    this.running.delete(tree);
    if (this.running.size === 0) process.off("exit", this.killAll);
    this.throwIfClosed();
    return result;
  }

  /** Ends every command that is still running. */
  async close(): Promise<void> {
    this.isClosed = true;
    await Promise.all([...this.running].map((tree) => tree.end()));
  }

  /** For a crash of this process, which leaves no time for `close`. */
  private readonly killAll = (): void => {
    for (const tree of this.running) tree.kill();
  };

  private throwIfClosed(): void {
    if (this.isClosed) throw new UserError("Interrupted.");
  }
}
