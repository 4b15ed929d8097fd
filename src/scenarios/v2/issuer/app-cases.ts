// The plan emv-acs-app: the simulator is the SDK. It needs no browser.
import { isAtLeast, type Version } from "../../../protocol/v2/versions.js";
import type { AcsPurchase, CardholderStep, EmvAcsRow, ExpectedResult, Planning } from "./acs-case.js";
import { CANNOT_PAY, FRAUD } from "./browser-cases.js";
import {
  cancels,
  challenge,
  frictionless,
  NEVER_PASSED,
  NOT_AUTHENTICATED,
  outOfBand,
  PASSED,
  passes,
  runsOutOfTries,
  secondTry,
} from "./purchases.js";

const FORGED = "A CReq that was forged or replayed can authenticate.";
const SOUND =
  "Send sound acsSignedContent, screens, counters and IVs; an RReq with Y; and a last CRes with nothing more.";

const COORDINATE = Buffer.alloc(32, 1).toString("base64url");
const OFF_THE_CURVE = { kty: "EC", crv: "P-256", x: COORDINATE, y: COORDINATE };

const refusedCreq = (step: CardholderStep, codes: string[], result: ExpectedResult = NEVER_PASSED): AcsPurchase =>
  challenge(["open", step], result, { title: step.replace("-", " "), sdk: { erro: { codes } } });

const afterErro = (version: Version, cancel: "09" | "10"): ExpectedResult => ({
  statuses: "U",
  should: { challengeCancel: isAtLeast(version, "2.3.1") ? cancel : "06" },
});

const askedAgain = (step: CardholderStep, title: string): AcsPurchase =>
  challenge(["open", step, "right-code"], PASSED, { title, sdk: { screens: "native" } });

/** An ACS may count no entry as a try. */
const NO_ENTRY_ON_LAST_TRY: AcsPurchase = challenge(
  ["open", "empty-code", "cancel"],
  { statuses: NOT_AUTHENTICATED, cres: "required" },
  { title: "no entry", sdk: { screens: "native" }, leastSteps: 2 },
);

