import { once } from "node:events";
import { connect } from "node:net";
import { expect, onTestFinished, test, vi } from "vitest";
import { http } from "../support/client.js";
import { ownSimulator } from "../support/simulator.js";

test("a connection that sends no request is closed after 30 s, and not before", async () => {
  const { url } = await ownSimulator();
  vi.useFakeTimers({ toFake: ["setTimeout", "clearTimeout"] });
  onTestFinished(() => void vi.useRealTimers());
  const socket = connect(new URL(url).port, "127.0.0.1").resume();
  // A later connection has been served, so what came before it has been dealt with.
  const catchUp = () => http(`${url}/healthz`, { agent: false });
  await once(socket, "connect").then(catchUp);
  vi.advanceTimersByTime(29_999);
  await catchUp();
  expect(socket.readableEnded).toBe(false);
  vi.advanceTimersByTime(1);
  await once(socket, "close");
});
