import { once } from "node:events";
import { createServer } from "node:http";
import { afterAll, beforeAll, beforeEach, expect, test } from "vitest";
import { send } from "../../dist/http/client.js";

const asked = [];
const server = createServer((request, response) => {
  asked.push(request.url);
  if (request.url === "/moved") response.writeHead(307, { location: "/elsewhere" }).end();
  else if (request.url === "/large") response.end(Buffer.alloc(2_000_000));
  else if (request.url === "/endless") response.write("a");
  else if (request.url !== "/silent") response.end("hello");
});
const urlOf = (host, path = "/") => `http://${host}:${server.address().port}${path}`;
const guard = (more) => ({ hosts: [], flag: "--allow-callbacks", ...more });
const FROM_HERE = guard({ caller: "127.0.0.1" });

beforeAll(() => once(server.listen(0, "127.0.0.1"), "listening"));
beforeEach(() => void asked.splice(0));
afterAll(() => server.close().closeAllConnections());

test.each([
  ["the sender's own address", "127.0.0.1", { caller: "127.0.0.1" }],
  ["a name of the sender's address", "localhost", { caller: "::ffff:127.0.0.1" }],
  ["another address of loopback", "127.0.0.1", { caller: "::1" }],
  ["a host that the user allowed", "localhost", { caller: "192.0.2.1", hosts: ["localhost"] }],
])("a call goes to %s", async (_, host, more) => {
  expect(String((await send(urlOf(host), guard(more), {})).body)).toBe("hello");
});

test.each([
  ["the sender is another machine", "127.0.0.1", { caller: "192.0.2.1" }, "--allow-callbacks 127.0.0.1"],
  ["no host is allowed", "localhost", {}, "--allow-callbacks localhost"],
  ["the URL has a user name", "me@localhost", { hosts: ["localhost"] }, "no user name"],
])("no call leaves where %s", async (_, host, more, reason) => {
  await expect(send(urlOf(host), guard(more), {})).rejects.toThrow(reason);
  expect(asked).toEqual([]);
});

test("a redirect is not followed", async () => {
  expect((await send(urlOf("127.0.0.1", "/moved"), FROM_HERE, {})).status).toBe(307);
  expect(asked).toEqual(["/moved"]);
});

test("of an answer that is too large, only the start is kept", async () => {
  const { body, refusal } = await send(urlOf("127.0.0.1", "/large"), FROM_HERE, {});
  expect([body.length, refusal.rule]).toEqual([4096, "limit.body"]);
});

test.each(["/silent", "/endless"])("a call to %s ends when its time is up", async (path) => {
  const ended = await send(urlOf("127.0.0.1", path), FROM_HERE, { seconds: 0.3 }).then(
    ({ refusal }) => refusal.message,
    ({ message }) => message,
  );
  expect(ended).toMatch(/no answer within 0.3 s|closed before the body was whole/);
});
