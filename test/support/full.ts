/** True under `npm run test:full`. A slow test that guards no everyday change is a `test.runIf(FULL)`. */
export const FULL = Boolean(process.env.TEST_FULL);

/** The rows of a matrix to play: all of them if FULL, and else those named. A row is its name, or begins with it. */
export function sample(rows, ...names) {
  const nameOf = (row) => [row].flat()[0];
  const unknown = names.filter((name) => !rows.some((row) => nameOf(row) === name));
  if (unknown.length > 0) throw new Error(`The matrix has no row named ${unknown.join(", ")}.`);
  return FULL ? rows : rows.filter((row) => names.includes(nameOf(row)));
}
