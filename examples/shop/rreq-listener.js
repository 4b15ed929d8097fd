// Where the DS brings the result of a challenge. The cardholder's browser knows an RReq's ids, so the caller must prove
// that it is the DS.
import { randomUUID } from "node:crypto";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import { text } from "node:stream/consumers";
import { receiveRreq } from "./emv.js";
import { settings } from "./settings.js";

/** Only the DS is told this path. With no certificate, it is all that keeps others out. */
const PATH = `/rreq/${randomUUID()}`;

async function serve(request, response) {
  if (request.url !== PATH) return response.writeHead(404).end();
  const answer = receiveRreq(await text(request));
  response.writeHead(200, { "content-type": "application/json; charset=utf-8" }).end(JSON.stringify(answer));
}

/** Ends the handshake with any caller that has no client certificate of the DS's CA. */
async function createTlsServer(handler) {
  const [identity, ca] = [settings.tlsCertificate, settings.tlsCa].map((file) => readFileSync(file));
  const https = await import("node:https");
  return https.createServer({ cert: identity, key: identity, ca, requestCert: true }, handler);
}

export async function listenForRreqs() {
  const handler = (request, response) => serve(request, response).catch(() => response.destroy());
  const server = settings.tlsCertificate ? await createTlsServer(handler) : createServer(handler);
  await once(server.listen(0, "127.0.0.1"), "listening");
  settings.rreqUrl = `${settings.tlsCertificate ? "https" : "http"}://127.0.0.1:${server.address().port}${PATH}`;
  return server;
}
