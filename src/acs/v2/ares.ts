// The ACS decides each ARes. The DS calls it within the process.

import type { Finding } from "../../common/finding.js";
import { passesLuhn } from "../../masking/card-numbers.js";
import type { Pki } from "../../pki/pki.js";
import type { Fields } from "../../protocol/v2/message.js";
import { idsOf, textsOf } from "../../protocol/v2/message.js";
import type { Version } from "../../protocol/v2/versions.js";
import { isAtLeast } from "../../protocol/v2/versions.js";
import { newValue, proofOf } from "../../purchase/v2/authentication-value.js";
import { reasonFor, reasonWithin } from "../../purchase/v2/challenge-results.js";
import type { AppSession, EmvPurchase, Purchase } from "../../purchase/v2/purchase.js";
import { scenarioOf } from "../../purchase/v2/purchase.js";
import { authenticationOf } from "../../purchase/v2/rendering.js";
import { SECONDS } from "../../purchase/v2/transitions.js";
import { APP_ACS_PATH, acsUrlFor, atNewOrigin, BANK_APP_PATH, BROWSER_ACS_PATH } from "../../purchase/v2/urls.js";
import { schemeNameFor } from "../../scenarios/v2/describe.js";
import type { Screen } from "../../scenarios/v2/faults.js";
import { DEVICE_CHANNELS } from "../../scenarios/v2/faults.js";
import type { AresStatus, EmvScenario } from "../../scenarios/v2/scenario.js";
import { goesOn, screensOf } from "../../scenarios/v2/scenario.js";
import { UNLISTED } from "../../scenarios/v2/table.js";
import { SCHEMES } from "../../schemes/schemes.js";
import { waitFor } from "../../verdict/expectations.js";
import { inviteApp } from "./app/signed-content.js";
import { longQueryFor } from "./browser/long-url.js";
import { unmetNeedOf } from "./check-needs.js";
import { canShowCertificate, NEEDS_HTTPS } from "./forged-rreq.js";
import { beginTransaction } from "./transaction.js";

const DS_REFERENCE = "PIT_SIMULATOR_DS";
const ACS_REFERENCE = "PIT_SIMULATOR_ACS";
const DEVICE_DATA_VERSION = "1.6";
const DECOUPLED_TEXT = "Open your bank's app to approve this payment.";
const DECOUPLED_SECONDS = 2;

/** An AReq that the DS has accepted. */
export interface Areq {
  fields: Fields;
  version: Version;
  card: string;
  /** The address that it came from. */
  caller?: string;
  /** Set where another DS than the simulator's own has given it one. */
  dsTransID?: string;
}

/** A sound ARes, and the state that the purchase has once it has left. */
export interface AcsAnswer {
  ares: Fields;
  state: Extract<EmvPurchase, { phase: "answered" | "challenge" }>;
  findings: Finding[];
}

interface Decision {
  status: AresStatus;
  reason?: string;
  isPlanned: boolean;
  finding?: Finding;
}

function decide(scenario: EmvScenario, { fields, version, card }: Areq): Decision {
  const unmet = unmetNeedOf(scenario, fields, version);
  if (unmet) return { status: "N", ...unmet, isPlanned: false };
  // An unlisted card has no answer of its own that the merchant could miss.
  if (scenario === UNLISTED && !passesLuhn(card)) return { status: "N", reason: "06", isPlanned: true };
  const { informationalIndicators, dataOnly } = SCHEMES[schemeNameFor(scenario, card)];
  const { status = "Y" } = scenario.ares ?? {};
  const reason =
    scenario.ares?.reason ?? (fields.messageCategory === dataOnly?.category ? dataOnly?.reason : undefined);
  const allowsI = textsOf(fields, "threeDSRequestorChallengeInd").some((each) =>
    informationalIndicators.includes(each),
  );
  if (status === "I" && !allowsI) return { status: "Y", isPlanned: false };
  return { status, reason: reasonWithin(version, reason) ?? reasonFor(status, version), isPlanned: true };
}

/** What an ARes with C or D adds, and what the ACS keeps for the challenge. */
export interface Invitation {
  fields: Fields;
  screens: Screen[];
  app?: AppSession;
  acsQuery?: string;
}

