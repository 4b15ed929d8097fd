import { createSocket } from "node:dgram";
import { lookup } from "node:dns/promises";
import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { hostOf, originOf } from "../../common/urls.js";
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

/**
 * Listens for RReqs on a free port, at the address from which the simulator is called. Where the simulator knows this
 * machine as another `host`, it listens on every address.
 */
export async function listenForResults(
  simulatorUrl: string,
  host: string | undefined,
  answer: (content: Content) => Promise<HttpResponse>,
): Promise<Listener> {
  const server = createServer(async (request, response) => {
    const content = { ...(await readBody(request)), contentType: request.headers["content-type"] };
    const { status, headers, body } = await answer(content);
    response.writeHead(status, headers).end(body);
  });
  await once(server.listen(0, host ? undefined : await addressFacing(simulatorUrl)), "listening");
  const { address, port } = server.address() as AddressInfo;
  return { url: `${originOf("http", host ?? address, port)}/results`, close: () => void server.close() };
}
