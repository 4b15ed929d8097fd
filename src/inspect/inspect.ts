import type { X509Certificate } from "node:crypto";
import type { ProtocolId } from "../protocol/protocol.js";
import type { Inspection } from "./inspection.js";
import { inspect as inspectV1 } from "./v1/inspect.js";
import { inspect as inspectV2 } from "./v2/inspect.js";

/** Checks one message of a known protocol, such as a logged one. Undefined where the text holds none. */
export function inspectMessage(
  protocol: ProtocolId,
  text: string,
  roots: X509Certificate[],
): Promise<Inspection | undefined> {
  return protocol === "v1" ? inspectV1(text, roots) : inspectV2(text, roots);
}

/** Input that holds no EMV message is read as 1.0.2, which then says what is wrong with it. */
export async function inspectAny(
  input: Buffer | string,
  roots: X509Certificate[],
  emvRoots: X509Certificate[] = roots,
): Promise<Inspection> {
  return (await inspectV2(input, emvRoots)) ?? inspectV1(input, roots);
}
