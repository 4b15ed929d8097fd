import fc from "fast-check";
import { expect, test } from "vitest";
import { Clock } from "../../dist/verdict/clock.js";

const LIMIT = 10_000;
const BEGIN = 100_000;
const time = (most) => fc.integer({ min: 0, max: most });

/** Spans in which the simulator does not run. The first restart, if any, loses what is sent during it. */
const outages = fc
  .array(
    fc.record({
      gap: time(8000),
      length: fc.oneof(time(1500), time(50_000)),
      isRestart: time(5).map((each) => each === 0),
    }),
    { maxLength: 8 },
  )
  .map((list) => {
    let at = BEGIN - 4000;
    return list.map(({ gap, length, isRestart }) => {
      const from = at + gap + 1;
      at = from + length + 101;
      return { from, to: at, isRestart };
    });
  });

const spanAt = (spans, at) => spans.find(({ from, to }) => from <= at && at < to);
/** When the simulator gets to see what happens at this time. */
const seenAt = (spans, at) => spanAt(spans, at)?.to ?? at;

/** The clock of the process that runs at `now`. It knows nothing from before its start. */
function clockAt(spans, now) {
  const past = spans.filter(({ to }) => to <= now);
  const startedAt = past.findLast(({ isRestart }) => isRestart)?.to ?? 0;
  const lags = past.filter(({ from }) => from >= startedAt);
  return new Clock({ after: (since) => lags.filter(({ to }) => to > since) }, startedAt);
}

/** What becomes of a wait for a message that the peer sends `delay` after it got ours. */
function ruleOn(spans, delay, leavesAfter) {
  const since = seenAt(spans, BEGIN);
  const sentAt = seenAt(spans, since + leavesAfter) + delay;
  const span = spanAt(spans, sentAt);
  const isLost = span && (span.isRestart || span.to - span.from > 5000);
  const arrival = isLost ? Infinity : seenAt(spans, sentAt);
  for (let now = since; ; now = seenAt(spans, now + 100)) {
    if (arrival <= now) return clockAt(spans, arrival).within(since, LIMIT, arrival);
    const clock = clockAt(spans, now);
    if (clock.isOver(since, LIMIT, now)) return clock.outageSince(since) ?? "violated";
  }
}

test("under any restarts and lags, a late message never passes and one in time never fails", () => {
  const seen = new Set();
  const property = fc.property(outages, time(30_000), time(50), (spans, delay, leavesAfter) => {
    const ruling = ruleOn(spans, delay, leavesAfter);
    seen.add(ruling);
    if (delay > LIMIT) expect(ruling).not.toBe("met");
    if (delay + leavesAfter <= LIMIT) expect(ruling).not.toBe("violated");
    if (spans.length === 0) expect(ruling).toBe(delay + leavesAfter <= LIMIT ? "met" : "violated");
  });
  fc.assert(property, { seed: 3102, numRuns: 2000 });
  expect([...seen].sort()).toEqual(["lag", "met", "restart", "violated"]);
});

test("under any restarts and lags, a short timer never passes and a long one never fails", () => {
  const seen = new Set();
  const property = fc.property(outages, time(20_000), (spans, timer) => {
    fc.pre(!spanAt(spans, BEGIN)?.isRestart);
    const [asked, left] = [seenAt(spans, BEGIN), seenAt(spans, BEGIN + timer)];
    const clock = clockAt(spans, left);
    const ruling = clock.atLeast(clockAt(spans, asked).sightConnecting(asked), LIMIT, clock.sight(left));
    seen.add(ruling);
    expect(ruling).not.toBe(timer < LIMIT ? "met" : "violated");
  });
  fc.assert(property, { seed: 3102, numRuns: 2000 });
  expect([...seen].sort()).toEqual(["lag", "met", "restart", "violated"]);
});