async function invite(attempt: Purchase, areq: Areq, baseUrl: string, pki: Pki): Promise<Invitation> {
  const scenario = scenarioOf(attempt);
  const screens = screensOf(scenario);
  const isMandated = textsOf(areq.fields, "threeDSRequestorChallengeInd").includes("04");
  const common = { acsChallengeMandated: isMandated ? "Y" : "N", ...authenticationOf(screens, areq.version) };
  if (areq.fields.deviceChannel === DEVICE_CHANNELS.app) {
    const inApp = await inviteApp(scenario, areq, acsUrlFor(baseUrl, APP_ACS_PATH, attempt.id), pki);
    if (inApp.app && scenario.challenge?.appSwitch)
      inApp.app.bankAppUrl = acsUrlFor(baseUrl, BANK_APP_PATH, attempt.id);
    return { ...inApp, fields: { ...common, ...inApp.fields } };
  }
  const origin = scenario.browser?.newOrigin ? atNewOrigin(baseUrl, attempt.id) : baseUrl;
  const url = acsUrlFor(origin, BROWSER_ACS_PATH, attempt.id);
  const acsQuery = scenario.ares?.longAcsUrl ? longQueryFor(url) : undefined;
  return {
    fields: { ...common, acsURL: acsQuery ? `${url}?${acsQuery}` : url },
    acsQuery,
    screens: screens.map((screen) => (screen === "html" ? "code" : screen)),
  };
}

const cardholderInfoIn = (version: Version, text: string): Fields => ({
  cardholderInfo: isAtLeast(version, "2.3.1") ? { text } : text,
});

function decouple(version: Version): Invitation {
  const fields = {
    acsChallengeMandated: "N",
    acsDecConInd: "Y",
    ...cardholderInfoIn(version, DECOUPLED_TEXT),
    ...authenticationOf("decoupled", version),
  };
  return { fields, screens: [] };
}

export async function answerAreq(attempt: Purchase, areq: Areq, baseUrl: string, pki: Pki): Promise<AcsAnswer> {
  const { version, card } = areq;
  const scenario = scenarioOf(attempt);
  const { status, reason, isPlanned, finding } = decide(scenario, areq);
  const accepted = Object.assign(beginTransaction(attempt, areq), {
    value: newValue(scenario, status, card),
    ares: { status, isPlanned },
  });
  const invitation =
    status === "C" ? await invite(attempt, areq, baseUrl, pki) : status === "D" ? decouple(version) : undefined;
  if (scenario.challenge?.fault === "rreq-no-certificate" && !canShowCertificate(accepted))
    attempt.skipReason = NEEDS_HTTPS;
  if (status === "D") accepted.transaction.acsDecConInd = "Y";
  const info = isPlanned ? scenario.ares?.cardholderInfo : undefined;
  const isLatestApp = areq.fields.deviceChannel === DEVICE_CHANNELS.app && isAtLeast(version, "2.3.1");
  return {
    ares: {
      messageType: "ARes",
      messageVersion: version,
      ...idsOf(accepted.transaction),
      dsReferenceNumber: DS_REFERENCE,
      acsReferenceNumber: ACS_REFERENCE,
      transStatus: status,
      transStatusReason: reason,
      ...proofOf(status, schemeNameFor(scenario, card), accepted.value),
      ...(isLatestApp && {
        deviceInfoRecognisedVersion: DEVICE_DATA_VERSION,
        threeDSRequestorAppURLInd: invitation?.app?.bankAppUrl ? "Y" : "N",
      }),
      ...invitation?.fields,
      ...(info && cardholderInfoIn(version, info)),
    },
    state: invitation
      ? {
          phase: "challenge",
          ...accepted,
          screens: invitation.screens,
          app: invitation.app,
          acsQuery: invitation.acsQuery,
        }
      : { phase: "answered", ...accepted },
    findings: finding ? [finding] : [],
  };
}

/** Starts the ACS's timer as an ARes with C or D leaves. */
export function awaitCardholder(attempt: Purchase): void {
  const { state } = attempt;
  if (state.phase !== "challenge") return;
  const scenario = scenarioOf(attempt);
  const { creqSeconds = SECONDS.creq, seconds = DECOUPLED_SECONDS } = scenario.challenge ?? {};
  const longest = Number(state.transaction.threeDSRequestorDecMaxTime) * 60;
  if (state.ares.status === "D") waitFor(attempt, "decoupled", Math.min(seconds, longest));
  else waitFor(attempt, goesOn(scenario) ? "creq" : "no-creq", creqSeconds);
}
