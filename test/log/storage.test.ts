import { statSync } from "node:fs";
import { join } from "node:path";
import { deflateSync } from "node:zlib";
import fc from "fast-check";
import { expect, test } from "vitest";
import { LIMITS } from "../../dist/common/limits.js";
import { addFindings, addKey, newAttempt } from "../../dist/verdict/attempt.js";
import { waitFor } from "../../dist/verdict/expectations.js";
import { ownLog } from "../support/log.js";
import { completePurchase } from "../support/purchases.js";
import { ownSimulator } from "../support/simulator.js";
import { newFolder } from "../support/tools.js";

const exchangeOf = (request, response) => ({
  protocol: "v1",
  request: { name: "Request", headers: [], ...request },
  response: response && { name: "Response", headers: [], ...response },
  findings: [],
});
const bytesOf = (part) => part && [Buffer.from(part.body).toString("hex"), part.decoded?.toWellFormed()];
const partsOf = (exchanges) => exchanges.map(({ request, response }) => [bytesOf(request), bytesOf(response)]);

test("a 1.0.2 purchase with its outcome takes at most 12 kB", async () => {
  const [dataDir, count] = [newFolder(), 60];
  await (await ownSimulator({ dataDir })).close();
  const size = () => statSync(join(dataDir, "pit.sqlite")).size;
  const [empty, simulator] = [size(), await ownSimulator({ dataDir })];
  const tester = simulator.tester();
  for (let done = 0; done < count; done++) await completePurchase(tester);
  expect(await tester.case("MPI-09")).toMatchObject({ verdict: "passed", attempts: count });
  await simulator.close();
  expect((size() - empty) / count).toBeLessThan(12_000);
});

test("every byte and every decoded text reads back, whether or not it can be derived", async () => {
  const log = ownLog();
  const WRAPPINGS = [
    (text) => `PaReq=${encodeURIComponent(deflateSync(text).toString("base64"))}&MD=`,
    (text) => `<input value="${deflateSync(text).toString("base64").replace(/.{76}/g, "$&\r\n")}">`,
    (text) => `creq=${Buffer.from(text).toString("base64url")}`,
    (text) => deflateSync(`${text}!`).toString("base64"),
    (text) => Buffer.from(text, "utf16le"),
    (text) => deflateSync(text),
    (text) => text,
    (text) => `é<X509Certificate>${"A".repeat(400)}</X509Certificate>${text}<X509Certificate>${"B".repeat(500)}`,
  ];
  const text = fc
    .tuple(fc.string({ unit: "binary", size: "medium" }), fc.constantFrom("", "\ud800", "\0"), fc.constantFrom(1, 90))
    .map(([start, end, times]) => start.repeat(times) + end);
  const part = fc
    .tuple(text, fc.constantFrom(...WRAPPINGS), fc.boolean())
    .map(([message, wrap, isDecoded]) => ({ body: wrap(message), decoded: isDecoded ? message : undefined }));
  const exchange = fc.tuple(part, fc.option(part, { nil: undefined })).map((parts) => exchangeOf(...parts));
  const property = fc.asyncProperty(exchange, exchange, exchange, async (first, second, replacement) => {
    const attempt = newAttempt("run", "case", null, []);
    await log.record(attempt, first, second);
    expect(partsOf(log.exchanges.of(attempt))).toEqual(partsOf([first, second]));
    await log.record(attempt, { ...replacement, seq: first.seq });
    expect(partsOf(log.exchanges.of(attempt))).toEqual(partsOf([replacement, second]));
  });
  await fc.assert(property, { seed: 3102, numRuns: 150 });
});

test("the first and the last exchanges stay, with their numbers, when the middle of a long attempt gives way", async () => {
  const [log, attempt] = [ownLog(), newAttempt("run", "case", null, [])];
  const message = "<Message/>".repeat(300);
  await log.record(attempt, exchangeOf({ body: "first" }));
  for (let count = 0; count < LIMITS.exchangesPerAttempt; count++)
    await log.record(attempt, exchangeOf({ body: "" }, { body: "", decoded: message }), exchangeOf({ body: message }));
  const kept = log.exchanges.of(attempt);
  expect([kept.length, kept.at(-1).request.body.toString()]).toEqual([LIMITS.exchangesPerAttempt, message]);
  expect([kept[0].number, kept.at(-1).number]).toEqual([1, 2 * LIMITS.exchangesPerAttempt + 1]);
});

test("an attempt keeps its subject and its latest keys and screenshots, and all go when it is pruned", async () => {
  const log = ownLog({ keepAttempts: 1 });
  const attempt = { ...newAttempt("run", "case", null, []), subject: "https://acs.example/", outcome: "inferred" };
  const count = (table) => log.db.get(`SELECT count(*) AS count FROM ${table}`).count;
  for (let index = 0; index < 20; index++) {
    addKey(attempt, "xid", `xid ${index}`);
    await log.record(attempt, exchangeOf({ body: "" }));
    await log.recordScreenshot(attempt, { caption: `page ${index}`, png: Buffer.from("png") });
  }
  expect(log.attempts.withKey("xid", "xid 19")).toEqual([attempt]);
  expect(log.screenshots.of(attempt).at(-1).caption).toBe("page 19");
  expect(["attempt_keys", "screenshots"].map(count)).toEqual([8, LIMITS.screenshotsPerAttempt]);

  await log.record(newAttempt("run", "case", null, []));
  await expect.poll(() => log.attempts.find(attempt.id)).toBeUndefined();
  await log.recordScreenshot(attempt, { caption: "late", png: Buffer.from("png") });
  expect(["attempt_keys", "screenshots", "exchanges"].map(count)).toEqual([0, 0, 0]);
});

test("an attempt with a deadline is not pruned", async () => {
  const log = ownLog({ keepAttempts: 1 });
  const [due, done, latest] = [1, 2, 3].map(() => newAttempt("run", "case", null, []));
  waitFor(due, "creq", 1000);
  await Promise.all([due, done, latest].map((attempt) => log.record(attempt)));
  await expect.poll(() => log.attempts.find(done.id)).toBeUndefined();
  expect(log.attempts.find(due.id)).toEqual(due);
});

test("the limit on an attempt's findings keeps the first error", () => {
  const attempt = newAttempt("run", "case", null, []);
  const many = (severity) => Array.from({ length: 300 }, (_, index) => ({ severity, rule: `${severity}.${index}` }));
  addFindings(attempt, [...many("warning"), ...many("error")]);
  expect([attempt.findings.length, attempt.findings.at(-1).rule]).toEqual([LIMITS.findingsPerAttempt + 1, "error.0"]);
});
