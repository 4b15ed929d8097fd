import { expect, test } from "vitest";
import * as z from "zod";
import { parseConfig } from "../../dist/common/config-file.js";
import { section } from "../../dist/common/input.js";

const parse = (text, schema = z.any()) => parseConfig(Buffer.from(text), "file", schema);
const lines = (count, write) => Array.from({ length: count }, (_, index) => write(index)).join("\n");

test("a thousand items may share an anchor, merged or whole", async () => {
  const items = await parse(
    `- &base { status: N, eci: 07 }\n${lines(1000, (id) => `- { <<: *base, id: ${id}, own: *base }`)}`,
  );
  const base = { status: "N", eci: "07" };
  expect([items.length, items.at(-1)]).toEqual([1001, { ...base, id: 999, own: base }]);
});

test("an alias takes the latest anchor of its name", async () => {
  expect(await parse("- &a x\n- *a\n- &a y\n- *a")).toEqual(["x", "x", "y", "y"]);
});

const laughs = `a0: &a0 lol\n${lines(40, (level) => `a${level + 1}: &a${level + 1} [${`*a${level},`.repeat(9)}]`)}`;

test.each([
  ["a billion laughs", laughs, "line 7: the aliases expand to over 200000 values."],
  ["an anchor inside itself", "a: &a\n  b: *a", "line 2: the anchor &a is used inside itself"],
  ["an alias with no anchor", "a: 1\nb: *c", "line 2: no anchor &c"],
  ["a key twice", "a:\n  b: 1\n  b: 2", 'line 3: the key "b" is given twice.'],
  ["a code fence", "```yaml\na: 1\n```", "line 1: remove the code fence."],
])("%s is refused", (_name, text, message) => expect(parse(text)).rejects.toThrow(message));

test("a no-break space that turns a list's item into text is named", () =>
  expect(
    parse("steps:\n  - goto:\u00a0/cart", section({ steps: z.array(section({ goto: z.string() })) })),
  ).rejects.toThrow("line 2: this is a no-break space."));

// Work that grew with the square of the keys would outlast the test's timeout.
test("60,000 unknown keys get a short answer", async () => {
  const { message } = await parse(
    lines(60_000, (id) => `k${id}: 1`),
    section({}),
  ).catch((cause) => cause);
  expect(message).toMatch(/^file, line 1: "k0" is not a known key/);
  expect(message.length).toBeLessThan(2000);
});
