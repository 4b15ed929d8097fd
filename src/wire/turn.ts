import { setImmediate } from "node:timers/promises";

let turn: Promise<void> | undefined;

/**
 * Resolves once every request that is ready has been read. They are then served back to back, with no system call
 * in between to cool the processor's caches.
 */
export function afterThisTurn(): Promise<void> {
  turn ??= setImmediate().then(() => {
    turn = undefined;
  });
  return turn;
}
