import type { Simulator } from "../../http/simulator.js";
import type { OwnText } from "../../masking/masker.js";
import { writeError } from "../../protocol/v1/errors.js";
import { ECHOED_PATHS } from "../../protocol/v1/fields.js";
import type { Message } from "../../protocol/v1/message.js";
import { panInPares } from "../../protocol/v1/pan.js";
import { encodePayload } from "../../protocol/v1/payload.js";
import type { Reading } from "../../protocol/v1/read.js";
import { writeSignature } from "../../protocol/v1/signature/sign.js";
import { formatTimestamp } from "../../protocol/v1/timestamps.js";
import { envelope, fromPaths, newMessageId } from "../../protocol/v1/write.js";
import { writeElement } from "../../protocol/v1/xml/write.js";
import { type Decision, type Purchase, type Result, scenarioOf } from "../../purchase/v1/purchase.js";
import { schemeFor } from "../../scenarios/v1/describe.js";
import { SIGNERS } from "../../scenarios/v1/faults.js";
import { schemeAsPlayed } from "../../schemes/schemes.js";
import type { Attempt } from "../../verdict/attempt.js";
import { FAULT_EFFECTS, type FaultEffect, type Values } from "./pares-faults.js";

export interface Written {
  name: "PARes" | "Error";
  xml: string;
  /** The value of the PaRes field. */
  payload: string;
  /** The PARes and its Signature as they were signed, for the AHS. */
  signed?: string;
  signature?: OwnText;
}

/** A number of the right length for a card that is stored masked, or is not known at all. */
export function digitsOfCard({ card }: Attempt): string {
  return card?.replaceAll("*", "0") ?? "0".repeat(16);
}

function valuesOf(attempt: Attempt<Purchase>, pareq: Message, { status, time, cavv, iReq }: Decision): Values {
  const card = digitsOfCard(attempt);
  const { eci, cavvAlgorithm } = schemeAsPlayed(schemeFor(scenarioOf(attempt), card), cavv);
  return {
    version: pareq.version,
    ...pareq.pick(ECHOED_PATHS),
    pan: panInPares(card, status, pareq.version),
    "TX.time": formatTimestamp(time),
    "TX.status": status,
    ...(cavv && {
      "TX.cavv": cavv,
      "TX.eci": status === "Y" ? eci.authenticated : eci.attempt,
      "TX.cavvAlgorithm": cavvAlgorithm,
    }),
    ...(iReq && { "IReq.iReqCode": String(iReq.code), "IReq.iReqDetail": iReq.detail }),
  };
}

async function writePares(
  simulator: Simulator,
  attempt: Attempt<Purchase>,
  pareq: Message,
  decision: Decision,
): Promise<Written> {
  const { signer: signerName = "standard", damage } = (decision.isPlanned && scenarioOf(attempt).acs) || {};
  const effect: FaultEffect = damage ? FAULT_EFFECTS[damage] : {};
  const id = `pares-${attempt.id}${pareq.id === `pares-${attempt.id}` ? "-2" : ""}`;
  const write = (values: Values): string =>
    writeElement("PARes", { "@id": id, ...fromPaths(values), Extension: effect.extension?.() }, effect.gap);
  const values = valuesOf(attempt, pareq, decision);
  const pares = write({ ...values, ...effect.values?.(values) });
  const { key, certificates } = simulator.pki.signer(SIGNERS[signerName].certificate);
  const signature = await writeSignature(pares, id, {
    key,
    certificates: effect.certificates?.(certificates) ?? certificates,
    hash: simulator.settings.signature,
    alter: effect.signedInfo,
  });
  const signed = pares + signature;
  const xml = envelope(pareq.id || newMessageId(), effect.content?.(pares, signature, () => write(values)) ?? signed);
  const payload = encodePayload(xml);
  // It holds the attempt's id, a digest, a signature value and the simulator's certificates.
  const own = signature as OwnText;
  return { name: "PARes", xml, payload: effect.payload?.(payload) ?? payload, signed, signature: own };
}

/** Writes what goes back to TermUrl. */
export async function writeResult(
  simulator: Simulator,
  attempt: Attempt<Purchase>,
  reading: Reading,
  result: Result,
): Promise<Written> {
  if (!result.error && reading.message) return writePares(simulator, attempt, reading.message, result);
  const xml = writeError(reading, result.error ?? { code: 5, detail: "PaReq" });
  return { name: "Error", xml, payload: encodePayload(xml) };
}
