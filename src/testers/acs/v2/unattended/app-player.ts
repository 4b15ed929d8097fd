// Plays the cardholder of an app, or of a decoupled authentication. The simulator is the SDK.

import { setTimeout as sleep } from "node:timers/promises";
import type { CardholderStep } from "../../../../scenarios/v2/issuer/acs-case.js";
import { STEPS } from "../../../../scenarios/v2/issuer/acs-case.js";
import { falsify } from "../../../browser/cardholder-profile.js";
import type { SdkAction } from "../app-creq.js";
import type { StepsReport } from "../steps-report.js";
import type { EmvProfile } from "./profile.js";
import type { RemotePurchase } from "./remote-purchase.js";

/** The ACS may learn of an answer in the banking app a little later, so the cardholder tries again each second. */
async function continueUntilEnded(purchase: RemotePurchase, seconds: number): Promise<boolean> {
  for (let left = seconds; await purchase.stepInApp({ step: "continue" }); left--) {
    if (left <= 0) return true;
    await sleep(1000);
  }
  return false;
}

async function codeFor(
  step: CardholderStep,
  { commands, account }: RemotePurchase,
  profile: EmvProfile,
): Promise<string | undefined> {
  if (["open", "empty-code", "cancel", "resend", "continue", "sdk-erro"].includes(step)) return undefined;
  const right = commands.has("code") ? await commands.code() : account.password;
  return step === "wrong-code" ? (profile.cardholder.wrongPassword ?? falsify(right)) : right;
}

export async function playWithoutBrowser(purchase: RemotePurchase, profile: EmvProfile): Promise<StepsReport> {
  const { steps = [], channel } = purchase.listed;
  const { choice, pageSeconds } = profile.cardholder;
  let [played, hasScreen] = [0, false];
  for (const step of steps) {
    if (played > 0 && !hasScreen) break;
    if (step === "approve" || step === "deny") {
      if (!(await purchase.decide(step))) break;
      hasScreen = channel === "app" && (await continueUntilEnded(purchase, pageSeconds));
    } else {
      const code = await codeFor(step, purchase, profile);
      hasScreen = await purchase.stepInApp({ step: step as SdkAction["step"], code, choice });
    }
    played++;
  }
  const last = steps.at(-1) ?? "open";
  const isStuck = hasScreen && played === steps.length && last !== "open";
  const problem = isStuck
    ? `The ACS showed a further screen after the last step, where the cardholder ${STEPS[last]}.`
    : undefined;
  return { played, problem, findings: [] };
}
