import { BaseSequencer } from "vitest/node";

/**
 * e2e/ and two long files, test-acs and package, keep the cores busy while the other workers go through the files that
 * wait on timers. The other long ones follow, so that none is left to run alone at the end.
 */
const ORDER = [
  /test-acs/,
  /http\/|timer|callbacks|restart|access/,
  /package/,
  /careless|demo|faults/,
  /testers\/|product\//,
  /cli\/|properties|pki\//,
  /./,
];

const rank = ({ moduleId }) => ORDER.findIndex((names) => names.test(moduleId.slice(moduleId.lastIndexOf("/test/"))));

/** A fresh clone has no past durations to sort by. */
export class LongFilesFirst extends BaseSequencer {
  async sort(files) {
    return (await super.sort(files)).toSorted((a, b) => rank(a) - rank(b));
  }
}
