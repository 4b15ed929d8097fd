import { randomUUID } from "node:crypto";
import type { ServerOptions } from "node:https";
import { setTimeout as sleep } from "node:timers/promises";
import type { TLSSocket } from "node:tls";
import { checkAreq } from "./areq-check.js";
import { answerAreq } from "./ares.js";
import { cardKind } from "./cards.js";
import { erro, erroReply, idHeaders } from "./erro.js";
import { jsonReply, parseObject, type Reply, type Request } from "./http.js";
import type { Acs, Message, Problem } from "./types.js";

const SERVER_FIELDS = { threeDSServerURL: "https://unused.example/", threeDSServerRefNumber: "UNUSED" };

export function dsLinkTls(acs: Acs): ServerOptions {
  const checksLater = (
    [
      "refuses-with-http-403",
      "refuses-with-erro-404",
      "takes-no-client-certificate",
      "takes-any-client-certificate",
    ] as const
  ).some(acs.has);
  return {
    ...acs.options.tls,
    ca: acs.options.dsCa,
    requestCert: true,
    rejectUnauthorized: !checksLater,
    ...(acs.has("takes-tls-1-1") && { minVersion: "TLSv1", ciphers: "DEFAULT@SECLEVEL=0" }),
    ...(acs.has("tls-1-2-only") && { maxVersion: "TLSv1.2" }),
  };
}

function admits(acs: Acs, socket: TLSSocket) {
  if (socket.authorized) return true;
  return acs.has(socket.getPeerX509Certificate() ? "takes-any-client-certificate" : "takes-no-client-certificate");
}

function takeErro(acs: Acs, message: Message): Reply {
  const transaction = acs.transactions.get(message.acsTransID);
  if (acs.has("answers-erro-with-erro")) return erroReply(acs, erro(acs, { code: "101", detail: "Erro" }, message));
  if (acs.has("fails-after-erro")) acs.shared.brokenCard = transaction?.areq.acctNumber;
  // In 2.3.1 no RReq is due for an ARes that the DS refused.
  if (transaction?.areq.messageVersion === "2.3.1" && !transaction.started) clearTimeout(transaction.timer);
  if (acs.has("crashes-on-erro")) return { status: 500 };
  return acs.has("takes-erro-with-http-400") ? { status: 400 } : {};
}

/** Takes the AReq and the DS's Erro. */
export async function serveDs(acs: Acs, { path, body, raw }: Request): Promise<Reply> {
  const isAdmitted = admits(acs, raw.socket as TLSSocket);
  if (!isAdmitted && acs.has("refuses-with-erro-404"))
    return erroReply(acs, erro(acs, { code: "404", detail: "No DS is known" }, parseObject(body) ?? {}));
  if (!isAdmitted) return { status: 403, body: "A DS's client certificate is required." };
  if (path !== "/areq" || raw.method !== "POST") return { status: 404 };
  if (acs.has("refuses-chunked") && !raw.headers["content-length"]) return { status: 411 };
  const type = raw.headers["content-type"] ?? "";
  if (acs.has("needs-exact-content-type") && !/^application\/json; charset=(utf|UTF)-8$/.test(type)) {
    return { status: 415 };
  }
  const areq = parseObject(body);
  if (!areq && acs.has("page-for-bad-json")) {
    return { status: 500, headers: { "content-type": "text/html" }, body: "<h1>Internal Server Error</h1>" };
  }
  if (!areq) return erroReply(acs, erro(acs, { code: "101", detail: "The body is not a JSON object" }, {}));
  if (areq.messageType === "Erro") return takeErro(acs, areq);

  const id = acs.has("copies-ds-trans-id") && areq.dsTransID ? String(areq.dsTransID) : randomUUID();
  const headers = idHeaders(acs, areq.messageVersion, areq.dsTransID, id);
  const refuse = (problem: Problem) => erroReply(acs, erro(acs, problem, areq, areq.messageType), headers);
  const problem = checkAreq(acs, acs.has("ignores-server-fields") ? { ...areq, ...SERVER_FIELDS } : areq, body);
  if (problem) return refuse(problem);
  if (acs.shared.brokenCard === areq.acctNumber) {
    acs.shared.brokenCard = undefined;
    return refuse({ code: "403", detail: "The card's record is locked" });
  }
  if (acs.has("slow-ares")) await sleep(1500);
  const answer = answerAreq(acs, areq, id);
  if ("problem" in answer) return refuse(answer.problem);
  if (acs.has("mixes-parallel-ids") && cardKind(acs, areq.acctNumber) === "frictionless") {
    acs.shared.currentId = areq.threeDSServerTransID;
    await sleep(250);
    answer.ares.threeDSServerTransID = acs.shared.currentId;
  }
  return jsonReply(answer.ares, headers);
}
