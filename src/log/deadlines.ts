import type { Logger } from "pino";
import { error, type Finding, NOTHING } from "../common/finding.js";
import { UserError } from "../common/user-error.js";
import { waitNamed } from "../protocol/protocols.js";
import type { LagMonitor } from "../verdict/lag-monitor.js";
import { addFindings, type Log } from "./log.js";
import type { Attempt } from "./model.js";

const LOOK_EVERY = 100;
const LONGEST_GRACE = 30_000;

/**
 * What a role does when a wait runs out. It gets the attempt as it is stored, with its turn held as in `Log.update`,
 * and must save it with a new deadline or none. A deadline that a crash leaves behind runs out again.
 */
export type DeadlineAction = (attempt: Attempt) => Promise<void>;

/** The finding of a wait that ran out. */
export function timedOut(wait: string): Finding {
  const { what, causes } = waitNamed(wait);
  const why = { message: `Time ran out waiting for ${what}.`, actual: NOTHING, expected: what, fix: causes.join(" ") };
  return error(`timeout.${wait}`, "Time", why);
}

/** Ends each wait whose time is up. The deadlines are in the log, so they survive a restart. */
export class Deadlines {
  private readonly actions = new Map<string, DeadlineAction>();
  private readonly ending = new Set<string>();
  private timer: NodeJS.Timeout | undefined;

  constructor(
    private readonly log: Log,
    private readonly lag: LagMonitor,
    private readonly logger: Logger,
  ) {}

  /** With no action, a wait that runs out fails its attempt. */
  on(wait: string, action: DeadlineAction): void {
    this.actions.set(wait, action);
  }

  start(): void {
    this.timer = setInterval(() => this.look(), LOOK_EVERY).unref();
  }

  close(): void {
    clearInterval(this.timer);
  }

  private look(): void {
    const report = (cause: unknown): void => {
      if (!(cause instanceof UserError)) this.logger.error({ err: cause }, "a deadline failed");
    };
    try {
      for (const attempt of this.log.attempts.overdue(Date.now(), this.ending)) {
        if (!this.isOver(attempt)) continue;
        this.ending.add(attempt.id);
        this.log
          .withLock(attempt, (current) => this.end(current))
          .catch(report)
          .finally(() => this.ending.delete(attempt.id));
      }
    } catch (cause) {
      report(cause);
    }
  }

  /** What the peer sent in time may lie unread, so the wait grows by the stalls in it. */
  private isOver({ deadline, updatedAt }: Attempt): boolean {
    if (deadline === null) return false;
    return deadline + Math.min(this.lag.since(updatedAt), LONGEST_GRACE) <= Date.now();
  }

  private async end(attempt: Attempt): Promise<void> {
    if (!this.isOver(attempt)) return;
    const action = this.actions.get(attempt.awaits ?? "");
    if (action) return action(attempt);
    if (attempt.awaits) addFindings(attempt, [timedOut(attempt.awaits)]);
    attempt.deadline = null;
    await this.log.save(attempt);
  }
}
