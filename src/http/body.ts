import type { IncomingMessage } from "node:http";
import { error, type Finding } from "../common/finding.js";
import { LIMITS } from "../common/limits.js";
import { setRunningTimeout } from "../common/timeout.js";
import type { Content } from "../protocol/protocol.js";

type Body = Omit<Content, "contentType">;

const TOO_LARGE = error("limit.body", "Body", {
  message: `The body is over ${LIMITS.bodyBytes} bytes, so it was not read.`,
  actual: `over ${LIMITS.bodyBytes} bytes`,
  expected: "a few kilobytes",
  fix: "Send one message, with no padding.",
});

const TOO_SLOW = error("limit.slow-body", "Body", {
  message: `The body did not arrive whole within ${LIMITS.bodySeconds} s.`,
  actual: "part of a body",
  expected: "as many bytes as Content-Length says",
  fix: "Count Content-Length in bytes, and flush the request before waiting for the answer.",
});

const CUT_OFF: Finding = {
  ...TOO_SLOW,
  rule: "http.cut-off",
  message: "The connection closed before the body was whole.",
};

/** Calls `refuse` unless the body is whole in time, and then ends the connection. */
export function whenBodyIsLate(message: IncomingMessage, refuse: () => void): void {
  const cancel = setRunningTimeout(LIMITS.bodySeconds * 1000, () => {
    if (message.complete) return;
    refuse();
    // The refusal gets a moment to leave.
    setTimeout(() => message.socket.destroy(), 1000).unref();
  });
  message.once("close", cancel);
}

/** Reads a body within the limits on size and time. It never fails: a refusal is a finding, to be logged. */
export function readBody(message: IncomingMessage, mostBytes: number = LIMITS.bodyBytes): Promise<Body> {
  return new Promise((resolve) => {
    const chunks: Buffer[] = [];
    let size = 0;
    const refuse = (refusal: Finding): void =>
      resolve({ body: Buffer.concat(chunks, Math.min(size, LIMITS.refusedBodyKeptBytes)), refusal });
    if (message.destroyed) return refuse(CUT_OFF);
    whenBodyIsLate(message, () => refuse(TOO_SLOW));
    message.on("data", (chunk: Buffer) => {
      // The rest of a large body is read and dropped: closing on a sender would cost it the answer.
      if (size > mostBytes) return;
      chunks.push(chunk);
      size += chunk.length;
      if (size > mostBytes) refuse(TOO_LARGE);
    });
    message.on("end", () => resolve({ body: Buffer.concat(chunks) }));
    message.on("close", () => {
      if (!message.complete) refuse(CUT_OFF);
    });
  });
}
