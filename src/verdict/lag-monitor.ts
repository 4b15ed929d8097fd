const BEAT_EVERY = 50;
/** A beat that is later than this was held up. */
const LONGEST_BEAT = 100;
const REMEMBERED_FOR = 3_600_000;
const MOST_REMEMBERED = 10_000;
/** After a stall, the requests that piled up take some turns to be accepted and read. */
const CATCHING_UP = 250;

/**
 * The spells in which the simulator did not run: its thread was busy, or the machine was. No clock that can fail a
 * case may hold them against a peer.
 */
export class LagMonitor {
  private readonly spells: { from: number; to: number }[] = [];
  private beatAt = Date.now();
  private readonly timer = setInterval(() => this.beat(), BEAT_EVERY).unref();

  /** The earliest that something which is noticed now can have come. */
  earliestArrival(): number {
    const now = this.beat();
    const last = this.spells.at(-1);
    return last && now - last.to <= CATCHING_UP ? last.from : now;
  }

  /** How many milliseconds since `time` the simulator was stalled. */
  since(time: number): number {
    this.beat();
    const first = this.spells.findLastIndex(({ to }) => to <= time) + 1;
    return this.spells.slice(first).reduce((total, { from, to }) => total + to - Math.max(from, time), 0);
  }

  close(): void {
    clearInterval(this.timer);
  }

  private beat(): number {
    const now = Date.now();
    if (now - this.beatAt > LONGEST_BEAT) {
      this.spells.push({ from: this.beatAt, to: now });
      while (this.spells.length > MOST_REMEMBERED || now - (this.spells[0]?.to ?? now) > REMEMBERED_FOR)
        this.spells.shift();
    }
    this.beatAt = now;
    return now;
  }
}
