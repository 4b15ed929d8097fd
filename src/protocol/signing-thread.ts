import type { KeyObject } from "node:crypto";
import { Worker } from "node:worker_threads";

// Inline, so that it is found from the library and from the bundled command alike.
const SOURCE = `
const { parentPort } = process.getBuiltinModule("node:worker_threads");
const { sign } = process.getBuiltinModule("node:crypto");
parentPort.on("message", ([hash, text, key]) => parentPort.postMessage(sign(hash, Buffer.from(text), key).toString("base64")));`;

/** The oldest first, which is the order of the answers. */
const waiting: { resolve(signature: string): void; reject(cause: unknown): void }[] = [];
let thread: Worker | undefined;

function startThread(): Worker {
  const started = new Worker(SOURCE, { eval: true, execArgv: [], resourceLimits: { maxYoungGenerationSizeMb: 1 } });
  started.on("message", (signature: string) => {
    waiting.shift()?.resolve(signature);
    if (waiting.length === 0) started.unref();
  });
  started.on("error", (cause) => {
    thread = undefined;
    for (const { reject } of waiting.splice(0)) reject(cause);
  });
  return started;
}

/**
 * Gives the signature in base64. One thread keeps up with the main one, whereas the four of Node's own pool would
 * crowd it off a small machine's cores.
 */
export function signOffThread(hash: string, text: string, key: KeyObject): Promise<string> {
  return new Promise((resolve, reject) => {
    thread ??= startThread();
    thread.ref();
    thread.postMessage([hash, text, key]);
    waiting.push({ resolve, reject });
  });
}
