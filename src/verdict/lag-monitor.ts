const BEAT_EVERY = 50;
/** A beat that is later than this was held up. */
const LONGEST_BEAT = 100;
const REMEMBERED_FOR = 3_600_000;
const MOST_REMEMBERED = 10_000;

/** A span in which the simulator did not run. */
export interface Lag {
  from: number;
  to: number;
}

/** Notices when the simulator does not run, because its thread is busy or the machine is. */
export class LagMonitor {
  private readonly lags: Lag[] = [];
  private beatAt = Date.now();
  private readonly timer = setInterval(() => this.beat(), BEAT_EVERY).unref();

  /** Those that ended after `time`, the oldest first. */
  after(time: number): Lag[] {
    this.beat();
    return this.lags.slice(this.lags.findLastIndex(({ to }) => to <= time) + 1);
  }

  close(): void {
    clearInterval(this.timer);
  }

  private beat(): void {
    const now = Date.now();
    if (now - this.beatAt > LONGEST_BEAT) {
      this.lags.push({ from: this.beatAt, to: now });
      while (this.lags.length > MOST_REMEMBERED || now - (this.lags[0]?.to ?? now) > REMEMBERED_FOR) this.lags.shift();
    }
    this.beatAt = now;
  }
}
