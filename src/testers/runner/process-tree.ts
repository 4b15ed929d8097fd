// Ends a command together with everything that it started.
import { spawnSync } from "node:child_process";
import { randomUUID } from "node:crypto";
import { readdirSync, readFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";

/** Time to tidy up between the request to end and the kill. */
const GRACE_MS = 2000;
const POLL_EVERY = 20;

/** A variable for the command's environment. A process that leaves the group, as a daemon does, still inherits it. */
export const newMark = (): string => `PIT_COMMAND_${randomUUID().replaceAll("-", "")}`;

/** Ignores errors: a process may end at any moment, and another user's cannot be read or signalled. */
function unlessGone<Result>(act: () => Result): Result | undefined {
  try {
    return act();
  } catch {
    return undefined;
  }
}

function statusOf(pid: number): { isDead: boolean; group: number; startedAt: number } | undefined {
  const line = unlessGone(() => readFileSync(`/proc/${pid}/stat`, "latin1"));
  const fields = line?.slice(line.lastIndexOf(")") + 2).split(" ");
  return fields && { isDead: fields[0] === "Z", group: Number(fields[2]), startedAt: Number(fields[19]) };
}

export class ProcessTree {
  /** Known only where there is a /proc. */
  private readonly startedAt: number | undefined;

  /** `leader` was just started, in a process group of its own and with `mark` in its environment. */
  constructor(
    private readonly leader: number,
    private readonly mark: string,
  ) {
    this.startedAt = statusOf(leader)?.startedAt;
  }

  /** What to signal: each living member, or else the whole group. */
  private targets(): number[] {
    const { leader, mark, startedAt } = this;
    if (startedAt === undefined) return unlessGone(() => process.kill(-leader, 0)) ? [-leader] : [];
    const isMember = (pid: number): boolean | undefined => {
      const status = statusOf(pid);
      if (!status || status.isDead || status.startedAt < startedAt) return false;
      return status.group === leader || unlessGone(() => readFileSync(`/proc/${pid}/environ`).includes(mark));
    };
    return readdirSync("/proc").map(Number).filter(Number.isInteger).filter(isMember);
  }

  private signal(name: NodeJS.Signals): void {
    for (const target of this.targets()) unlessGone(() => process.kill(target, name));
  }

  kill(): void {
    if (process.platform === "win32") spawnSync("taskkill", ["/pid", String(this.leader), "/t", "/f"]);
    else this.signal("SIGKILL");
  }

  /** Asks first, so that a script can close its browser or its container. */
  async end(): Promise<void> {
    if (process.platform === "win32") return this.kill();
    for (const name of ["SIGTERM", "SIGKILL"] as const) {
      const deadline = Date.now() + GRACE_MS;
      this.signal(name);
      while (this.targets().length > 0 && Date.now() < deadline) {
        await sleep(POLL_EVERY);
        if (name === "SIGKILL") this.kill();
      }
    }
  }
}
