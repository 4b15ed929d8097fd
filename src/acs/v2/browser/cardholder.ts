import { UserError } from "../../../common/user-error.js";
import { beginExchange, type Call, withAnswer } from "../../../http/call.js";
import { type FormField, parseForm } from "../../../protocol/form.js";
import type { HttpResponse } from "../../../protocol/protocol.js";
import { challengeOf, isChallengeOpen } from "../../../purchase/v2/purchase.js";
import { advance, type Move } from "../dialog.js";
import { referencedAttempt } from "../match-attempt.js";
import type { RreqSender } from "../rreq-sender.js";
import { screenPage } from "./pages.js";
import { sendBack } from "./return.js";

const valuesOf = (form: FormField[], name: string): string[] =>
  form.filter((field) => field.name === name).map(({ value }) => value);

function moveOf(form: FormField[]): Move {
  if (valuesOf(form, "action").includes("cancel")) return { cancel: "01" };
  const entry = [...valuesOf(form, "code"), ...valuesOf(form, "option")].join(",");
  return { entry, trusts: valuesOf(form, "trust").length > 0 };
}

/** Takes what the cardholder posts from a page of the challenge. */
export async function serveCardholder(rreqSender: RreqSender, call: Call): Promise<HttpResponse> {
  const { simulator } = rreqSender;
  const found = referencedAttempt(simulator, call);
  const challenge = found && challengeOf(found);
  if (!found || !challenge?.dialog || challenge.app)
    throw new UserError("There is no such challenge. Its run may have been deleted. Start a new purchase.", 404);
  call.run = found.run;
  const form = parseForm(call.body);
  const [sessionData] = valuesOf(form, "threeDSSessionData");
  const exchange = beginExchange(call, "Browser", "ACS", { name: "Cardholder's answer" }, []);
  const { request, answer } = await simulator.log.withLock(found, async (attempt) => {
    const dialog = challengeOf(attempt)?.dialog;
    const current = { simulator, call, attempt, sessionData };
    // A double click, or the back button, must not use up a try.
    const isCurrent = dialog && isChallengeOpen(attempt) && valuesOf(form, "step").includes(String(dialog.answers));
    exchange.note = isCurrent
      ? advance(attempt, dialog, moveOf(form))
      : "The cardholder posted a page that was out of date.";
    const next = dialog && isChallengeOpen(attempt) ? screenPage(current, dialog) : undefined;
    await simulator.log.record(attempt, next ? withAnswer(exchange, next) : exchange);
    return { request: current, answer: next };
  });
  return answer ?? sendBack(rreqSender, request, exchange);
}
