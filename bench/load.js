// The loads. Each ends by itself, and throws unless every answer was the right one.
import { execFile } from "node:child_process";
import { generateKeyPairSync, randomBytes, randomUUID, sign } from "node:crypto";
import { writeFileSync } from "node:fs";
import { Agent, request } from "node:http";
import { join } from "node:path";
import { promisify } from "node:util";
import { deflateSync } from "node:zlib";
import { pareq, vereq } from "./messages.js";

export const RUN = "bench";
const CONNECTIONS = 32;
const agent = new Agent({ keepAlive: true });

function post(url, type, body) {
  return new Promise((resolve, reject) => {
    const outgoing = request(url, { method: "POST", agent, headers: { "content-type": type } }, (response) => {
      let text = "";
      response.on("data", (chunk) => {
        text += chunk;
      });
      response.on("end", () => resolve(text));
    });
    outgoing.on("error", reject).end(body);
  });
}

/** VEReq answers a second, by wrk. Each request has a Message id of its own. */
export async function vereqRate(url, folder, seconds) {
  const target = `${url}/PIT/DS/${RUN}`;
  const sample = await post(target, "application/xml", vereq("bench"));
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

async function purchase(url) {
  const answer = await post(`${url}/PIT/DS/${RUN}`, "application/xml", vereq(randomUUID()));
  const [, acctID, acsUrl] = /<acctID>(.*)<\/acctID>.*<url>(.*)<\/url>/.exec(answer);
  const xid = randomBytes(20).toString("base64");
  const PaReq = deflateSync(pareq(randomUUID(), acctID, xid)).toString("base64");
  const form = new URLSearchParams({ PaReq, TermUrl: "https://shop.example/return", MD: "" });
  const page = await post(acsUrl, "application/x-www-form-urlencoded", form.toString());
  if (!page.includes("Y: Authenticated")) throw new Error(`The ACS gave no PARes Y: ${page}`);
  return xid;
}

/** Makes whole purchases. Gives their rate a second, and the xid of the first. */
export async function purchases(url, count) {
  const began = performance.now();
  const xid = await purchase(url);
  let left = count - 1;
  const work = async () => {
    while (left-- > 0) await purchase(url);
  };
  await Promise.all(Array.from({ length: CONNECTIONS }, work));
  return { rate: (count * 1000) / (performance.now() - began), xid };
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
