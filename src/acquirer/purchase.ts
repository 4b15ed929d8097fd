// The acquirer's view of a purchase, whichever protocol it is in.

import type { Finding } from "../common/finding.js";
import { UserError } from "../common/user-error.js";
import { textOf } from "../protocol/v2/message.js";
import { DS_TIMERS, giveUpNow } from "../purchase/ds-timer.js";
import { v1AuthenticationOf } from "../purchase/v1/authentication.js";
import {
  abandonHold as abandonV1Hold,
  isPurchase,
  resultOf as v1ResultOf,
  scenarioOf as v1ScenarioOf,
} from "../purchase/v1/purchase.js";
import { emvAuthenticationOf } from "../purchase/v2/authentication.js";
import { validateValue } from "../purchase/v2/authentication-value.js";
import { acceptedOf, isEmvPurchase, resultOf, scenarioOf, transactionOf } from "../purchase/v2/purchase.js";
import { abandonHold as abandonEmvHold } from "../purchase/v2/transitions.js";
import type { CavvResultCode } from "../schemes/cavv.js";
import type { Attempt } from "../verdict/attempt.js";
import type { Clock } from "../verdict/clock.js";
import type { Authentication, Authorization } from "../verdict/outcome.js";
import type { Terms } from "./terms.js";

export const takesOutcome = (attempt: Attempt): boolean =>
  isPurchase(attempt) || (isEmvPurchase(attempt) && attempt.card !== null);

export function authenticationOf(attempt: Attempt, sent: Authorization): Authentication {
  if (isPurchase(attempt)) return v1AuthenticationOf(attempt, sent);
  if (isEmvPurchase(attempt)) return emvAuthenticationOf(attempt);
  throw new UserError("This attempt is no purchase, so it has no outcome.", 409);
}

export function termsOf(attempt: Attempt): Terms {
  if (isPurchase(attempt)) {
    const [{ money, version }, result] = [attempt.state, v1ResultOf(attempt)];
    return {
      money,
      version,
      status: result?.error ? undefined : result?.status,
      gateway: v1ScenarioOf(attempt).gateway,
    };
  }
  if (!isEmvPurchase(attempt)) return {};
  const { state } = attempt;
  return {
    money: acceptedOf(attempt)?.money,
    version: textOf(transactionOf(attempt), "messageVersion"),
    status: state.phase === "answered" ? state.ares.status : resultOf(attempt)?.status,
    gateway: scenarioOf(attempt).gateway,
  };
}

/** A merchant may give up on a slow DS and leave its connection open. Its outcome then shows when it gave up. */
export function endHoldByOutcome(clock: Clock, attempt: Attempt): Finding[] {
  if (isPurchase(attempt) && attempt.state.phase === "held") {
    const findings = giveUpNow(clock, attempt, DS_TIMERS.v1, attempt.state.heldSince);
    abandonV1Hold(attempt);
    return findings;
  }
  if (!isEmvPurchase(attempt) || attempt.state.phase !== "held") return [];
  const findings = giveUpNow(clock, attempt, DS_TIMERS.v2, attempt.state.heldSince);
  abandonEmvHold(attempt);
  return findings;
}

/** The result code that the scheme's network would give for the authorization's cryptogram. */
export function cavvResultOf(
  attempt: Attempt,
  { scheme }: Authentication,
  { cavv, pan }: Authorization,
): CavvResultCode {
  if (!cavv) return "";
  return isEmvPurchase(attempt)
    ? validateValue(attempt, cavv, pan)
    : scheme.validateCryptogram(Buffer.from(cavv, "base64"), pan);
}
