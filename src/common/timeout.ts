const STEP = 250;

/**
 * Calls `giveUp` once the process has run for this long. A plain timer would count our own lag against the peer,
 * and fire before the bytes that came during it are read. Returns what cancels it.
 */
export function setRunningTimeout(milliseconds: number, giveUp: () => void): () => void {
  let timer: NodeJS.Timeout;
  const wait = (left: number): void => {
    const [step, began] = [Math.min(left, STEP), performance.now()];
    timer = setTimeout(() => {
      const passed = performance.now() - began;
      const wasStalled = passed > step + STEP;
      if (!wasStalled && passed >= left) giveUp();
      else wait(Math.max(1, wasStalled ? left : left - passed));
    }, step).unref();
  };
  wait(milliseconds);
  return () => clearTimeout(timer);
}
