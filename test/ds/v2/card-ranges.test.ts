import { gunzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { summaryOf } from "../../support/client.js";
import { useEmv } from "../../support/emv.js";
import { cardOf, erroAbout, VERSIONS } from "../../support/three-ds-server.js";

const emv = useEmv();

const boundsOf = ({ startRange, endRange, ranges: [{ start, end }] = [{ start: startRange, end: endRange }] }) => [
  start,
  end,
];
const holds = (entry, card) =>
  boundsOf(entry)[0].length === card.length && boundsOf(entry)[0] <= card && card <= boundsOf(entry)[1];
const verdicts = (tester, ...ids) => Promise.all(ids.map(async (id) => (await tester.case(id)).verdict));

/** Not even as prefixes. */
function expectNoOverlap(entries) {
  const spans = entries
    .map(boundsOf)
    .map(([start, end]) => [start.padEnd(19, "0"), end.padEnd(19, "9")])
    .sort();
  expect(spans.filter(([start, end], at) => start > end || start <= (spans[at - 1]?.[1] ?? ""))).toEqual([]);
}

describe.concurrent.each(VERSIONS)("in %s", (messageVersion) => {
  test("the ranges hold each EMV card once, and no card of 1.0.2", async () => {
    const tester = emv.tester();
    const { text, json } = await tester.preq({ messageVersion });
    const { cardRangeData, serialNum } = json();
    expectNoOverlap(cardRangeData);
    expect(text.includes("2.3.1")).toBe(messageVersion === "2.3.1");
    const { cases } = (await tester.api("/cases?plan=all")).json();
    for (const { id, card, emv: play, side } of cases.filter((each) => each.card && each.side === "mpi"))
      for (const each of [card, ...(play?.publishedCards ?? [])])
        expect([id, side, cardRangeData.filter((entry) => holds(entry, each)).length]).toEqual([
          id,
          side,
          play || id === "EMV-91" ? 1 : 0,
        ]);
    const withMethod = cardRangeData.filter((entry) => JSON.stringify(entry).includes("threeDSMethodURL"));
    const cards = [...[15, 16, 25].map((number) => cardOf(number)), "4012002000001218", "4012002000001234"];
    expect(withMethod.map(boundsOf)).toEqual(cards.map((card) => [card, card]));

    const again = (await tester.preq({ messageVersion, serialNum })).json();
    expect([again.serialNum, again.cardRangeData]).toEqual([serialNum, undefined]);
    expect(await verdicts(tester, "EMV-01", "EMV-02")).toEqual(["passed", "passed"]);
  });

  test("the changes turn an old cache into the new list", async () => {
    const tester = emv.tester();
    const old = (await tester.preq({ messageVersion })).json();
    await tester.setEmvScenarios(
      { id: "A", card: cardOf(15), pres: { highestVersion: "2.1.0" } },
      { id: "B", range: { begin: "5100000000000000", end: "5100000000009999" }, pres: { method: "silent" } },
      { id: "C", card: "4222222222222" },
      { id: "D", card: "5100000000000008", pres: { listed: false } },
    );
    const cache = new Map(old.cardRangeData.map((entry) => [String(boundsOf(entry)), entry]));
    for (const entry of (await tester.preq({ messageVersion, serialNum: old.serialNum })).json().cardRangeData) {
      const key = String(boundsOf(entry));
      expect([cache.has(key), messageVersion === "2.1.0" && entry.actionInd === "M"]).toEqual([
        entry.actionInd !== "A",
        false,
      ]);
      if (entry.actionInd === "D") cache.delete(key);
      else cache.set(key, { ...entry, actionInd: "A" });
    }
    const { cardRangeData } = (await tester.preq({ messageVersion })).json();
    expect(new Set(cache.values())).toEqual(new Set(cardRangeData));
    expectNoOverlap(cardRangeData);
    expect(
      ["4222222222222", "5100000000000008"].map((card) => cardRangeData.some((entry) => holds(entry, card))),
    ).toEqual([true, false]);
  });
});

test("an unknown serial number is forgiven only before the run's first load", async () => {
  const tester = emv.tester();
  expect((await tester.preq({ serialNum: "7" })).json().errorCode).toBe("307");
  expect(await verdicts(tester, "EMV-01", "EMV-02")).toEqual(["incomplete", "not-run"]);
  await tester.preq();
  await tester.preq({ serialNum: "7" });
  expect(await verdicts(tester, "EMV-01", "EMV-02")).toEqual(["passed", "failed"]);
});

test("a large list is gzipped if asked, and its serial number must come back", async () => {
  const tester = emv.tester();
  const { bytes, headers } = await tester.preq({}, { query: "?ranges=large", headers: { "accept-encoding": "gzip" } });
  const { cardRangeData, serialNum } = JSON.parse(gunzipSync(bytes));
  expect([headers["content-encoding"], cardRangeData.length > 50_000]).toEqual(["gzip", true]);
  expectNoOverlap(cardRangeData);
  expect((await tester.preq({}, { query: "?ranges=large" })).json().serialNum).toBe(serialNum);
  expect(await verdicts(tester, "EMV-03")).toEqual(["incomplete"]);
  expect((await tester.preq({ serialNum }, { query: "?ranges=large" })).json().cardRangeData).toBeUndefined();
  expect(await tester.case("EMV-03")).toMatchObject({ verdict: "passed", attempts: 1 });
  expect(JSON.stringify(await tester.attempt("EMV-03")).length).toBeLessThan(200_000);
});

test("an empty list waits for its Erro, and a sound one must get none", async () => {
  const tester = emv.tester();
  const empty = (await tester.preq({}, { query: "?ranges=empty" })).json();
  expect([empty.cardRangeData, ...(await verdicts(tester, "EMV-04"))]).toEqual([[], "incomplete"]);
  await tester.post(erroAbout(empty, "201"));
  await tester.post(erroAbout((await tester.preq()).json(), "203"));
  expect(await verdicts(tester, "EMV-04", "EMV-01")).toEqual(["passed", "failed"]);
});

test("a bad PReq fails its case", async () => {
  const tester = emv.tester();
  expect((await tester.preq({ threeDSServerRefNumber: undefined }, { query: "?ranges=big" })).json().errorCode).toBe(
    "201",
  );
  const { findings } = await tester.case("EMV-01");
  expect(summaryOf(findings)).toEqual(["error field.missing threeDSServerRefNumber", "warning ranges.query URL"]);
});
