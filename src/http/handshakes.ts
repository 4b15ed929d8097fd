import type { Server } from "node:http";
import type { Server as TlsServer } from "node:https";
import type { Socket } from "node:net";
import type { TLSSocket } from "node:tls";
import type { Logger } from "pino";
import { setRunningTimeout } from "../common/timeout.js";
import { codeOf, messageOf } from "../common/user-error.js";

const MOST_KEPT = 20;
const SHOWN_FOR = 3_600_000;
/** A browser's spare connection stays open for longer. */
const LEFT_AT_ONCE = 1000;
/** Chromium breaks off a handshake that asks for a client certificate, and comes back without one. */
const BACK_WITHIN = 2000;
const TLS_RECORD = 0x16;

interface Trouble {
  problem: string;
  fix: string;
}

/** Connections of one peer that failed in one way, before any message could be read. */
export interface FailedHandshake extends Trouble {
  from: string;
  count: number;
  lastAt: string;
}

const TRUST = "Have it trust /certs/tls-ca.pem, and call a name that the certificate covers: --tls-names adds one.";
const LEFT: Trouble = { problem: "It saw the simulator's TLS certificate, and left with no request.", fix: TRUST };
const TLS_ON_HTTP: Trouble = {
  problem: "It spoke TLS to the HTTP port.",
  fix: "Call the HTTPS port, or use http:// with this one.",
};

const TROUBLES: [code: RegExp, Trouble][] = [
  [
    /HTTP_REQUEST|HTTPS_PROXY_REQUEST|WRONG_VERSION_NUMBER/,
    { problem: "It spoke plain HTTP to the HTTPS port.", fix: "Use https:// with this port, or call the HTTP port." },
  ],
  [
    /UNSUPPORTED_PROTOCOL|PROTOCOL_VERSION|VERSION_TOO_LOW|UNKNOWN_PROTOCOL/,
    { problem: "It offered only TLS 1.1 or older.", fix: "Enable TLS 1.2 or later in it." },
  ],
  [
    /NO_SHARED_CIPHER|NO_SUITABLE|NO_SHARED_SIG/,
    {
      problem: "It offered no cipher that the simulator has.",
      fix: "Enable ECDHE-RSA with AES-GCM in it, or TLS 1.3.",
    },
  ],
  [/UNKNOWN_CA|CERTIFICATE/, { problem: "It refused the simulator's TLS certificate.", fix: TRUST }],
  // Some clients send their refusal before they have the keys to encrypt it, or send none.
  [/ECONNRESET|EPIPE|BAD_RECORD_MAC|UNEXPECTED_EOF/, LEFT],
];

/** The connections that never got as far as a request. They belong to no run, so they fail none, and are kept in memory. */
export class Handshakes {
  /** The oldest first. */
  private readonly failed = new Map<string, FailedHandshake>();
  /** By address: what cancels the note on a peer that may yet come back. */
  private readonly expectedBack = new Map<string | undefined, () => void>();

  constructor(private readonly logger: Logger) {}

  /** Those of the last hour, the latest first. */
  recent(): FailedHandshake[] {
    return [...this.failed.values()].filter(({ lastAt }) => Date.now() - Date.parse(lastAt) < SHOWN_FOR).reverse();
  }

  watch(httpServer: Server, tlsServer: TlsServer): void {
    httpServer.prependListener("clientError", (cause: Error & { rawPacket?: Buffer }, socket: Socket) => {
      if (cause.rawPacket?.[0] === TLS_RECORD) this.note(socket.remoteAddress, TLS_ON_HTTP);
    });
    tlsServer.prependListener("tlsClientError", (cause: Error, socket: TLSSocket) => {
      // By now only the TCP socket under it knows the peer.
      const plain = (socket as TLSSocket & { _parent?: Socket })._parent;
      // A probe of the port sends nothing.
      if (plain?.bytesRead === 0) return;
      const unknown = {
        problem: `The handshake failed: ${codeOf(cause) || messageOf(cause)}.`,
        fix: "Look in its own log for the reason.",
      };
      const trouble = TROUBLES.find(([code]) => code.test(codeOf(cause)))?.[1] ?? unknown;
      if (trouble === LEFT) this.noteUnlessBack(plain?.remoteAddress);
      else this.note(plain?.remoteAddress, trouble);
    });
    // Node's own client judges a certificate only after the handshake.
    tlsServer.on("secureConnection", (socket: TLSSocket) => {
      const [from, at] = [socket.remoteAddress, Date.now()];
      this.expectedBack.get(from)?.();
      this.expectedBack.delete(from);
      socket.once("close", () => {
        if (socket.bytesRead === 0 && Date.now() - at < LEFT_AT_ONCE) this.note(from, LEFT);
      });
    });
  }

  private noteUnlessBack(address: string | undefined): void {
    if (this.expectedBack.has(address)) return;
    const cancel = setRunningTimeout(BACK_WITHIN, () => {
      this.expectedBack.delete(address);
      this.note(address, LEFT);
    });
    this.expectedBack.set(address, cancel);
  }

  private note(address: string | undefined, trouble: Trouble): void {
    const from = address ?? "an unknown address";
    const key = `${from} ${trouble.problem}`;
    const count = (this.failed.get(key)?.count ?? 0) + 1;
    this.failed.delete(key);
    this.failed.set(key, { ...trouble, from, count, lastAt: new Date().toISOString() });
    const [oldest = ""] = this.failed.keys();
    if (this.failed.size > MOST_KEPT) this.failed.delete(oldest);
    this.logger[count === 1 ? "warn" : "debug"](describeHandshake({ ...trouble, from }));
  }
}

export function describeHandshake({ from, problem, fix }: Trouble & { from: string }): string {
  return `A client at ${from} could not connect. ${problem} ${fix}`;
}
