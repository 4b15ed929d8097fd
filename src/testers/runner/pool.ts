import { setMaxListeners } from "node:events";
import { limitFunction } from "p-limit";

export interface PoolOptions<Case, Played> {
  /** How many cases are played at once. */
  parallel: number;
  play(each: Case): Promise<Played>;
  /** Waits for the case's result while the next cases are played. `signal` aborts when another case has thrown. */
  finish(each: Case, played: Played, signal: AbortSignal): unknown;
  /** Called when the last case has been played, though some may not have finished. */
  onAllPlayed?(): void;
}

/** Plays the cases in their order. The first error is thrown at once, and no case starts after it. */
export async function playCases<Case, Played>(cases: Case[], options: PoolOptions<Case, Played>): Promise<void> {
  const stop = new AbortController();
  setMaxListeners(0, stop.signal);
  const fail = (cause: unknown): never => {
    stop.abort(cause);
    throw cause;
  };
  const play = limitFunction(
    async (each: Case) => {
      stop.signal.throwIfAborted();
      return options.play(each).catch(fail);
    },
    { concurrency: options.parallel },
  );
  let unplayed = cases.length;
  const playAndFinish = async (each: Case): Promise<void> => {
    const played = await play(each);
    if (--unplayed === 0) options.onAllPlayed?.();
    await options.finish(each, played, stop.signal);
  };
  await Promise.all(cases.map((each) => playAndFinish(each).catch(fail)));
}

/**
 * Groups the cases that may be played side by side. Attempts are told apart by their card, so cases that share a card
 * go into different batches. A case with no card gets a batch of its own: any purchase may load the card ranges, and
 * would pass it.
 */
export function batchesOf<Case extends { card?: string }>(cases: Case[]): Case[][] {
  const batches: Case[][] = [];
  for (const each of cases.filter(({ card }) => card)) {
    const free = batches.find((batch) => batch.every(({ card }) => card !== each.card));
    if (free) free.push(each);
    else batches.push([each]);
  }
  return [...batches, ...cases.filter(({ card }) => !card).map((each) => [each])];
}
