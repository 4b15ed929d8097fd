import type { LookupAddress } from "node:dns";
import { request as httpRequest } from "node:http";
import { request as httpsRequest } from "node:https";
import type { LookupFunction } from "node:net";
import type { ConnectionOptions } from "node:tls";
import { LIMITS } from "../common/limits.js";
import { setRunningTimeout } from "../common/timeout.js";
import type { Content } from "../protocol/protocol.js";
import { checkDestination, type Guard } from "./allowed-hosts.js";
import { readBody } from "./body.js";

export type TlsOptions = Pick<ConnectionOptions, "ca" | "cert" | "key" | "secureContext">;

export interface Outgoing {
  headers?: Record<string, string>;
  body?: string | Buffer;
  tls?: TlsOptions;
  /** For the whole answer. */
  seconds?: number;
  /** Lifts the limit on the answer's size, for a server that the user chose. */
  isUnbounded?: boolean;
  signal?: AbortSignal;
}

export interface Received extends Content {
  status: number;
  /** Names and values in turn. */
  headers: string[];
}

export const FORM_HEADERS: Record<string, string> = { "content-type": "application/x-www-form-urlencoded" };

/** `name` is in lower case. */
export function headerIn({ headers }: Received, name: string): string | undefined {
  const at = headers.findIndex((text, index) => index % 2 === 0 && text.toLowerCase() === name);
  return at < 0 ? undefined : headers[at + 1];
}

function pinnedTo(addresses: LookupAddress[]): LookupFunction {
  const [{ address, family } = { address: "", family: 0 }] = addresses;
  return (_host, { all }, done) => (all ? done(null, addresses) : done(null, address, family));
}

/**
 * Makes every outbound call: one request, where the guard allows it, on a connection of its own so that each presents
 * its own certificate. No redirect is followed.
 */
export async function send(url: string, guard: Guard, outgoing: Outgoing): Promise<Received> {
  const { body, headers, tls, signal, seconds = LIMITS.answerSeconds } = outgoing;
  const checked = await checkDestination(url, guard);
  const method = body === undefined ? "GET" : "POST";
  const options = { method, headers, signal, agent: false, lookup: checked && pinnedTo(checked), ...tls };
  return new Promise((resolve, reject) => {
    const start = new URL(url).protocol === "https:" ? httpsRequest : httpRequest;
    const request = start(url, options, async (response) => {
      const content = await readBody(response, outgoing.isUnbounded ? Number.POSITIVE_INFINITY : LIMITS.bodyBytes);
      resolve({
        ...content,
        status: response.statusCode ?? 0,
        headers: response.rawHeaders,
        contentType: response.headers["content-type"],
      });
      request.destroy();
    });
    const cancel = setRunningTimeout(seconds * 1000, () =>
      request.destroy(Object.assign(new Error(`no answer within ${seconds} s`), { code: "ETIMEDOUT" })),
    );
    request.on("close", cancel);
    request.on("error", reject);
    // With no listener, Node closes the connection after HTTP 101 and reports nothing.
    request.on("upgrade", ({ statusCode = 101, rawHeaders }, socket) => {
      socket.destroy();
      resolve({ body: Buffer.alloc(0), status: statusCode, headers: rawHeaders, contentType: undefined });
    });
    request.end(body);
  });
}
