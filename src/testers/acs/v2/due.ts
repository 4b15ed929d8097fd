// The messages that an ACS owes for a purchase, and how long it has for each.

import type { Finding } from "../../../common/finding.js";
import { error, NOTHING } from "../../../common/finding.js";
import type { Attempt } from "../../../verdict/attempt.js";
import type { PlannedPurchase } from "./plan.js";
import { evidenceFor, expectedResultOf, purchaseAt } from "./plan.js";
import type { PurchaseJudge } from "./purchase-judge.js";
import type { AcsTransaction, EmvAcsTest } from "./state.js";
import { awaitsRreq } from "./state.js";

/** For a message that is due at once. */
const PROMPT_SECONDS = 15;
/** For one that need not come. */
const OPTIONAL_SECONDS = 2;

export interface Due {
  name: "acs-rreq" | "acs-cres" | "acs-erro";
  seconds: number;
  /** When the wait began. Some begin only when they are first asked for. */
  since?: number;
  /** What its absence is. */
  severity?: Finding["severity"];
}

const MISSING: Record<Due["name"], [message: string, fix: string]> = {
  "acs-rreq": [
    "RReq",
    "Post one RReq to the AReq's dsURL for each ARes with C or D, however the challenge ends. The ACS must reach that URL, and trust tls-ca.pem.",
  ],
  "acs-cres": [
    "final CRes",
    "Send the final CRes after the RRes: in a browser, as the form field cres to notificationURL.",
  ],
  "acs-erro": ["Erro", "Post an Erro to the dsURL about an RRes that is faulty, or that has not come after 5 s."],
};

function dueRreq(purchase: PlannedPurchase, transaction: AcsTransaction, timers: EmvAcsTest["timers"]): Due {
  const { timer, isOptional } = expectedResultOf(purchase);
  const { firstCreqSeconds, graceSeconds } = timers;
  const [name, since] = ["acs-rreq", transaction.answeredAt] as const;
  const asked = transaction.waitingSince?.[name];
  if (isOptional && purchase.channel === "app") return { name, since: asked, seconds: OPTIONAL_SECONDS };
  // A challenge that was left open gets its RReq answered, so that the ACS does not go on trying.
  if (isOptional) return { name, since, seconds: firstCreqSeconds + OPTIONAL_SECONDS };
  if (timer)
    return {
      name,
      since: timer === "stepSeconds" ? asked : since,
      seconds: timers[timer] + graceSeconds,
      severity: "error",
    };
  const seconds = transaction.status === "D" ? graceSeconds : Math.min(graceSeconds, PROMPT_SECONDS);
  return { name, since: asked, seconds, severity: "error" };
}

/** In the order in which they are waited for. */
export function duesOf(attempt: Attempt<EmvAcsTest>, number: number): Due[] {
  const [purchase, transaction] = [purchaseAt(attempt, number), attempt.state.transactions[number]];
  if (!transaction || !awaitsRreq(transaction) || transaction.hasFailed || transaction.isOffCase) return [];
  const dues = [dueRreq(purchase, transaction, attempt.state.timers)];
  const cres = purchase.result?.cres;
  if (cres) {
    const since = transaction.waitingSince?.["acs-cres"];
    dues.push({ name: "acs-cres", since, seconds: 5, severity: cres === "required" ? "error" : "warning" });
  }
  if (evidenceFor(purchase).includes("acs-erro"))
    dues.push({ name: "acs-erro", since: transaction.rreq?.at, seconds: PROMPT_SECONDS, severity: "error" });
  return dues.filter(({ name }) => !transaction.seen.includes(name));
}

export function missed({ name, seconds }: Due): Finding {
  const [what, fix] = MISSING[name];
  const why = { message: `No ${what} came within ${seconds} s.`, actual: NOTHING, expected: `the ${what}`, fix };
  return error(`timeout.${name}`, "Time", why);
}

/** For a message that came at `at`, before the judge has seen it. It may be late though nobody was waiting for it. */
export function checkInTime(judge: PurchaseJudge, name: Due["name"], at: number): Finding[] {
  const due = duesOf(judge.attempt, judge.purchase.number).find((each) => each.name === name);
  if (due?.severity !== "error" || due.since === undefined) return [];
  return judge.within(name, due.since, due.seconds, at, missed(due));
}
