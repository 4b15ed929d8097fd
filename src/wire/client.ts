import { request as httpRequest } from "node:http";
import { request as httpsRequest } from "node:https";
import type { SecureContextOptions } from "node:tls";
import { LIMITS } from "../limits.js";
import { XML_CONTENT_TYPE } from "../protocol/write.js";
import { readBody } from "./body.js";
import type { Content } from "./call.js";

export type TlsOptions = Pick<SecureContextOptions, "ca" | "cert" | "key">;

export interface Outgoing {
  headers?: Record<string, string>;
  body?: string;
  tls?: TlsOptions;
  /** For the whole answer. */
  seconds?: number;
  /** Lifts the limit on the answer's size, for a server that the user chose. */
  isUnbounded?: boolean;
}

export interface Received extends Content {
  status: number;
  /** Names and values in turn. */
  headers: string[];
}

export const XML_HEADERS: Record<string, string> = { "content-type": XML_CONTENT_TYPE };
export const FORM_HEADERS: Record<string, string> = { "content-type": "application/x-www-form-urlencoded" };

/** One request on a connection of its own, so that each presents its own certificate. No redirect is followed. */
export function send(url: string, outgoing: Outgoing): Promise<Received> {
  const { body, headers, tls, seconds = LIMITS.answerSeconds } = outgoing;
  const method = body === undefined ? "GET" : "POST";
  return new Promise((resolve, reject) => {
    const start = new URL(url).protocol === "https:" ? httpsRequest : httpRequest;
    const request = start(url, { method, headers, agent: false, ...tls }, async (response) => {
      const content = await readBody(response, outgoing.isUnbounded ? Number.POSITIVE_INFINITY : LIMITS.bodyBytes);
      resolve({
        ...content,
        status: response.statusCode ?? 0,
        headers: response.rawHeaders,
        contentType: response.headers["content-type"],
      });
      request.destroy();
    });
    const timeout = Object.assign(new Error(`no answer within ${seconds} s`), { code: "ETIMEDOUT" });
    const timer = setTimeout(() => request.destroy(timeout), seconds * 1000);
    request.on("close", () => clearTimeout(timer));
    request.on("error", reject);
    request.end(body);
  });
}