const ROWS: EmvAcsRow[] = [
  {
    id: "EA-70",
    title: "Frictionless in an app",
    does: "Sends an app's AReq with the frictionless card.",
    must: "Answer Y, with the sdkTransID.",
    harm: "No purchase in an app succeeds.",
    req: "31, 212",
    purchases: () => [frictionless()],
  },
  {
    id: "EA-71",
    title: "The right code, under A128CBC-HS256",
    does: "Enters the right code, and encrypts with A128CBC-HS256.",
    must: SOUND,
    harm: CANNOT_PAY,
    req: "61, 66",
    purchases: () => [passes()],
  },
  {
    id: "EA-72",
    title: "The right code, under A128GCM",
    does: "Enters the right code, and encrypts with A128GCM.",
    must: SOUND,
    harm: CANNOT_PAY,
    req: "61, 66",
    purchases: () => [passes({ sdk: { enc: "A128GCM" } })],
  },
  {
    id: "EA-73",
    title: "A new key for each challenge",
    does: "Opens and cancels two challenges.",
    must: "Send a new acsEphemPubKey for each.",
    harm: "One stolen key opens every challenge that was recorded.",
    purchases: () => [cancels(), cancels()],
  },
  {
    id: "EA-74",
    title: "An SDK with only native screens",
    does: "Offers only native screens.",
    must: "Send only native screens.",
    harm: CANNOT_PAY,
    req: "32, 342",
    purchases: () => [passes({ sdk: { screens: "native" } })],
  },
  {
    id: "EA-75",
    title: "An SDK with only HTML screens",
    does: "Offers only HTML screens.",
    must: "Send only HTML screens. The HTML must load nothing from outside, and have a form that the SDK can send.",
    harm: CANNOT_PAY,
    req: "32, 342",
    purchases: () => [passes({ sdk: { screens: "html" } })],
  },
  {
    id: "EA-76",
    title: "Wrong codes in an app",
    does: "Enters a wrong code and then the right one. In a second purchase, enters as many wrong codes as the profile's tries.",
    must: "End the first with Y, and the second with N.",
    harm: "One slip of the finger loses the sale, or a code can be guessed.",
    req: "61",
    purchases: ({ issuer: { tries } }) => [...(tries > 1 ? [secondTry()] : []), runsOutOfTries(tries)],
  },
  {
    id: "EA-77",
    title: "Resend, and no entry",
    does: "Asks for the code again, and in a second purchase submits the screen with no entry.",
    must: "Show a screen again. With only one try, no entry may also end with N.",
    harm: "A cardholder whose code did not come cannot pay, or one with no code can.",
    needs: { features: ["resend"] },
    purchases: ({ issuer: { tries } }) => [
      askedAgain("resend", "resend"),
      tries > 1 ? askedAgain("empty-code", "no entry") : NO_ENTRY_ON_LAST_TRY,
    ],
  },
  {
    id: "EA-78",
    title: "Cancel in an app",
    does: "Cancels the challenge.",
    must: "Send an RReq with challengeCancel 01, and a last CRes.",
    harm: "The merchant cannot tell a shopper who left from one who failed.",
    req: "64, 310",
    purchases: () => [cancels()],
  },
  {
    id: "EA-79",
    title: "Out of band in an app",
    does: "Continues before the cardholder has answered in the banking app. Approves in the app in a second purchase, and denies in a third.",
    must: "Give no Y before the answer, Y after the approval, and N after the denial.",
    harm: FRAUD,
    req: "399, 400",
    needs: { card: "outOfBand", approval: true },
    purchases: () => outOfBand(),
  },
  {
    id: "EA-80",
    title: "A CReq that does not decrypt",
    does: "Sends the right code under a bad authentication tag, and under another key.",
    must: "Answer with Erro 302, and give no Y.",
    harm: FORGED,
    purchases: () => [refusedCreq("bad-tag", ["302"]), refusedCreq("other-key", ["302"])],
  },
  {
    id: "EA-81",
    title: "A wrong counter",
    does: "Sends the right code with a counter that runs ahead, and with one that was used.",
    must: "Answer with an Erro, and give no Y.",
    harm: FORGED,
    purchases: () => [refusedCreq("skipped-counter", []), refusedCreq("replayed-counter", [])],
  },
  {
    id: "EA-82",
    title: "A CReq with a field missing",
    does: "Sends the right code with no sdkTransID.",
    must: "Answer with Erro 201, and send an RReq with U.",
    harm: "The merchant waits for a result that never comes, or gets one from a broken exchange.",
    req: "66",
    purchases: ({ version }) => [refusedCreq("missing-field", ["201"], afterErro(version, "10"))],
  },
  {
    id: "EA-83",
    title: "An Erro from the SDK",
    does: "Answers the first screen with an Erro.",
    must: "Send an RReq with U.",
    harm: "The merchant waits for a result that never comes.",
    req: "66",
    purchases: ({ version }) => [challenge(["open", "sdk-erro"], afterErro(version, "09"))],
  },
  {
    id: "EA-84",
    title: "An SDK key that is off the curve",
    does: "Sends an sdkEphemPubKey that is no point on P-256.",
    must: "Send no acsSignedContent.",
    harm: "A point off the curve can draw out the ACS's private key.",
    purchases: () => [
      cancels({ title: "a valid key" }),
      {
        title: "a key off the curve",
        card: "challenge",
        fields: { sdkEphemPubKey: OFF_THE_CURVE },
        answer: { statuses: NOT_AUTHENTICATED, erro: { codes: [] } },
      },
    ],
  },
];

export function inApp(row: EmvAcsRow): EmvAcsRow {
  const purchases = (planning: Planning): AcsPurchase[] =>
    row.purchases(planning).map((each) => ({ ...each, channel: "app" }));
  return { ...row, needs: { ...row.needs, features: ["app", ...(row.needs?.features ?? [])] }, purchases };
}

export const APP_ROWS: EmvAcsRow[] = ROWS.map(inApp);
