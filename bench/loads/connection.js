import { connect } from "node:net";
import { CONNECTIONS } from "../sizes.js";

export const XML = { "content-type": "application/xml" };
export const JSON_BODY = { "content-type": "application/json; charset=utf-8" };
export const FORM = { "content-type": "application/x-www-form-urlencoded" };

export function expectIn(text, expected) {
  if (!text.includes(expected)) throw new Error(`An answer lacks ${expected}: ${text.slice(0, 2000)}`);
  return text;
}

/** One kept-alive connection. It speaks just enough HTTP, as Node's client would take a share of the cores. */
export function openConnection(origin) {
  const { host, hostname, port } = new URL(origin);
  const socket = connect({ host: hostname, port, noDelay: true }).setEncoding("latin1");
  let [text, pending] = ["", undefined];
  socket.on("data", (chunk) => {
    text += chunk;
    const start = text.indexOf("\r\n\r\n") + 4;
    if (start < 4 || text.length < start + Number(/content-length: (\d+)/i.exec(text)[1])) return;
    pending.resolve(text.slice(start));
    text = "";
  });
  socket.on("error", (cause) => pending?.reject(cause));
  socket.on("close", () => pending?.reject(new Error(`${origin} closed the connection.`)));
  /** Of `url`, only the path and the query count. Gives the answer's body. */
  const post = (url, headers, body) =>
    new Promise((resolve, reject) => {
      pending = { resolve, reject };
      const lines = Object.entries({ host, ...headers, "content-length": body.length }).map((pair) => pair.join(": "));
      socket.write(`POST ${url.replace(/^https?:\/\/[^/]+/, "")} HTTP/1.1\r\n${lines.join("\r\n")}\r\n\r\n${body}`);
    });
  return { post, close: () => socket.destroy() };
}

/** Plays `count` purchases over all connections, and gives their rate a second. `play` throws on a wrong answer. */
export async function rateOf(origin, count, play) {
  const began = performance.now();
  let left = count;
  const work = async () => {
    const { post, close } = openConnection(origin);
    while (left-- > 0) await play(post);
    close();
  };
  await Promise.all(Array.from({ length: CONNECTIONS }, work));
  return (count * 1000) / (performance.now() - began);
}

export const get = async (url) => (await fetch(url)).text();

/** A right answer is not enough: the simulator must also have logged each purchase, and judged it sound. */
export async function expectPassed(origin, run, count) {
  expectIn(await get(`${origin}/api/v1/runs/${run}`), `"attempts":${count},`);
  await expectNone(origin, run, "failed");
  await expectNone(origin, run, "incomplete");
}

export async function expectNone(origin, run, verdict) {
  expectIn(await get(`${origin}/api/v1/attempts?run=${run}&verdict=${verdict}&limit=1`), '"attempts":[]');
}

/** A load that draws a warning would measure the warning's cost too. All its purchases are alike, so one is read. */
export async function expectNoFindings(origin, run) {
  const [{ id }] = JSON.parse(await get(`${origin}/api/v1/attempts?run=${run}&limit=1`)).attempts;
  const { findings } = JSON.parse(await get(`${origin}/api/v1/attempts/${id}`));
  if (findings.length > 0) throw new Error(`The load draws findings: ${JSON.stringify(findings)}`);
}
