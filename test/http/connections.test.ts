import { once } from "node:events";
import { connect } from "node:net";
import { connect as connectTls } from "node:tls";
import { expect, test } from "vitest";
import { http } from "../support/client.js";
import { field, vereq } from "../support/messages.js";
import { useSimulator } from "../support/simulator.js";
import { newFile, run } from "../support/tools.js";

const pit = useSimulator();
const addressOf = (url) => ({ host: "127.0.0.1", port: Number(new URL(url).port) });
const post = (path, body, length = body.length) =>
  `POST ${path} HTTP/1.1\r\nHost: a\r\nContent-Type: text/xml\r\nContent-Length: ${length}\r\n\r\n${body}`;

test.concurrent.for([
  ["HTTP", "4012001038443335", "N", () => connect(addressOf(pit.url))],
  ["HTTPS", "4012001038443335", "N", () => connectTls({ ...addressOf(pit.tlsUrl), ca: pit.tlsCa })],
  ["HTTP from the slow DS", "4012001038000010", "Y", () => connect(addressOf(pit.url))],
])("a client that half-closes gets its answer over %s", async ([, card, enrolled, open]) => {
  const socket = open().end(post(`/PIT/DS/${pit.tester().run}`, vereq(card)));
  expect(field(Buffer.concat(await socket.toArray()).toString(), "enrolled")).toBe(enrolled);
});

test.concurrent.for(["/api/v1/inspect", "/inspect", "/shop/return", "/nowhere", "/healthz"])(
  "a slow body for %s is cut off",
  async (path, { onTestFinished }) => {
    const socket = connect(addressOf(pit.url)).on("error", () => {});
    let [answer, drips] = ["", 0];
    socket.on("data", (bytes) => (answer += bytes));
    socket.write(post(path, "a=", 9000).replace("text/xml", "application/x-www-form-urlencoded"));
    const drip = setInterval(() => socket.write("a", () => drips++), 500);
    onTestFinished(() => clearInterval(drip));
    await new Promise((resolve) => socket.once("close", resolve));
    expect(answer).toMatch(/did not arrive whole within 10 s|Nothing is served/);
    // Counted in the sender's own steps, which a busy machine slows as it does the simulator.
    expect(drips).toBeLessThan(55);
  },
);

test("a connection that fails before any message is shown with advice, and a probe of the port is not", async () => {
  const problems = async () =>
    (await http(`${pit.url}/api/v1/handshakes`)).json().handshakes.map(({ problem }) => problem);
  const { port } = addressOf(pit.tlsUrl);
  await once(connect(addressOf(pit.tlsUrl)).end().resume(), "close");
  await http(`${pit.tlsUrl}/healthz`, { ca: pit.tlsCa });
  expect(await problems()).toEqual([]);

  const oldTls = ["s_client", "-connect", `127.0.0.1:${port}`, "-tls1_1", "-cipher", "DEFAULT@SECLEVEL=0"];
  const tries = [
    [() => http(pit.tlsUrl), /left with no request/],
    [() => run("curl", ["-s", pit.tlsUrl]), /refused the simulator's TLS certificate/],
    [() => run("openssl", oldTls), /TLS 1.1 or older/],
    [() => http(`http://127.0.0.1:${port}/PIT/DS`, { body: vereq() }), /plain HTTP to the HTTPS port/],
    [
      () => run("curl", ["-s", "--cacert", newFile(pit.tlsCa), pit.url.replace("http", "https")]),
      /TLS to the HTTP port/,
    ],
  ];
  for (const [attempt, problem] of tries) {
    await attempt().catch(() => {});
    await expect.poll(async () => (await problems())[0]).toMatch(problem);
  }
  for (const path of ["/", "/runs/default"])
    expect((await http(pit.url + path)).text).toContain("Have it trust /certs/tls-ca.pem");
  expect((await http(pit.url)).text).toContain("<code>127.0.0.1</code>: It spoke plain HTTP");
});
