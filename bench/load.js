// The loads. Each ends by itself, and throws unless every answer was the right one.
import { execFile } from "node:child_process";
import { generateKeyPairSync, randomBytes, randomUUID, sign } from "node:crypto";
import { writeFileSync } from "node:fs";
import { connect } from "node:net";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { promisify } from "node:util";
import { deflateSync } from "node:zlib";
import { pareq, vereq } from "./messages.js";

export const RUN = "bench";
const CONNECTIONS = 32;

/** One kept-alive connection. It speaks just enough HTTP, as Node's client would take a share of the cores. */
function openConnection(url) {
  const { host, hostname, port } = new URL(url);
  const socket = connect({ host: hostname, port, noDelay: true }).setEncoding("latin1");
  let [text, pending] = ["", undefined];
  socket.on("data", (chunk) => {
    text += chunk;
    const head = text.indexOf("\r\n\r\n");
    if (head < 0 || text.length < head + 4 + Number(/content-length: (\d+)/.exec(text)[1])) return;
    pending.resolve(text);
    text = "";
  });
  socket.on("close", () => pending?.reject(new Error(`${url} closed the connection.`)));
  const post = (path, type, body) =>
    new Promise((resolve, reject) => {
      pending = { resolve, reject };
      const head = `POST ${path} HTTP/1.1\r\nHost: ${host}\r\nContent-Type: ${type}\r\nContent-Length: ${body.length}`;
      socket.write(`${head}\r\n\r\n${body}`);
    });
  return { post, close: () => socket.destroy() };
}

/** VEReq answers a second, by wrk. Each request has a Message id of its own. */
export async function vereqRate(url, folder, seconds) {
  const target = `${url}/PIT/DS/${RUN}`;
  const probe = { method: "POST", headers: { "content-type": "application/xml" }, body: vereq("bench") };
  const sample = await (await fetch(target, probe)).text();
  if (!/id="bench".*<enrolled>Y</.test(sample)) throw new Error(`${url} gave no VERes Y: ${sample}`);
  const script = join(folder, "vereq.lua");
  writeFileSync(
    script,
    `local count = os.time() * 100000
function request()
  count = count + 1
  local body = string.format([[${vereq("m%.0f")}]], count)
  return wrk.format("POST", nil, { ["Content-Type"] = "application/xml" }, body)
end`,
  );
  const { stdout } = await promisify(execFile)("wrk", [
    "-t1",
    `-c${CONNECTIONS}`,
    `-d${seconds}s`,
    "-s",
    script,
    target,
  ]);
  if (stdout.includes("Non-2xx")) throw new Error(`${url} refused requests:\n${stdout}`);
  return Number(/Requests\/sec:\s+([\d.]+)/.exec(stdout)[1]);
}

async function purchase({ post }) {
  const answer = await post(`/PIT/DS/${RUN}`, "application/xml", vereq(randomUUID()));
  const [, acctID, acsPath] = /<acctID>(.*)<\/acctID>.*<url>.*(\/PIT\/.*)<\/url>/.exec(answer);
  const xid = randomBytes(20).toString("base64");
  const PaReq = deflateSync(pareq(randomUUID(), acctID, xid), { memLevel: 1, chunkSize: 1024 }).toString("base64");
  const form = new URLSearchParams({ PaReq, TermUrl: "https://shop.example/return", MD: "" });
  const page = await post(acsPath, "application/x-www-form-urlencoded", form.toString());
  if (!page.includes("Y: Authenticated")) throw new Error(`The ACS gave no PARes Y: ${page}`);
  return xid;
}

/** Makes whole purchases. Gives their rate a second, and the xid of the first. */
export async function purchases(url, count) {
  const began = performance.now();
  let [left, xid] = [count, undefined];
  const work = async () => {
    const connection = openConnection(url);
    while (left-- > 0) {
      const made = await purchase(connection);
      xid ??= made;
    }
    connection.close();
  };
  await Promise.all(Array.from({ length: CONNECTIONS }, work));
  return { rate: (count * 1000) / (performance.now() - began), xid };
}

/** Leaves requests waiting on the silent DS of MPI-03. Gives the function that hangs them up. */
export async function leaveWaiting(url, count) {
  const run = randomUUID();
  const connections = Array.from({ length: count }, () => openConnection(url));
  const requests = Promise.allSettled(
    connections.map(({ post }) => post(`/PIT/DS/${run}`, "application/xml", vereq("1", "4012001036275556"))),
  );
  while (!(await (await fetch(`${url}/api/v1/runs/${run}`)).text()).includes(`"attempts":${count}`)) await sleep(50);
  return async () => {
    for (const { close } of connections) close();
    await Promise.all([requests, sleep(1000)]);
  };
}

/** RSA-2048 signatures a second, on one core. */
export function signingRate(seconds) {
  const { privateKey } = generateKeyPairSync("rsa", { modulusLength: 2048 });
  const data = randomBytes(500);
  const end = performance.now() + seconds * 1000;
  let count = 0;
  for (; performance.now() < end; count++) sign("sha1", data, privateKey);
  return count / seconds;
}
