import { randomUUID } from "node:crypto";
import { buildErro } from "../../protocol/v2/erro.js";
import type { Fields } from "../../protocol/v2/message.js";
import { type Purchase, resultOf, transactionOf, versionOf } from "../../purchase/v2/purchase.js";
import { faultOf } from "./rreq.js";

/** What every CRes of a transaction has. */
export function cresHead(attempt: Purchase): Fields {
  const { threeDSServerTransID, acsTransID, sdkTransID } = transactionOf(attempt);
  return { messageType: "CRes", messageVersion: versionOf(attempt), threeDSServerTransID, acsTransID, sdkTransID };
}

export function failureErro(attempt: Purchase, detail: string): Fields {
  return buildErro({ code: "403", detail }, "A", { ...transactionOf(attempt), messageType: "CReq" });
}

/** The last message of a challenge that the cardholder ended. A CRes has only Y or N. */
export function finalMessage(attempt: Purchase): Fields {
  const status = resultOf(attempt)?.status;
  const cres = { ...cresHead(attempt), transStatus: status === "Y" || status === "A" ? "Y" : "N" };
  switch (faultOf(attempt)) {
    case "cres-says-y":
    case "second-rreq":
      return { ...cres, transStatus: "Y" };
    case "cres-other-ids":
      return { ...cres, threeDSServerTransID: randomUUID(), acsTransID: randomUUID(), transStatus: "Y" };
    case "erro-for-cres":
      return failureErro(attempt, "The scenario asks for this Erro.");
    default:
      return cres;
  }
}
