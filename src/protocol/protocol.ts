import type { Finding } from "../common/finding.js";
import type { Masker } from "../masking/masker.js";
import type { ExplainedCode } from "./codes.js";

/** `v1` is 3-D Secure 1.0.2, and `v2` is EMV 3-D Secure. */
export type ProtocolId = "v1" | "v2";

/** A request or a response. */
export interface HttpMessage {
  /** The name of the message that it carries. */
  name: string;
  /** Names and values in turn, as sent. */
  headers: string[];
  body: Buffer | string;
  /** The message as text, where the body is not simply that. */
  decoded?: string;
  isMasked?: boolean;
}

/** A body that came, with its Content-Type. */
export interface Content {
  /** Only the start, where the body was refused. */
  body: Buffer;
  refusal?: Finding;
  contentType: string | undefined;
}

/** A response that the simulator sends. */
export interface HttpResponse {
  /** The name of the message that it carries. */
  name: string;
  status: number;
  headers: Record<string, string>;
  body: string | Buffer;
  /** Sent in place of `body`, where that would be too large to make for each request. */
  chunks?: Buffer[];
  decoded?: string;
}

/** One line of a message as it is shown, with the findings on it. */
export interface MarkedLine {
  text: string;
  findings: Finding[];
}

/** What the log, the reports, the HTTP layer and the pages need of a protocol. */
export interface Protocol {
  id: ProtocolId;
  title: string;
  /** The ids by which its attempts are found: each one's name in the API, and its label on a page. */
  keys: Record<string, string>;
  /** Hides the secrets in `body` and `decoded`. A field that holds no secret is returned unchanged. */
  maskHttpMessage(part: HttpMessage, masker: Masker): Pick<HttpMessage, "body" | "decoded">;
  maskFinding(finding: Finding, masker: Masker): Finding;
  /** A message as lines to show, with each finding on its line. Undefined where the text is no such message. */
  layOut(text: string, findings: Finding[]): MarkedLine[] | undefined;
  /** The error code, status, reason, ECI and the like of a message, in words. */
  explainCodes(text: string): ExplainedCode[];
  /** The protocol's own answer to a request that the simulator cannot serve just now. */
  errorAnswer(request: Buffer, problem: string): HttpResponse;
}

export type Protocols = Record<ProtocolId, Protocol>;
