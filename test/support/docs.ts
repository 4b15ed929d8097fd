import { readdirSync, readFileSync } from "node:fs";

export const PAGES = [
  "README.md",
  ...readdirSync("docs")
    .filter((name) => name.endsWith(".md"))
    .map((name) => `docs/${name}`),
];

/** A page's code blocks in one language, but for those marked `not run`. A text block right after one is its output. */
export function examplesIn(page, language) {
  const block = /(<!-- not run: .* -->\n)?```(\w+)\n([\s\S]*?)```\n(?:\n```text\n([\s\S]*?)```)?/g;
  return [...readFileSync(page, "utf8").matchAll(block)]
    .filter(([, isSkipped, found]) => !isSkipped && found === language)
    .map(([, , , code, output]) => ({ code, output }));
}
