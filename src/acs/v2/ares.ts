import { baseUrlOf } from "../../http/addresses.js";
import { passesLuhn } from "../../masking/card-numbers.js";
import { type Fields, idsOf, textsOf } from "../../protocol/v2/message.js";
import { isAtLeast, type Version } from "../../protocol/v2/versions.js";
import { proofOf } from "../../purchase/v2/authentication-value.js";
import { reasonFor, reasonWithin } from "../../purchase/v2/challenge-results.js";
import { type Purchase, scenarioOf, versionOf } from "../../purchase/v2/purchase.js";
import { authenticationOf } from "../../purchase/v2/rendering.js";
import { APP_ACS_PATH, acsUrlFor, BROWSER_ACS_PATH } from "../../purchase/v2/urls.js";
import { DEVICE_CHANNELS } from "../../scenarios/v2/faults.js";
import { type AresStatus, type EmvScenario, screensOf } from "../../scenarios/v2/scenario.js";
import { UNLISTED } from "../../scenarios/v2/table.js";
import { inviteApp } from "../../ds/v2/app.js";
import { DS_REFERENCE, type Request } from "../../ds/v2/request.js";

const ACS_REFERENCE = "PIT_SIMULATOR_ACS";
const DEVICE_DATA_VERSION = "1.6";
const DECOUPLED_TEXT = "Open your bank's app to approve this payment.";
/** The challenge indicators after which an ARes may have I. */
const INFORMATIONAL = ["05", "06", "07"];

export interface Decision {
  status: AresStatus;
  reason?: string;
  /** Whether this is the scenario's own answer, so that its faults apply. */
  isPlanned: boolean;
}

export function decide(scenario: EmvScenario, areq: Fields, version: Version, card: string): Decision {
  if (scenario === UNLISTED && !passesLuhn(card)) return { status: "N", reason: "06", isPlanned: false };
  const { status = "Y", reason } = scenario.ares ?? {};
  const allowsI = textsOf(areq, "threeDSRequestorChallengeInd").some((each) => INFORMATIONAL.includes(each));
  if (status === "I" && !allowsI) return { status: "Y", isPlanned: false };
  return { status, reason: reasonWithin(version, reason) ?? reasonFor(status, version), isPlanned: true };
}

async function invitation(request: Request, attempt: Purchase): Promise<Fields> {
  const { simulator, call, reading } = request;
  const baseUrl = baseUrlOf(simulator.settings, call.raw);
  const screens = screensOf(scenarioOf(attempt));
  const isMandated = textsOf(reading.fields, "threeDSRequestorChallengeInd").includes("04");
  const common = { acsChallengeMandated: isMandated ? "Y" : "N", ...authenticationOf(screens, versionOf(attempt)) };
  if (reading.fields.deviceChannel === DEVICE_CHANNELS.app)
    return { ...common, ...(await inviteApp(request, attempt, acsUrlFor(baseUrl, APP_ACS_PATH, attempt.id))) };
  attempt.state.screens = screens.map((screen) => (screen === "html" ? "code" : screen));
  return { ...common, acsURL: acsUrlFor(baseUrl, BROWSER_ACS_PATH, attempt.id) };
}

function decoupling(version: Version): Fields {
  const cardholderInfo = isAtLeast(version, "2.3.1") ? { text: DECOUPLED_TEXT } : DECOUPLED_TEXT;
  return { acsChallengeMandated: "N", acsDecConInd: "Y", cardholderInfo, ...authenticationOf("decoupled", version) };
}

/** A sound ARes. */
export async function aresFor(request: Request, attempt: Purchase, { status, reason }: Decision): Promise<Fields> {
  const { transaction } = attempt.state;
  const version = versionOf(attempt);
  const isLatestApp = transaction.deviceChannel === DEVICE_CHANNELS.app && isAtLeast(version, "2.3.1");
  return {
    messageType: "ARes",
    messageVersion: version,
    ...idsOf(transaction),
    dsReferenceNumber: DS_REFERENCE,
    acsReferenceNumber: ACS_REFERENCE,
    transStatus: status,
    transStatusReason: reason,
    ...proofOf(attempt, status),
    ...(isLatestApp && { deviceInfoRecognisedVersion: DEVICE_DATA_VERSION, threeDSRequestorAppURLInd: "N" }),
    ...(status === "C" && (await invitation(request, attempt))),
    ...(status === "D" && decoupling(version)),
  };
}
