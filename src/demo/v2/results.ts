import { erroAbout } from "../../clients/v2/link.js";
import { rresFields } from "../../clients/v2/requests.js";
import type { Content, HttpResponse } from "../../protocol/protocol.js";
import { buildErro } from "../../protocol/v2/erro.js";
import { idHeaders, jsonAnswer, readJson } from "../../protocol/v2/http.js";
import { idsOf, textOf } from "../../protocol/v2/message.js";
import { type EnabledChecks, errorsNoticed } from "./enabled-checks.js";
import type { Order } from "./order.js";

/** Answers an RReq, and keeps it as the order's result if it is the first valid one. */
export function answerRreq(order: Order, content: Content, enabled: EnabledChecks): HttpResponse {
  const { transaction } = order;
  const { fields, findings } = readJson(content, { types: ["RReq"], transaction });
  const isSecond = order.result !== undefined && enabled.checks.includes("first RReq alone");
  const erro = isSecond
    ? buildErro({ code: "312", detail: "This transaction has had its RReq." }, "S", {
        ...fields,
        ...idsOf(transaction),
      })
    : erroAbout(fields, errorsNoticed(enabled, findings), transaction, "S");
  if (!erro) order.result = fields;
  order.calledBack.fire();
  const resultsStatus = order.ares?.transStatus === "C" && !order.hasSentCreq ? "02" : "01";
  return jsonAnswer(
    erro ?? rresFields(order.version, transaction, resultsStatus),
    idHeaders(order.version, textOf(transaction, "dsTransID"), order.id),
  );
}
