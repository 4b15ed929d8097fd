import { error, type Finding, NOTHING } from "../../../common/finding.js";
import type { Call } from "../../../http/call.js";
import { peekKid } from "../../../protocol/v2/jose/challenge.js";
import { type Fields, textOf } from "../../../protocol/v2/message.js";

/** The simulator finds the transaction by its URL too, but an ACS in production has only the kid. */
export function checkKid({ body }: Call, transaction: Fields): Finding[] {
  const [kid, acsTransID = ""] = [peekKid(body.toString().trim()), textOf(transaction, "acsTransID")];
  if (kid?.toLowerCase() === acsTransID) return [];
  return [
    error("transaction.unknown", "kid", {
      message: "The JWE's kid is not this transaction's acsTransID.",
      actual: kid ?? NOTHING,
      expected: acsTransID,
      fix: "Put the ARes's acsTransID into the header of each CReq, as kid. The ACS finds its key by it.",
    }),
  ];
}
