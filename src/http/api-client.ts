import { messageOf, UserError } from "../common/user-error.js";
import type { JudgedReport } from "../verdict/gate.js";
import { CHOSEN } from "./allowed-hosts.js";
import { type Received, send, type TlsOptions } from "./client.js";

const ANSWER_SECONDS = 60;

export interface ApiAddress {
  /** The simulator's base URL. */
  url: string;
  token?: string;
  /** PEM. The CA to trust, where the URL is https. */
  ca?: string;
}

export interface ReportOptions {
  /** `required`, `all`, `none`, a plan, a plan with `-required`, or case ids, comma-separated. */
  require?: string;
  requireOutcomes?: boolean;
  /** Every attempt counts, and each must be finished and have its outcome. */
  strict?: boolean;
  /** From `mark`: only the attempts that began after it count. */
  since?: number;
  /** Case ids to wait for, comma-separated. */
  wait?: string;
  waitSeconds?: number;
  /** The cases that stand in the gate's way bring their screenshots, which the HTML report embeds. */
  screenshots?: boolean;
}

function problemIn({ status, body }: Received): string {
  try {
    return JSON.parse(body.toString()).error ?? `HTTP ${status}`;
  } catch {
    return `HTTP ${status}, and not in the simulator's form. Is this the simulator's base URL?`;
  }
}

/** How the commands and the demo shop talk to a simulator: over HTTP, as anyone else does. */
export class ApiClient {
  readonly url: string;
  readonly tls: TlsOptions;

  constructor(private readonly address: ApiAddress) {
    this.url = address.url.replace(/\/+$/, "");
    this.tls = { ca: address.ca };
  }

  /** A body makes it a POST. */
  async text(path: string, body?: object, extraSeconds: number = 0): Promise<string> {
    const { token } = this.address;
    const headers = {
      ...(token && { authorization: `Bearer ${token}` }),
      ...(body && { "content-type": "application/json" }),
    };
    const outgoing = {
      headers,
      body: body && JSON.stringify(body),
      tls: this.tls,
      seconds: ANSWER_SECONDS + extraSeconds,
      isUnbounded: true,
    };
    const received = await send(this.url + path, CHOSEN, outgoing).catch((cause) => {
      const advice = /certificate/.test(messageOf(cause)) ? "Give its tls-ca.pem with --ca." : "Is it running?";
      throw new UserError(`Cannot reach the simulator at ${this.url}: ${messageOf(cause)}. ${advice}`);
    });
    if (received.refusal) throw new UserError(`The answer from ${this.url} was cut off.`);
    if (received.status !== 200) throw new UserError(`${this.url}: ${problemIn(received)}`, received.status);
    return received.body.toString();
  }

  async json<Result>(path: string, body?: object, extraSeconds?: number): Promise<Result> {
    const text = await this.text(`/api/v1${path}`, body, extraSeconds);
    try {
      return JSON.parse(text);
    } catch {
      throw new UserError(`${this.url} did not answer with JSON. Is this the simulator's base URL?`);
    }
  }

  /** A place in the log, for a report's `since`. */
  async mark(): Promise<number> {
    return (await this.json<{ mark: number }>("/mark")).mark;
  }

  async report(run: string, options: ReportOptions): Promise<JudgedReport> {
    const given = Object.entries(options).flatMap(([name, value]) =>
      value === undefined ? [] : [[name, String(value)]],
    );
    const report = await this.json<JudgedReport>(
      `${runPath(run)}?${new URLSearchParams(given)}`,
      undefined,
      options.waitSeconds,
    );
    if (report?.run !== run || !report.gate)
      throw new UserError(`${this.url} did not answer with a report of the run ${run}.`);
    return report;
  }
}

export const runPath = (run: string): string => `/runs/${encodeURIComponent(run)}`;
