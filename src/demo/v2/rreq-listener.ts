import { createSocket } from "node:dgram";
import { lookup } from "node:dns/promises";
import { once } from "node:events";
import { createServer, type RequestListener } from "node:http";
import { createServer as createTlsServer } from "node:https";
import type { AddressInfo } from "node:net";
import type { TlsOptions } from "node:tls";
import { hostOf, originOf } from "../../common/urls.js";
import type { ApiClient } from "../../http/api-client.js";
import { readBody } from "../../http/body.js";
import type { Content, HttpResponse } from "../../protocol/protocol.js";

export interface Listener {
  url: string;
  close(): void;
}

/** The address that this machine calls a URL from. Connecting a UDP socket finds it, and sends nothing. */
async function addressFacing(url: string): Promise<string> {
  const found = await lookup(hostOf(url), { all: true });
  const { address, family } = found.find((each) => each.family === 4) ??
    found[0] ?? { address: "127.0.0.1", family: 4 };
  const socket = createSocket(family === 6 ? "udp6" : "udp4");
  try {
    socket.connect(9, address);
    await once(socket, "connect");
    return socket.address().address;
  } finally {
    socket.close();
  }
}

async function tlsOptionsFor(api: ApiClient, host: string): Promise<TlsOptions> {
  const identity = await api.text("/api/v1/certificates", { purpose: "server", hosts: [host] });
  return { cert: identity, key: identity, ca: await api.text("/certs/tls-ca.pem"), requestCert: true };
}

/**
 * Listens for RReqs on a free port, at the address from which the simulator is called. Where the simulator knows this
 * machine as another `host`, it listens on every address. With `api`, it gets a certificate there and serves HTTPS, to
 * callers alone that have a client certificate of the simulator's CA.
 */
export async function listenForResults(
  simulatorUrl: string,
  host: string | undefined,
  answer: (content: Content) => Promise<HttpResponse>,
  api?: ApiClient,
): Promise<Listener> {
  const serve: RequestListener = async (request, response) => {
    const content = { ...(await readBody(request)), contentType: request.headers["content-type"] };
    const { status, headers, body } = await answer(content);
    response.writeHead(status, headers).end(body);
  };
  const name = host ?? (await addressFacing(simulatorUrl));
  const server = api ? createTlsServer(await tlsOptionsFor(api, name), serve) : createServer(serve);
  await once(server.listen(0, host ? undefined : name), "listening");
  const { port } = server.address() as AddressInfo;
  return { url: `${originOf(api ? "https" : "http", name, port)}/results`, close: () => void server.close() };
}
