import type { FastifyPluginCallback } from "fastify";
import { type Finding, isError, NOTHING, warning } from "../../common/finding.js";
import { UserError } from "../../common/user-error.js";
import { beginExchange, type Call, strayAttemptOf, withAnswer } from "../../http/call.js";
import { enterRun } from "../../http/caller.js";
import { protocolPlugin } from "../../http/routes.js";
import type { Simulator } from "../../http/simulator.js";
import type { HttpResponse } from "../../protocol/protocol.js";
import type { Attempt } from "../../verdict/attempt.js";
import { addFindings } from "../../verdict/attempt.js";
import type { Match } from "../match-purchase.js";
import { matchPurchase } from "../match-purchase.js";
import { reportOutcome } from "../outcome.js";
import type { Outcome } from "../outcome-schema.js";
import { type Field, type Format, Unreadable } from "./fields.js";
import { findValues, howToMap, namesIn } from "./find.js";
import { readFields } from "./read.js";
import { redactRequest, redactUrl } from "./redact.js";
import { approve, refuse } from "./reply.js";

const KEPT = "The log keeps the names of a gateway call, and only the values that are judged.";

/** An authorization that cannot be judged fails the run: ignored, it would pass for a decline. */
async function turnAway(
  simulator: Simulator,
  call: Call,
  finding: Finding,
  fields: Field[] = [],
): Promise<HttpResponse> {
  const answer = refuse(finding);
  const begun = beginExchange(call, "MPI", "Acquirer", { name: "" }, [finding]);
  const exchange = { ...begun, url: redactUrl(call), request: redactRequest(call, fields), note: KEPT };
  await simulator.log.record(strayAttemptOf(call, null), withAnswer(exchange, answer));
  return answer;
}

function purchaseOf(simulator: Simulator, run: string, outcome: Outcome): Match {
  try {
    return matchPurchase(simulator, run, outcome);
  } catch (cause) {
    if (!(cause instanceof UserError && cause.statusCode === 404)) throw cause;
    throw new Unreadable("acquirer.no-purchase", "Authorization.pan", {
      message: `A card was authorized that has had no VEReq or AReq in the run ${run}.`,
      actual: simulator.log.maskerFor(run).card(outcome.pan),
      expected: "a card that went through 3-D Secure first",
      fix: "Authenticate before you authorize, and end the DS URL and the acquirer URL with the same run.",
    });
  }
}

/** A value that the judge missed may have been there, under a name that we do not know. */
function noteNames(simulator: Simulator, purchase: Attempt, missed: Finding, fields: Field[]): Promise<unknown> {
  const wanted = missed.field.replace("Outcome.", "").replace("authenticationValue", "cavv");
  const finding = warning("acquirer.names", `Authorization.${wanted}`, {
    message: `The acquirer found no ${wanted}. It saw these names: ${namesIn(fields)}.`,
    actual: NOTHING,
    expected: wanted,
    fix: `Is it one of them? ${howToMap(wanted)}`,
  });
  return simulator.log.change(purchase, (attempt) => addFindings(attempt, [finding]));
}

async function authorize(simulator: Simulator, call: Call, format: Format, fields: Field[]): Promise<HttpResponse> {
  const settings = simulator.tables.acquirer;
  const { values, sources } = findValues(fields, settings?.fields);
  const outcome: Outcome = { ...values, decision: "authorize" };
  const match = purchaseOf(simulator, call.run, outcome);
  const masker = simulator.log.maskerFor(call.run);
  for (const [field, value] of sources) if (value === values.pan) sources.set(field, masker.card(value));
  const { answer, kept } = approve(format, fields, settings?.reply);
  const seen = {
    method: call.raw.method,
    request: redactRequest(call, fields, sources),
    response: kept,
    status: answer.status,
    note: KEPT,
  };
  const { findings } = await reportOutcome(simulator, match, outcome, redactUrl(call), seen);
  const missed = findings.find((each) => isError(each) && each.field.startsWith("Outcome.") && each.actual === NOTHING);
  if (missed) await noteNames(simulator, match.purchase, missed, fields);
  return answer;
}

async function serve(simulator: Simulator, call: Call): Promise<HttpResponse> {
  if (call.raw.method === "HEAD" || (call.raw.method === "GET" && !call.url.includes("?")))
    throw new UserError("This is the acquirer. Send it an authorization.", 405);
  // An authorization by GET has its fields in the query.
  if (call.body.length === 0) call.body = Buffer.from(call.url.slice(redactUrl(call).length + 1));
  // A gateway's client library adds paths of its own to the URL that it is given.
  call.tail = call.tail.split("/")[0] ?? "";
  const refusals = call.refusal ? [call.refusal] : [];
  enterRun(simulator, call, refusals);
  if (refusals[0]) return turnAway(simulator, call, refusals[0]);
  let fields: Field[] = [];
  try {
    const read = await readFields(call);
    fields = read.fields;
    return await authorize(simulator, call, read.format, fields);
  } catch (cause) {
    if (!(cause instanceof Unreadable)) throw cause;
    return turnAway(simulator, call, cause.finding, fields);
  }
}

/** Stands in for a shop's payment gateway. As a "browser" route it fails by HTTP status, not by a 3-D Secure message. */
export function paymentGateway(simulator: Simulator): FastifyPluginCallback {
  return protocolPlugin(simulator, "v1", [
    { path: "/PIT/Acquirer", hasTail: true, caller: "browser", takesAnyMethod: true, serve },
  ]);
}
