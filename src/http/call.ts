import type { IncomingMessage } from "node:http";
import type { Finding } from "../common/finding.js";
import type { Exchange, Party } from "../log/model.js";
import type { Content, HttpMessage, HttpResponse, ProtocolId } from "../protocol/protocol.js";
import type { Attempt } from "../verdict/attempt.js";
import { strayAttempt } from "../verdict/attempt.js";
import type { Sighting } from "../verdict/clock.js";

/** A request to a protocol route, as it was sent. */
export interface Call extends Content, Sighting {
  protocol: ProtocolId;
  raw: IncomingMessage;
  url: string;
  /** What follows the route's own path, such as the name of a run. */
  tail: string;
  /** The run that the call counts for, as far as that is known. */
  run: string;
  /** Set where the call's own run is gone or was refused. It is then logged in the default run, and fails none. */
  hasNoRun?: boolean;
}

/** Whether the caller can still get an answer. */
export const isListening = ({ raw }: Call): boolean => !raw.socket.destroyed;

/** The attempt for a call that fits no case. */
export const strayAttemptOf = <State>({ run, hasNoRun }: Call, state: State): Attempt<State> =>
  strayAttempt(run, state, hasNoRun);

/** What a role does with a call: answer it, or end its connection. */
export type Response = HttpResponse | "drop" | "reset";

/** The short cut for a test with no browser. */
export const wantsJson = ({ raw }: Call): boolean => raw.headers.accept === "application/json";

export const queryOf = ({ url }: Call): string => /\?(.*)/s.exec(url)?.[1] ?? "";

export function queryValue({ url }: Call, name: string): string | undefined {
  const start = url.indexOf("?");
  return start < 0 ? undefined : (new URLSearchParams(url.slice(start)).get(name) ?? undefined);
}

/** The exchange that a call begins. `request` names its message, and gives the text where the body is not that. */
export function beginExchange(
  call: Call,
  from: Party,
  to: Party,
  request: Pick<HttpMessage, "name" | "decoded">,
  findings: Finding[],
): Exchange {
  const { protocol, at, raw, url, body } = call;
  return {
    protocol,
    from,
    to,
    at,
    method: raw.method ?? "POST",
    url,
    request: { name: request.name, headers: raw.rawHeaders, body, decoded: request.decoded },
    findings,
  };
}

/** Completes an exchange with the answer that is about to leave. */
export function withAnswer(exchange: Exchange, { name, status, headers, body, decoded }: HttpResponse): Exchange {
  exchange.status = status;
  exchange.response = { name, headers: [], body, decoded };
  for (const header of Object.entries(headers)) exchange.response.headers.push(...header);
  exchange.durationMs = Date.now() - exchange.at;
  return exchange;
}
