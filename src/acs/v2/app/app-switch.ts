// Out of band in 2.3.1: the SDK opens the bank's app, which then opens the merchant's again.
import { error, type Finding, NOTHING } from "../../../common/finding.js";
import { UserError } from "../../../common/user-error.js";
import { beginExchange, type Call, withAnswer } from "../../../http/call.js";
import type { Simulator } from "../../../http/simulator.js";
import type { HttpResponse } from "../../../protocol/protocol.js";
import { type Fields, textOf } from "../../../protocol/v2/message.js";
import { type AppSession, challengeOf, type Purchase } from "../../../purchase/v2/purchase.js";
import { noteNotProved } from "../../../verdict/not-proved.js";
import { page } from "../browser/pages.js";
import { referencedAttempt } from "../match-attempt.js";

const CAN_SWITCH = "01";

/** Keeps the way back from the first CReq. Where it lacks what the switch needs, the challenge goes on without one. */
export function beginSwitch(attempt: Purchase, app: AppSession, creq: Fields): Finding[] {
  if (!app.bankAppUrl) return [];
  const lack = (field: string, expected: string): Finding =>
    error("case.needs", field, {
      message: `${attempt.caseId} needs ${field} in the first CReq, so the switch to the bank's app was not played.`,
      actual: textOf(creq, field) ?? NOTHING,
      expected,
      fix: "Give the SDK the link to your app, and let it open the bank's.",
    });
  const url = textOf(creq, "threeDSRequestorAppURL");
  if (!url) return [lack("threeDSRequestorAppURL", "the https link to the merchant's app")];
  if (creq.oobAppURLInd !== CAN_SWITCH) return [lack("oobAppURLInd", CAN_SWITCH)];
  app.requestorAppUrl = url;
  noteNotProved(attempt, "app-switch");
  return [];
}

/** What an out-of-band screen adds. */
export function switchFields(attempt: Purchase): Fields {
  const app = challengeOf(attempt)?.app;
  return app?.requestorAppUrl ? { oobAppURL: app.bankAppUrl, oobAppLabel: "Open the bank's app" } : {};
}

/** A page stands in for the bank's app. */
export function serveBankApp(simulator: Simulator, call: Call): Promise<HttpResponse> {
  const found = referencedAttempt(simulator, call);
  const returnUrl = found && challengeOf(found)?.app?.requestorAppUrl;
  if (!found || !returnUrl)
    throw new UserError("There is no such challenge. Its run may have been deleted. Start a new purchase.", 404);
  call.run = found.run;
  const exchange = beginExchange(call, "Browser", "ACS", { name: "Switch to the bank's app" }, []);
  return simulator.log.withLock(found, async (attempt) => {
    const answer = page({ simulator, call, attempt }, "bank-app", "Page: the bank's app", { returnUrl });
    await simulator.log.record(attempt, withAnswer(exchange, answer));
    return answer;
  });
}
