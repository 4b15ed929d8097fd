import { BaseSequencer } from "vitest/node";

/** These install the package, drive a browser or wait on timers. Last in line, one would leave a core idle. */
const SLOW = /\/test\/(product|testers|wire|cli|merchant)\/|faults|timer|callbacks/;

/** A fresh clone has no past durations to sort by. */
export class SlowFilesFirst extends BaseSequencer {
  async sort(files) {
    const rank = ({ moduleId }) => (SLOW.test(moduleId) ? 0 : 1);
    return (await super.sort(files)).toSorted((a, b) => rank(a) - rank(b));
  }
}
