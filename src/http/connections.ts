import type { IncomingMessage, Server } from "node:http";
import type { Socket } from "node:net";
import type { Logger } from "pino";
import { LIMITS } from "../common/limits.js";
import type { Clock } from "../verdict/clock.js";

const WARN_EVERY = 1000;
/** A client that closes its side this soon after its request still waits for the answer. One that does so later has left. */
const HALF_CLOSE_WITHIN = 500;

/** A TLS socket and the TCP socket under it have the same key. */
const keyOf = (socket: Socket): string => `${socket.localPort} ${socket.remoteAddress} ${socket.remotePort}`;

/** Every open TCP connection. Those that have yet to send a request are bounded in number and in time. */
export class Connections {
  private readonly open = new Map<string, Socket>();
  /** The oldest first. */
  private readonly silent = new Map<string, NodeJS.Timeout>();
  private readonly lastHeardAt = new WeakMap<Socket, number>();
  private warnedAt = 0;

  constructor(
    private readonly clock: Clock,
    private readonly logger: Logger,
  ) {}

  watch(server: Server): void {
    server.on("connection", (socket: Socket) => this.admit(socket));
    server.on("request", (request: IncomingMessage) => this.hear(request));
    // Node would otherwise drop the answer to a client that half-closes.
    Object.assign(server, { httpAllowHalfOpen: true });
  }

  /** Sends a TCP reset, also under TLS. */
  reset(socket: Socket): void {
    this.open.get(keyOf(socket))?.resetAndDestroy();
    socket.destroy();
  }

  destroyAll(): void {
    for (const socket of this.open.values()) socket.destroy();
  }

  private hear(request: IncomingMessage): void {
    const { socket } = request;
    if (!this.lastHeardAt.has(socket)) {
      this.endSilence(keyOf(socket));
      socket.allowHalfOpen = true;
      socket.once("end", () => {
        const heardAt = this.lastHeardAt.get(socket) ?? 0;
        if (this.clock.running(heardAt) > HALF_CLOSE_WITHIN) socket.destroySoon();
      });
    }
    this.lastHeardAt.set(socket, Date.now());
    request.once("end", () => this.lastHeardAt.set(socket, Date.now()));
  }

  private admit(socket: Socket): void {
    const key = keyOf(socket);
    const timer = setTimeout(() => {
      this.evict(key);
      // Browsers open spare connections, so this is no cause for a warning.
      this.logger.debug(`Closed a connection that sent no request in ${LIMITS.silentSeconds} s.`);
    }, LIMITS.silentSeconds * 1000);
    this.open.set(key, socket);
    this.silent.set(key, timer.unref());
    socket.once("close", () => {
      if (this.open.get(key) !== socket) return;
      this.open.delete(key);
      this.endSilence(key);
    });
    if (this.silent.size > LIMITS.silentConnections) this.makeRoom();
  }

  /** The oldest gives way, so that silent connections can never lock a real caller out. */
  private makeRoom(): void {
    const [oldest = ""] = this.silent.keys();
    this.evict(oldest);
    if (Date.now() - this.warnedAt < WARN_EVERY) return;
    this.warnedAt = Date.now();
    this.logger.warn(`Closed the oldest silent connection: over ${LIMITS.silentConnections} were silent.`);
  }

  private endSilence(key: string): void {
    clearTimeout(this.silent.get(key));
    this.silent.delete(key);
  }

  private evict(key: string): void {
    this.endSilence(key);
    this.open.get(key)?.destroy();
  }
}
