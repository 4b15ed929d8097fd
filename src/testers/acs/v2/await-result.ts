// Waits for the messages that an ACS still owes for a purchase.

import { once } from "node:events";
import type { Finding } from "../../../common/finding.js";
import { error, NOTHING } from "../../../common/finding.js";
import type { Simulator } from "../../../http/simulator.js";
import type { Attempt } from "../../../verdict/attempt.js";
import { addFindings } from "../../../verdict/attempt.js";
import { expectedResultOf } from "./judge-result.js";
import { liveTestOf } from "./live-test.js";
import type { PlannedPurchase } from "./plan.js";
import { evidenceFor, purchaseAt } from "./plan.js";
import type { PurchaseJudge } from "./purchase-judge.js";
import { asWarning, judgePurchase } from "./purchase-judge.js";
import type { AcsTransaction, EmvAcsTest, Evidence } from "./state.js";
import { awaitsRreq, requireEmvAcsTest } from "./state.js";

/** A call returns after this long even if the wait goes on, so that no request stays open for minutes. */
const LONGEST_CALL = 5000;
/** For a message that is due at once. */
const PROMPT_SECONDS = 15;
/** For one that need not come. */
const OPTIONAL_SECONDS = 2;

interface Due {
  name: "acs-rreq" | "acs-cres" | "acs-erro";
  seconds: number;
  /** By default, when the wait is first asked for. */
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
  if (isOptional && purchase.channel === "app") return { name, seconds: OPTIONAL_SECONDS };
  // A challenge that was left open gets its RReq answered, so that the ACS does not go on trying.
  if (isOptional) return { name, since, seconds: firstCreqSeconds + OPTIONAL_SECONDS };
  if (timer)
    return {
      name,
      since: timer === "stepSeconds" ? undefined : since,
      seconds: timers[timer] + graceSeconds,
      severity: "error",
    };
  const seconds = transaction.status === "D" ? graceSeconds : Math.min(graceSeconds, PROMPT_SECONDS);
  return { name, seconds, severity: "error" };
}

function nextDue(attempt: Attempt<EmvAcsTest>, number: number): Due | undefined {
  const [purchase, transaction] = [purchaseAt(attempt, number), attempt.state.transactions[number]];
  if (!transaction || !awaitsRreq(transaction) || transaction.hasFailed || transaction.isOffCase) return undefined;
  const lacks = (name: Evidence): boolean => !transaction.seen.includes(name);
  if (lacks("acs-rreq")) return dueRreq(purchase, transaction, attempt.state.timers);
  const cres = purchase.result?.cres;
  if (cres && lacks("acs-cres"))
    return { name: "acs-cres", seconds: 5, severity: cres === "required" ? "error" : "warning" };
  const needsErro = evidenceFor(purchase).includes("acs-erro") && lacks("acs-erro");
  return needsErro
    ? { name: "acs-erro", since: transaction.rreq?.at, seconds: PROMPT_SECONDS, severity: "error" }
    : undefined;
}

function giveUp(judge: PurchaseJudge, { name, seconds, severity }: Due): void {
  if (judge.hasSeen(name)) return;
  const [what, fix] = MISSING[name];
  const why = { message: `No ${what} came within ${seconds} s.`, actual: NOTHING, expected: `the ${what}`, fix };
  const finding = error(`timeout.${name}`, "Time", why);
  if (severity === "error") addFindings(judge.attempt, judge.timed(name, finding));
  else judge.see(name);
  if (severity === "warning") addFindings(judge.attempt, judge.behaviour(name, [asWarning(finding)]));
}

/** True once nothing more is due for the purchase, because it has come or its time is up. Until then, call it again. */
export async function awaitResult(simulator: Simulator, { id }: Attempt<EmvAcsTest>, number: number): Promise<boolean> {
  const { log, clock } = simulator;
  for (const end = Date.now() + LONGEST_CALL; Date.now() < end; ) {
    const attempt = requireEmvAcsTest(log.requireAttempt(id));
    const due = nextDue(attempt, number);
    if (!due) return true;
    const since = due.since ?? attempt.state.transactions[number]?.waitingSince?.[due.name];
    if (since === undefined) {
      await judgePurchase(simulator, attempt, number, ({ transaction }) => {
        transaction.waitingSince = { ...transaction.waitingSince, [due.name]: Date.now() };
      });
    } else if (clock.isOver(since, due.seconds * 1000)) {
      await judgePurchase(simulator, attempt, number, (judge) => giveUp(judge, due));
    } else {
      const left = Math.min(due.seconds * 1000 - clock.running(since), end - Date.now());
      const signal = AbortSignal.timeout(Math.ceil(Math.max(left, 0)) + 10);
      await once(liveTestOf(attempt).changes, String(number), { signal }).catch(() => {});
    }
  }
  return false;
}
