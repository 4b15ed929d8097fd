import type { Settings } from "../../http/settings.js";
import type { FormField } from "../../protocol/form.js";
import type { Dialog, DialogStep } from "../../purchase/v1/purchase.js";
import { CARDHOLDER } from "../../scenarios/v1/issuer/issuer-cards.js";
import type { Scenario, Status } from "../../scenarios/v1/scenario.js";

export const MOST_TRIES = 3;

export function secondsUntilReturn({ page }: Scenario, since: number): number {
  return Math.max(0, (page?.returnDelaySeconds ?? 0) - (Date.now() - since) / 1000);
}

/** The pages that the cardholder goes through before the PARes. With `mustShow`, one goes on by itself if it shows. */
export function stepsFor({ page = {}, acs }: Scenario, acsPage: Settings["acsPage"], mustShow: boolean): DialogStep[] {
  // No issuer asks for a password and then answers A or U.
  const wouldAsk = ["Y", "N"].includes(acs?.status ?? "Y");
  const dialog = page.dialog ?? (acsPage === "password" && wouldAsk ? "password" : undefined);
  return [
    ...(page.interstitial ? ["interstitial" as const] : []),
    ...(dialog === "password" ? ["password" as const] : []),
    ...(dialog === "activation" ? ["identity" as const, "new-password" as const] : []),
    ...(page.returnDelaySeconds || mustShow ? ["wait" as const] : []),
  ];
}

/** Applies what the cardholder posted to the dialog's current step. Returns what they did, for the log. */
export function advance(dialog: Dialog, form: FormField[]): string {
  const value = (name: string): string => form.find((field) => field.name === name)?.value ?? "";
  const [step] = dialog.steps;
  const next = (did: string): string => {
    dialog.steps.shift();
    dialog.failures = 0;
    return did;
  };
  const end = (status: Status, did: string): string => {
    dialog.status = status;
    dialog.steps = dialog.steps.filter((each) => each === "wait");
    return did;
  };
  const fail = (did: string): string => (++dialog.failures < MOST_TRIES ? did : end("N", `${did} for the last time`));

  // A reload, or the back button, must not use up a try. A script that leaves the count out is always current.
  const isEarlierTry = value("failures") !== "" && value("failures") !== String(dialog.failures);
  if (value("step") !== step || (isEarlierTry && !value("action"))) return "posted an earlier page again";
  if (step === "interstitial" || step === "wait") return next("went on");
  if (value("action") === "cancel") return end("N", "cancelled");
  if (value("action") === "decline" && step !== "password") return end("A", "declined to enrol");
  if (step === "new-password") return value("newPassword") ? next("picked a password") : "picked an empty password";
  if (step === "identity")
    return value("identity") === CARDHOLDER.identity
      ? next("proved their identity")
      : fail("failed the identity check");
  // A card whose case is a failed authentication has no right password.
  const isRight = value("password") === CARDHOLDER.password && dialog.status !== "N";
  return isRight ? next("entered the right password") : fail("entered a wrong password");
}
