import type { Content, HttpResponse } from "../../protocol/protocol.js";
import { buildErro } from "../../protocol/v2/erro.js";
import { idHeaders, jsonAnswer, readJson } from "../../protocol/v2/http.js";
import { type Fields, idsOf, textOf } from "../../protocol/v2/message.js";
import { isAtLeast } from "../../protocol/v2/versions.js";
import { erroAbout } from "./ds-client.js";
import { type EnabledChecks, errorsNoticed } from "./enabled-checks.js";
import type { Order } from "./order.js";

function rresFor({ transaction, version, ares, hasSentCreq }: Order): Fields {
  const { sdkTransID, ...ids } = idsOf(transaction);
  return {
    messageType: "RRes",
    messageVersion: version,
    ...ids,
    sdkTransID: isAtLeast(version, "2.2.0") ? sdkTransID : undefined,
    resultsStatus: ares?.transStatus === "C" && !hasSentCreq ? "02" : "01",
  };
}

/** Answers an RReq, and keeps it as the order's result if it is the first sound one. */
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
  return jsonAnswer(erro ?? rresFor(order), idHeaders(order.version, textOf(transaction, "dsTransID"), order.id));
}
