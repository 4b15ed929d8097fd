import type { X509Certificate } from "node:crypto";
import { decompressed } from "../common/compressed.js";
import type { ProtocolId } from "../protocol/protocol.js";
import { PROTOCOLS } from "../protocol/protocols.js";
import { DEFAULT_SCHEME_RULES, type SchemeRules } from "../schemes/rule-settings.js";
import { excuseMasking } from "./copying.js";
import type { CheckedMessage, Inspection, Inspections } from "./inspection.js";
import { Paste } from "./paste.js";
import { findMessages as findV1, nearestMiss } from "./v1/find.js";
import { inspect as inspectV1 } from "./v1/inspect.js";
import { findMessages as findV2 } from "./v2/find.js";
import { inspect as inspectV2 } from "./v2/inspect.js";
import { schemeFindingsOf } from "./v2/scheme-rules.js";

/** Checks one message of a known protocol, such as a logged one. Undefined where the text holds none. */
export async function inspectMessage(
  protocol: ProtocolId,
  text: string,
  roots: X509Certificate[],
): Promise<CheckedMessage | undefined> {
  const paste = new Paste(text);
  if (protocol === "v1") return inspectV1((await findV1(paste))[0] ?? (await nearestMiss(paste)), roots);
  const { messages, guess } = await findV2(paste);
  const found = messages[0] ?? guess;
  return found && inspectV2(found, roots);
}

/** A log or a HAR file may come gzipped. One that is too large to inflate stays as it is, and so holds no message. */
function inflated(input: Buffer | string): Buffer | string {
  const bytes = typeof input === "string" ? undefined : decompressed(input)?.bytes;
  return bytes?.length ? bytes : input;
}

/** A HAR file lists a posted form twice: as `text`, and taken apart as `params`. */
function isCopyInHar(message: CheckedMessage, previous: CheckedMessage | undefined): boolean {
  const isParameter = (found: CheckedMessage): boolean => /postData\.params\[/.test(found.foundIn ?? "");
  return message.text === previous?.text && isParameter(message) !== isParameter(previous);
}

/** Finds and checks every message in the input. Where there is none, the one result says what is wrong. */
export async function inspectAny(
  input: Buffer | string,
  roots: X509Certificate[],
  emvRoots: X509Certificate[] = roots,
  schemeRules: SchemeRules = DEFAULT_SCHEME_RULES,
): Promise<Inspections> {
  const paste = new Paste(inflated(input));
  const [v1, { messages: v2, guess }] = [await findV1(paste), await findV2(paste)];
  if (v1.length + v2.length === 0) {
    // A gateway's answer may name EMV's ids beside a broken message of 1.0.2.
    if (guess && !/pare[qs]|<ThreeDSecure/i.test(paste.text)) v2.push(guess);
    else v1.push(await nearestMiss(paste));
  }
  const checks = [
    ...v1.map((found) => ({ start: found.start, check: () => inspectV1(found, roots) })),
    ...v2.map((found) => ({ start: found.start, check: () => inspectV2(found, emvRoots) })),
  ].sort((one, other) => one.start - other.start);

  const messages: Inspection[] = [];
  for (const { start, check } of checks) {
    await paste.giveWay();
    const message = await check();
    if (isCopyInHar(message, messages.at(-1))) continue;
    const inspection = {
      ...message,
      line: paste.lineAt(start),
      codes: PROTOCOLS[message.protocol].explainCodes(message.text),
      findings: [...excuseMasking(message.findings), ...(messages.length === 0 && message.type ? paste.findings : [])],
    };
    inspection.findings.push(...schemeFindingsOf(inspection, messages, schemeRules));
    messages.push(inspection);
  }
  return { ...(messages[0] as Inspection), messages };
}
