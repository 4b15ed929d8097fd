import { once } from "node:events";
import { connect } from "node:net";
import { Readable } from "node:stream";
import { buffer } from "node:stream/consumers";
import { createDeflate } from "node:zlib";
import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { http } from "../support/client.js";
import { serve } from "../support/command.js";
import { pitHere } from "../support/in-process.js";
import { field, SILENT, SUCCESS, vereq } from "../support/messages.js";
import { ownSimulator } from "../support/simulator.js";

let server;
beforeAll(async () => {
  server = await serve({ NODE_OPTIONS: "--max-old-space-size=128" });
});
afterAll(() => server.stop());

const inside = (xml) => vereq().replace("</VEReq>", `${xml}</VEReq>`);
const entities = Array.from({ length: 12 }, (_, level) => `<!ENTITY e${level + 1} "${`&e${level};`.repeat(10)}">`).join(
  "",
);
const open = () => connect(new URL(server.url).port, "127.0.0.1").on("error", () => {});
const rulesOf = async (tester) => (await tester.case("MPI-09")).findings.map(({ rule }) => rule);

test.each([
  ["a 20 MB body", inside(" ".repeat(20_000_000)), "limit.body"],
  ["entity expansion", inside("&e12;").replace("?>", `?><!DOCTYPE a [<!ENTITY e0 "x">${entities}]>`), "xml.doctype"],
  ["deep nesting", inside("<a>".repeat(100_000) + "</a>".repeat(100_000)), "limit.nesting"],
  ["very many elements", inside("<a/>".repeat(200_000)), "limit.elements"],
])("%s is refused and logged", async (_, body, rule) => {
  const tester = server.tester();
  expect(
    field(await tester.ds(body, { headers: { "content-type": "text/xml", connection: "keep-alive" } }), "errorCode"),
  ).toBe("5");
  expect(await rulesOf(tester)).toEqual([rule]);
});

test("a zlib bomb is refused and logged", async () => {
  const tester = server.tester();
  const spaces = Readable.from(Array(400).fill(Buffer.alloc(1_000_000, " ")));
  const PaReq = (await buffer(spaces.pipe(createDeflate()))).toString("base64");
  expect(field((await tester.purchase(SUCCESS, { form: () => ({ PaReq }) })).pares, "errorCode")).toBe("5");
  expect(await rulesOf(tester)).toEqual(["limit.inflated"]);
});

test("the limit on findings never hides the error among warnings", async () => {
  const tester = server.tester();
  await tester.ds(inside(`${Array.from({ length: 5000 }, (_, index) => `<a${index}/>`).join("")}<pan>1</pan>`));
  const rules = await rulesOf(tester);
  expect([rules.length, rules[0], rules.at(-1)]).toEqual([51, "element.repeated", "limit.findings"]);
});

test.each(["<pan ", "<password>&lt;", "1234 ", "%3Cpan", "<Message ", "&PaReq=", " ", "&a"])(
  "a body full of '%s' is answered",
  async (text) => {
    const body = text.repeat(1_000_000 / text.length);
    for (const path of ["DS", "ACS"])
      expect((await http(`${server.url}/PIT/${path}`, { body })).status).toBeLessThan(500);
  },
);

test("a slow sender is refused and logged", async () => {
  const [tester, socket] = [server.tester(), open()];
  socket.write(`POST /PIT/DS/${tester.run} HTTP/1.1\r\nHost: a\r\nContent-Length: 9000\r\n\r\n${vereq()}`);
  const drip = setInterval(() => socket.write(" "), 500);
  onTestFinished(() => clearInterval(drip));
  expect(String(await once(socket, "data"))).toContain("did not arrive whole within 10 s");
  expect(await rulesOf(tester)).toEqual(["limit.slow-body"]);
});

test("past the limit on silent connections the oldest are closed, and a real caller is served", async () => {
  const sockets = [];
  onTestFinished(() => sockets.map((socket) => socket.destroy()));
  while (sockets.length < 2010) await once(sockets[sockets.push(open().resume()) - 1], "connect");
  expect(field((await server.tester().purchase()).pares, "status")).toBe("Y");
  await expect.poll(() => [sockets[0].closed, sockets.at(-1).closed]).toEqual([true, false]);
  expect(server.output.stderr).toContain("over 2000 were silent");
});

test("other cases are served while a thousand MPI-03 requests wait", async () => {
  const [tester, body] = [server.tester(), vereq(SILENT)];
  const sockets = Array.from({ length: 1000 }, open);
  onTestFinished(() => sockets.map((socket) => socket.destroy()));
  for (const socket of sockets)
    socket.write(`POST /PIT/DS/${tester.run} HTTP/1.1\r\nHost: a\r\nContent-Length: ${body.length}\r\n\r\n${body}`);
  await expect
    .poll(async () => (await tester.case("MPI-03")).attempts, { interval: 1000, timeout: 100_000 })
    .toBe(1000);
  await tester.purchase();
  expect((await tester.report()).summary).toMatchObject({ passed: 1, incomplete: 1 });
});

test("a run past the limit, or with a bad name, is refused with the cause and logged, and fails no other run", async () => {
  const { tester, url } = await ownSimulator({ maxRuns: 2 });
  const answers = [];
  for (const run of ["one", "two", "three", "bad%20name%"])
    answers.push(field((await tester(run).enrol()).veres, "errorDetail"));
  expect(answers).toEqual([
    undefined,
    undefined,
    expect.stringContaining("--max-runs"),
    expect.stringContaining("1 to 64 of"),
  ]);
  expect(await tester("default").case("UNMATCHED")).toMatchObject({
    attempts: 2,
    failedAttempts: 0,
    findings: [{ rule: "run.refused" }],
  });
  expect((await http(`${url}/healthz`)).json()).toEqual({
    status: "full",
    error: expect.stringContaining("--max-runs"),
  });
  expect(await pitHere(["report", "--url", url, "--run", "three"])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining("--max-runs"),
  });
});
