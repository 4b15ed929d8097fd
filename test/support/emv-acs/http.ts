import http from "node:http";
import https from "node:https";
import type { AddressInfo, Socket } from "node:net";
import type { Message } from "./types.js";

export type Request = { path: string; query: URLSearchParams; body: string; raw: http.IncomingMessage };
export type Reply = { status?: number; headers?: Record<string, string>; body?: string };
export type Handler = (request: Request) => Reply | Promise<Reply>;

export const JSON_TYPE = "application/json; charset=utf-8";

export function jsonReply(message: Message, headers = {}, status = 200): Reply {
  return { status, headers: { "content-type": JSON_TYPE, ...headers }, body: JSON.stringify(message) };
}

export const isObject = (value) => typeof value === "object" && value !== null && !Array.isArray(value);

export function parseObject(text: string): Message | undefined {
  try {
    const value = JSON.parse(text);
    return isObject(value) ? value : undefined;
  } catch {
    return undefined;
  }
}

export const base64url = (text: string | Buffer) => Buffer.from(text).toString("base64url");
export const decodeObject = (text: string | null) => parseObject(Buffer.from(text ?? "", "base64url").toString());

async function readBody(stream: http.IncomingMessage) {
  const chunks: Buffer[] = [];
  for await (const chunk of stream) chunks.push(chunk);
  return Buffer.concat(chunks).toString();
}

/** Serves on a free loopback port: HTTPS with `tls`, else plain HTTP. */
export async function listen(handler: Handler, onError: (error: unknown) => void, tls?: https.ServerOptions) {
  const server = tls ? https.createServer(tls) : http.createServer();
  server.on("request", async (raw, response) => {
    const body = await readBody(raw).catch(() => undefined);
    if (body === undefined) return;
    try {
      const url = new URL(raw.url, "http://acs.invalid");
      const reply = await handler({ path: url.pathname, query: url.searchParams, body, raw });
      const length = Buffer.byteLength(reply.body ?? "");
      response.writeHead(reply.status ?? 200, { "content-length": length, ...reply.headers }).end(reply.body);
    } catch (error) {
      onError(error);
      response.writeHead(500).end(String(error));
    }
  });
  const sockets = new Set<Socket>();
  server.on("connection", (socket: Socket) => sockets.add(socket.on("close", () => sockets.delete(socket))));
  await new Promise<void>((resolve) => server.listen(0, "127.0.0.1", resolve));
  return {
    port: (server.address() as AddressInfo).port,
    close: () =>
      new Promise<void>((resolve) => {
        server.close(() => resolve());
        for (const socket of sockets) socket.destroy();
      }),
  };
}

export type Answer = { body?: string; failure?: "connection" | "silence" };

/** Posts on a new connection, and never rejects. A failure after the connection was made counts as silence. */
export function post(url: string, body: string, options: https.RequestOptions, seconds: number): Promise<Answer> {
  const secure = url.startsWith("https:");
  if (!secure && !url.startsWith("http:")) return Promise.resolve({ failure: "connection" });
  return new Promise((resolve) => {
    let connected = false;
    const fail = () => resolve({ failure: connected ? "silence" : "connection" });
    const request = (secure ? https : http).request(url, { method: "POST", agent: false, ...options }, (response) =>
      readBody(response).then((text) => resolve({ body: text }), fail),
    );
    const timer = setTimeout(() => request.destroy(new Error("No answer")), seconds * 1000);
    request.on("socket", (socket) =>
      socket.once(secure ? "secureConnect" : "connect", () => {
        connected = true;
      }),
    );
    request.on("error", fail).on("close", () => clearTimeout(timer));
    request.end(body);
  });
}
