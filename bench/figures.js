// Takes measurements in turns, and prints them.
import { IS_QUICK } from "./sizes.js";

/** How many times the baseline's rate the simulator must reach. */
const AGAINST_BASELINE = 1.5;

export const median = (values) => values.toSorted((a, b) => a - b)[Math.floor(values.length / 2)];
const format = (value) => value.toFixed(value < 100 ? 2 : 0);

/** Each round takes every measure once, so that a slow spell of the machine falls on all. Gives the values by name. */
export async function alternate(rounds, measures) {
  const values = Object.fromEntries(Object.keys(measures).map((name) => [name, []]));
  for (let round = 0; round < rounds; round++) {
    for (const [name, measure] of Object.entries(measures)) values[name].push(await measure());
  }
  return values;
}

/** One measure for each server, under the server's name. */
export const forEachServer = (servers, measure) =>
  Object.fromEntries(Object.entries(servers).map(([name, server]) => [name, () => measure(server)]));

/** Round by round. */
export const ratios = (ours, theirs) => ours.map((value, round) => value / theirs[round]);

/** Prints the median of the values, and their range. */
export function show(name, values, note = "") {
  const range = values.length > 1 ? `${format(Math.min(...values))} to ${format(Math.max(...values))}` : "";
  console.log(`${name.padEnd(66)} ${format(median(values)).padStart(7)}  ${range.padEnd(16)} ${note}`.trimEnd());
}

export function hold(name, values, relation, target) {
  const isMet = relation === "at least" ? median(values) >= target : median(values) <= target;
  show(name, values, `${relation} ${target}${IS_QUICK ? "" : isMet ? ": met" : ": MISSED"}`);
  if (!isMet && !IS_QUICK) process.exitCode = 1;
}

/** Judges the rates against the baseline's, where there is one. */
export function holdAgainstBaseline(name, { pit, baseline }) {
  if (!baseline) return;
  show(`${name} a second, the baseline`, baseline);
  hold(`${name}, against the baseline`, ratios(pit, baseline), "at least", AGAINST_BASELINE);
}
