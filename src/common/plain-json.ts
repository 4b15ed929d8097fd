/**
 * Stripe's iOS SDK takes any body with exactly four dots for a JWE. Such a text gets its last dot as an escape, which
 * every JSON parser reads as the same value.
 */
export function toPlainJson(message: object): string {
  const json = JSON.stringify(message);
  if (json.split(".", 6).length !== 5) return json;
  const last = Array.from(json.matchAll(/"(?:[^"\\]|\\.)*"/g)).findLast(([string]) => string.includes("."));
  if (!last) return json;
  const dot = last.index + last[0].lastIndexOf(".");
  return `${json.slice(0, dot)}\\u002e${json.slice(dot + 1)}`;
}
