import type { Socket } from "node:net";
import { LIMITS } from "../common/limits.js";
import { UserError } from "../common/user-error.js";

export type HoldEnd = "elapsed" | "hung-up" | "stopping";

/** Long enough for a reset to come back over a local network. */
const ROUND_TRIP = 150;

/** Requests that are kept waiting on purpose. Each costs a timer and nothing else. */
export class HeldRequests {
  private readonly waiting = new Set<(end: HoldEnd) => void>();

  get isFull(): boolean {
    return this.waiting.size >= LIMITS.heldRequests;
  }

  wait(socket: Socket, milliseconds: number): Promise<HoldEnd> {
    if (socket.destroyed) return Promise.resolve("hung-up");
    return new Promise((resolve) => {
      const finish = (end: HoldEnd): void => {
        clearTimeout(timer);
        socket.off("close", hangUp);
        this.waiting.delete(finish);
        resolve(end);
      };
      const hangUp = (): void => finish("hung-up");
      // After a lag, timers run before sockets are read. A hang-up that lies unread came first, so it is read first.
      const elapse = (): void => finish(socket.destroyed || socket.writableEnded ? "hung-up" : "elapsed");
      const timer = setTimeout(() => setImmediate(elapse), milliseconds);
      socket.once("close", hangUp);
      this.waiting.add(finish);
    });
  }

  /**
   * Whether a caller that has closed its side is still there. A closed socket answers a byte with a reset, which fails
   * the next write. The bytes are one line break, so the connection is good for no answer afterwards.
   */
  async probe(socket: Socket): Promise<"listening" | "gone" | "stopping"> {
    socket.write("\r");
    const end = await this.wait(socket, ROUND_TRIP);
    if (end !== "elapsed") return end === "hung-up" ? "gone" : end;
    return new Promise((resolve) => socket.write("\n", (cause) => resolve(cause ? "gone" : "listening")));
  }

  /** Throws where there is no room for one more. */
  requireRoom(): void {
    if (this.isFull) throw new UserError(`${LIMITS.heldRequests} requests are waiting already. Try again later.`, 503);
  }

  releaseAll(): void {
    for (const finish of this.waiting) finish("stopping");
  }
}
