import { EventEmitter } from "node:events";
import { pino } from "pino";
import { afterEach, beforeEach, expect, test, vi } from "vitest";
import { setRunningTimeout } from "../../dist/common/timeout.js";
import { Connections } from "../../dist/http/connections.js";
import { LagMonitor } from "../../dist/verdict/lag-monitor.js";

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers().restoreAllMocks());

/** Time passes, and no timer runs. */
function stall(milliseconds) {
  const now = performance.now;
  vi.setSystemTime(Date.now() + milliseconds);
  vi.spyOn(performance, "now").mockImplementation(() => now.call(performance) + milliseconds);
}

test("patience runs out after its time", () => {
  const giveUp = vi.fn();
  setRunningTimeout(10_000, giveUp);
  vi.advanceTimersByTime(9_999);
  expect(giveUp).not.toHaveBeenCalled();
  vi.advanceTimersByTime(1);
  expect(giveUp).toHaveBeenCalledOnce();
});

test("a stall of ours is not counted against the peer", () => {
  const giveUp = vi.fn();
  setRunningTimeout(10_000, giveUp);
  vi.advanceTimersByTime(5_000);
  stall(60_000);
  vi.advanceTimersByTime(4_900);
  expect(giveUp).not.toHaveBeenCalled();
  vi.advanceTimersByTime(400);
  expect(giveUp).toHaveBeenCalledOnce();
});

test("what is noticed just after a stall may have come at its start", () => {
  const [lag, start] = [new LagMonitor(), Date.now()];
  vi.advanceTimersByTime(1000);
  stall(2000);
  expect([lag.earliestArrival() - start, lag.since(start)]).toEqual([1000, 2000]);
  vi.advanceTimersByTime(1000);
  expect([lag.earliestArrival(), lag.since(start + 2500)]).toEqual([Date.now(), 500]);
});

test("a connection that sends no request is closed after 30 s, and one that does is not", () => {
  const server = new EventEmitter();
  new Connections(new LagMonitor(), pino({ level: "silent" })).watch(server);
  const [silent, talking] = [1, 2].map((remotePort) =>
    Object.assign(new EventEmitter(), { remotePort, destroy: vi.fn() }),
  );
  for (const socket of [silent, talking]) server.emit("connection", socket);
  server.emit("request", Object.assign(new EventEmitter(), { socket: talking }));
  vi.advanceTimersByTime(29_999);
  expect(silent.destroy).not.toHaveBeenCalled();
  vi.advanceTimersByTime(1);
  expect([silent, talking].map(({ destroy }) => destroy.mock.calls.length)).toEqual([1, 0]);
});
