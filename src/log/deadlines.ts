import type { Logger } from "pino";
import { UserError } from "../common/user-error.js";
import type { Attempt } from "../verdict/attempt.js";
import { addFindings } from "../verdict/attempt.js";
import type { Clock } from "../verdict/clock.js";
import type { ExpectationName } from "../verdict/expectation-names.js";
import type { Outage } from "../verdict/expectations.js";
import { overdueWaitOf, timeOut } from "../verdict/timeouts.js";
import type { Log } from "./log.js";

const LOOK_EVERY = 100;

/**
 * What a role does when a wait runs out, in place of failing it. It must end that wait or begin it anew. `outage` is
 * set where the simulator may have missed a message during the wait.
 */
export type DeadlineAction = (attempt: Attempt, outage: Outage | undefined) => void;

/** Ends each wait whose time is up. The deadlines are in the log, so they survive a restart. */
export class Deadlines {
  private readonly actions = new Map<ExpectationName, DeadlineAction>();
  private readonly ending = new Set<string>();
  private timer: NodeJS.Timeout | undefined;

  constructor(
    private readonly log: Log,
    private readonly clock: Clock,
    private readonly logger: Logger,
  ) {}

  /** With no action, a wait that runs out fails its attempt. */
  on(wait: ExpectationName, action: DeadlineAction): void {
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
        if (!overdueWaitOf(this.clock, attempt)) continue;
        this.ending.add(attempt.id);
        this.log
          .change(attempt, (current) => this.end(current))
          .catch(report)
          .finally(() => this.ending.delete(attempt.id));
      }
    } catch (cause) {
      report(cause);
    }
  }

  private end(attempt: Attempt): void {
    const wait = overdueWaitOf(this.clock, attempt);
    if (!wait) return;
    const [action, outage] = [this.actions.get(wait.name), this.clock.outageSince(wait.since)];
    if (action) action(attempt, outage);
    else addFindings(attempt, [timeOut(attempt, wait.name, outage)]);
  }
}
