import fc from "fast-check";
import { expect, test, vi } from "vitest";
import { newAttempt, verdictOf } from "../../dist/verdict/attempt.js";
import { ownLog } from "../support/log.js";

const oneOf = fc.constantFrom;
const ERROR = { severity: "error", rule: "a", field: "b", message: "c", actual: "d", expected: "e", fix: "f" };

const attempt = fc.record({
  // The first is large enough to be searched through the filters' own indexes.
  run: oneOf(...Array(15).fill("large"), "small", "other"),
  caseId: oneOf("MPI-04", "MPI-09", "Mine"),
  startedAt: fc.integer({ min: 1000, max: 1400 }),
  card: oneOf("4012001037141112", "453957******1112", "4005559876540", null),
  merchantId: oneOf("shop", "books", null),
  merchantName: oneOf("100% Books", "Bookshop", "Tea", null),
  keys: fc.record({ xid: fc.subarray(["a", "b"]), messageId: fc.subarray(["a", "c"]) }),
  expectations: oneOf([{ name: "pareq", status: "met" }], [{ name: "pareq", status: "open", since: 1 }]),
  findings: oneOf([], [], [ERROR]),
});

const FILTERS = {
  run: [oneOf("large", "large", "small", "none"), (each, run) => each.run === run],
  case: [oneOf("mpi-09", "MINE", "none"), (each, id) => each.caseId.toLowerCase() === id.toLowerCase()],
  verdict: [oneOf("passed", "failed", "incomplete", "not-run"), (each, verdict) => verdictOf(each) === verdict],
  card: [
    oneOf("1112", "4539578763621112", "4005559876540", "9"),
    ({ card }, asked) => card && (card.slice(-4) === asked || RegExp(`^${card.replaceAll("*", ".")}$`).test(asked)),
  ],
  merchant: [
    oneOf("books", "shop", "%", "none"),
    (each, asked) => each.merchantId === asked || each.merchantName?.toLowerCase().includes(asked),
  ],
  keys: [
    oneOf([{ values: ["a", "b"] }], [{ name: "xid", values: ["a"] }, { values: ["c"] }]),
    ({ keys }, asked) =>
      asked.every(({ name, values }) => (keys[name] ?? Object.values(keys).flat()).some((key) => values.includes(key))),
  ],
  from: [fc.integer({ min: 900, max: 1450 }), (each, from) => each.startedAt >= from],
  to: [fc.integer({ min: 950, max: 1500 }), (each, to) => each.startedAt <= to],
};

const filter = fc
  .subarray(Object.keys(FILTERS), { maxLength: 3 })
  .chain((names) => fc.record(Object.fromEntries(names.map((name) => [name, FILTERS[name][0]]))));

test("any search, page by page, finds what a look at every attempt finds, and reads no table from end to end", async () => {
  const log = ownLog();
  const all = fc
    .sample(attempt, { seed: 3102, numRuns: 2600, unbiased: true })
    .map((each) => ({ ...newAttempt("", "", null, []), ...each }));
  await Promise.all(all.map((each) => log.record(each)));
  expect(all.filter(({ run }) => run === "large").length).toBeGreaterThan(2000);
  all.sort((a, b) => b.startedAt - a.startedAt || b.seq - a.seq);
  const queries = vi.spyOn(log.db, "all");

  const property = fc.property(filter, (asked) => {
    const matches = all.filter((each) => Object.entries(asked).every(([name, value]) => FILTERS[name][1](each, value)));
    const first = log.search(asked, 7);
    const second = first.next ? log.search({ ...asked, before: first.next }, 7) : first;
    const found = new Set([...first.attempts, ...second.attempts]);
    expect([...found].map(({ id }) => id)).toEqual(matches.slice(0, 14).map(({ id }) => id));
    expect(second.next !== null).toBe(matches.length > 14);
  });
  fc.assert(property, { seed: 3102, numRuns: 300 });

  for (const [sql, values] of new Map(queries.mock.calls.map(([text, ...rest]) => [text, rest]))) {
    const steps = log.db.all(`EXPLAIN QUERY PLAN ${sql}`, ...values).map(({ detail }) => detail);
    expect(steps.filter((step) => /^SCAN (a|k|attempts|attempt_keys)\b/.test(step))).toEqual([]);
  }
});
