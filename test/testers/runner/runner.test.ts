import { createServer } from "node:http";
import { expect, onTestFinished, test } from "vitest";
import { playCases } from "../../../dist/testers/runner/pool.js";
import { runTester } from "../../../dist/testers/runner/runner.js";
import { listen } from "../../support/tools.js";

test("after Ctrl-C a session cleans up, last first, and tells the simulator nothing more", async () => {
  const events = [];
  const server = createServer((request, response) => events.push(request.url) && response.end("{}"));
  onTestFinished(() => server.close());
  const url = `http://127.0.0.1:${await listen(server)}`;
  const stop = new AbortController();
  const startServer = async () => ({ url, close: () => events.push("server closed") });
  const running = runTester({ env: {}, stopSignal: () => stop.signal }, { run: "a", startServer }, async (session) => {
    session.onClose(() => session.api.json("/late", {}).catch(() => events.push("refused")));
    await session.api.json("/early", {});
    stop.abort();
    return new Promise(() => {});
  });
  await expect(running).rejects.toThrow("Interrupted.");
  expect(events).toEqual(["/api/v1/early", "refused", "server closed"]);
});

test("the pool plays on while a case waits to finish, and starts no case after an error", async () => {
  const played = [];
  const play = async (id) => {
    played.push(id);
    if (id === "b") throw new Error("b broke");
  };
  const running = playCases(["a", "b", "c"], { parallel: 1, play, finish: () => new Promise(() => {}) });
  await expect(running).rejects.toThrow("b broke");
  expect(played).toEqual(["a", "b"]);
});
