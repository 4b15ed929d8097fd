import { BaseSequencer } from "vitest/node";

/**
 * Three long files keep the cores busy while the fourth worker goes through those that wait on timers. The other long
 * ones follow, so that none is left to run alone at the end.
 */
const ORDER = [
  /acs-judge|test-acs|package/,
  /wire\/|timer|callbacks|careless|demo|faults|restart|access/,
  /testers\/|product\/|cli\/|properties|pki\//,
  /./,
];

const rank = ({ moduleId }) => ORDER.findIndex((names) => names.test(moduleId.slice(moduleId.lastIndexOf("/test/"))));

/** A fresh clone has no past durations to sort by. */
export class LongFilesFirst extends BaseSequencer {
  async sort(files) {
    return (await super.sort(files)).toSorted((a, b) => rank(a) - rank(b));
  }
}
