import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { useEmv } from "../support/emv.js";
import { authenticatedOrder } from "../support/gateway.js";
import { storedTexts } from "../support/stored.js";
import { newFolder } from "../support/tools.js";

const dataDir = newFolder();
const emv = useEmv({ dataDir });
const order = () => authenticatedOrder(emv.tester(), "2.2.0");

test("no key or card is stored as a name, an order, an amount or an idempotency key", async () => {
  const { call, authorize, right } = await order();
  const [key, card] = ["skLiveSecret", "4556737586899855"];
  const document = JSON.stringify({ credential: `a.${key}.b`, ...right, pad: "=" });
  expect((await call("", JSON.stringify(document))).error).toMatch(/JSON that was encoded twice/);
  const bodies = [
    ...[JSON.stringify(JSON.stringify(document)), `'${document}'`, `${encodeURIComponent(document)}=1`],
    ...[JSON.stringify({ [document]: 1 }), `login: ${key}\ncavv=1`, `${btoa(`u:${key}ab`)}`, `${key}==`],
  ];
  for (const body of bodies) expect((await call("", body)).http).toBe(400);
  await authorize({ orderId: card, amount: card, idempotencyKey: key, pan: undefined, token: key });
  await authorize({}, { key });
  const stored = storedTexts(dataDir);
  expect(
    stored.filter((text) =>
      [key, card, card.slice(0, 14), btoa(`u:${key}ab`).slice(0, 16)].some((each) => text.includes(each)),
    ),
  ).toEqual([]);
  expect(stored.some((text) => text.includes("455673******9855"))).toBe(true);
});

test("any operation on any values gets an answer, and never HTTP 500", async () => {
  const { call, authorize, right } = await order();
  const { id } = await authorize({ orderId: "o" });
  const names =
    "pan amount currency orderId type id cavv eci xid token recurring exemption idempotencyKey transStatus threeDSVersion networkToken __proto__";
  const usual = [
    id,
    "o",
    "refund",
    "void",
    "1e400",
    "-5",
    "0",
    "9".repeat(400),
    "1.2.3",
    "0,",
    "",
    true,
    null,
    ...Object.values(right),
  ];
  const { value } = fc.letrec((tie) => ({
    value: fc.oneof(
      { maxDepth: 3 },
      fc.constantFrom(...usual),
      fc.string(),
      fc.double(),
      tie("object"),
      fc.array(tie("value"), { maxLength: 3 }),
    ),
    object: fc.dictionary(fc.constantFrom(...names.split(" ")), tie("value"), { maxKeys: 6 }),
  }));
  const fields = fc.dictionary(fc.constantFrom(...names.split(" ")), fc.oneof(fc.constantFrom(...usual), value), {
    maxKeys: 8,
  });
  const path = fc.constantFrom("", `/${id}`, `/${id}/capture`, "/refunds", "/void", "?type=void&orderId=o", "?=&[=]");
  const property = fc.asyncProperty(
    path,
    fields,
    fc.constantFrom("POST", "PUT"),
    fc.boolean(),
    async (to, sent, method, isForm) => {
      const body = isForm
        ? String(
            new URLSearchParams(
              Object.entries(sent).map(([name, each]) => [name, JSON.stringify(each).replace(/^"|"$/g, "")]),
            ),
          )
        : sent;
      expect([200, 400, 404]).toContain((await call(to, body, { method })).http);
    },
  );
  await fc.assert(property, { seed: 24, numRuns: Number(process.env.FUZZ_RUNS ?? 200) });
});

// Each is close to the largest body. Work that grew with the square of its size would outlast the test's time limit.
const MANY = 19_000;
const LARGE = {
  "one long key over many values": () => `{"${"k.".repeat(400_000)}":[${"1,".repeat(MANY)}1]}`,
  "many arrays": () =>
    JSON.stringify(Object.fromEntries(Array.from({ length: 6000 }, (_, at) => [at.toString(36), [1, 2]]))),
  "many items that share many fields": () =>
    JSON.stringify({ a: Array(100).fill({ cavv: "x" }), b: Array(MANY).fill(1) }),
  "many amounts and references": () =>
    Array.from({ length: MANY }, (_, at) => (at % 2 ? `amount=${at}` : `order=o${at}`)).join("&"),
  "a long amount": () => `pan=4012002000000103&amount=1${",000".repeat(200_000)}x`,
  "a name of spaces and brackets": () => `${"a [".repeat(300_000)}=1`,
  "backslashes after a quote": () => `"${" \\".repeat(400_000)}`,
  "many attributes": () => `<a ${Array.from({ length: MANY }, (_, at) => `a${at}="1"`).join(" ")}/>`,
  "unclosed comments": () => `<a>${"<!--".repeat(MANY)}${" ".repeat(800_000)}`,
  "a tag of spaces": () => `<a ${" ".repeat(900_000)}b></a>`,
  "a long attribute name": () => `<a ${"b".repeat(900_000)}></a>`,
  "many character references": () => `<a>${"&#65;&amp;".repeat(90_000)}</a>`,
  "inner documents": () => JSON.stringify(Array(8).fill(`[${"1,".repeat(MANY)}1]`)),
};

describe("a large request", () => {
  test.for(Object.keys(LARGE))("with %s is answered", async (name) => {
    expect([200, 400]).toContain((await (await order()).call("", LARGE[name]())).http);
  });
});
