// The plan emv-acs-browser: Chromium shows the ACS in a frame on another site.

import { randomUUID } from "node:crypto";
import { isAtLeast } from "../../../protocol/v2/versions.js";
import { FULL_SCREEN, WINDOW_SIZES } from "../../../protocol/v2/window-sizes.js";
import type { AcsPurchase, BrowserOptions, EmvAcsRow, Planning } from "./acs-case.js";
import {
  ANY_STATUS,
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
  withIndicator,
} from "./purchases.js";

/** The id of an element that a merchant's name holds. A page that has the element did not escape the name. */
export const MARKUP_PROBE_ID = "pit-probe";

export const CANNOT_PAY = "The cardholder cannot finish the challenge, and the sale is lost.";
export const FRAUD = "Somebody who is not the cardholder is authenticated, at the issuer's risk.";

/** Shows that the browser can tell this ACS's challenge from a refusal. */
export const CHALLENGE_FIRST: AcsPurchase = cancels({ title: "a valid CReq" });

const inBrowser = (title: string, browser: BrowserOptions, more?: Partial<AcsPurchase>): AcsPurchase =>
  passes({ title, browser, ...more });

const faultyCreq = (title: string, creq: BrowserOptions["creq"]): AcsPurchase =>
  challenge(["open-refused"], NEVER_PASSED, { title, browser: { creq } });

function restrictedFrames({ version }: Planning): AcsPurchase[] {
  const isSandboxDue = isAtLeast(version, "2.3.1");
  return [
    // With warnings alone, an ACS whose pages never work would pass.
    ...(isSandboxDue ? [] : [passes({ title: "a plain frame" })]),
    inBrowser("a sandboxed frame", { isSandboxed: true }, { isAdvisory: !isSandboxDue }),
    inBrowser("no third-party cookies", { dropsCookies: true }, { isAdvisory: true }),
    inBrowser("no JavaScript", { hasNoScript: true }, { isAdvisory: true }),
  ];
}

function trustList({ version, nonce }: Planning): AcsPurchase[] {
  const listed = { [isAtLeast(version, "2.3.1") ? "trustListStatus" : "whiteListStatus"]: "Y" };
  // A merchant of its own, so that the trust changes no other purchase.
  const id = `trust-${version}-${nonce}`;
  const merchant = { acquirerMerchantID: id, threeDSRequestorID: id, merchantName: `Shop ${id}` };
  return [
    challenge(
      ["open", "trust", "right-code"],
      { ...PASSED, must: listed },
      { title: "indicator 09", fields: { ...merchant, ...withIndicator(version, "09") } },
    ),
    {
      title: "indicator 08",
      card: "challenge",
      fields: { ...merchant, ...withIndicator(version, "08") },
      answer: { statuses: ANY_STATUS, should: listed },
    },
  ];
}

export const BROWSER_ROWS: EmvAcsRow[] = [
  {
    id: "EA-50",
    title: "The 3DS Method",
    does: "Runs the Method in a hidden, sandboxed frame, with and without padding.",
    must: "Have the frame post the same threeDSServerTransID to the notification URL, and leave the page alone.",
    harm: "Every checkout waits for the Method's timeout, and the ACS learns nothing of the device.",
    req: "261, 263, 264",
    needs: { method: true },
    purchases: () =>
      [false, true].map((isPadded) =>
        frictionless({
          title: isPadded ? "padding" : "no padding",
          runsMethod: true,
          browser: { isPadded },
          fields: { threeDSCompInd: "Y" },
        }),
      ),
  },
  {
    id: "EA-51",
    title: "The right code",
    does: "Enters the right code.",
    must: "Send one RReq with Y, with its client certificate; wait for the RRes; then have the browser post a CRes with Y.",
    harm: CANNOT_PAY,
    req: "123, 128, 138",
    purchases: () => [passes()],
  },
  {
    id: "EA-52",
    title: "A wrong code, then the right one",
    does: "Enters a wrong code, and then the right one.",
    must: "End with Y.",
    harm: "One slip of the finger loses the sale.",
    req: "123",
    needs: { secondTry: true },
    purchases: () => [secondTry({ title: undefined })],
  },
  {
    id: "EA-53",
    title: "Wrong codes only",
    does: "Enters as many wrong codes as the profile's tries.",
    must: "End with N, in the RReq and in the CRes.",
    harm: FRAUD,
    req: "123",
    purchases: ({ issuer }) => [runsOutOfTries(issuer.tries, { title: undefined })],
  },
  {
    id: "EA-54",
    title: "An empty code",
    does: "Sends the form with no code, and cancels if it is asked again.",
    must: "End with any status but Y.",
    harm: FRAUD,
    req: "123",
    purchases: () => [
      challenge(["open", "empty-code", "cancel"], { statuses: NOT_AUTHENTICATED, cres: "required" }, { leastSteps: 2 }),
    ],
  },
  {
    id: "EA-55",
    title: "Cancel",
    does: "Cancels the challenge.",
    must: "End with N, and with challengeCancel 01 in the RReq.",
    harm: "The merchant cannot tell a shopper who left from one who failed.",
    req: "126",
    purchases: () => [cancels()],
  },
  {
    id: "EA-56",
    title: "Each window size",
    does: "Passes the challenge in a frame of each of the five sizes.",
    must: "Let itself be framed, and be usable. Sideways scrolling is a warning.",
    harm: CANNOT_PAY,
    req: "122, 177",
    purchases: () =>
      [...WINDOW_SIZES.keys(), FULL_SCREEN].map((windowSize) =>
        inBrowser(`challengeWindowSize ${windowSize}`, { windowSize, warnsOfWidth: true }),
      ),
  },
  {
    id: "EA-57",
    title: "A restricted frame",
    does: "Passes the challenge in the sandbox of 2.3.1, with no third-party cookies, and with no JavaScript.",
    must: "Finish. Only the sandbox is an error, and only in 2.3.1.",
    harm: CANNOT_PAY,
    req: "307, 324",
    purchases: restrictedFrames,
  },
  {
    id: "EA-58",
    title: "Session data and padding",
    does: "Sends threeDSSessionData of 1,024 characters, none, and both form fields with padding.",
    must: "Take each, and return threeDSSessionData as it came.",
    harm: "The merchant cannot find the order that a result belongs to.",
    req: "119, 139",
    purchases: () => [
      inBrowser("1,024 characters", { sessionData: "longest" }),
      inBrowser("no threeDSSessionData", { sessionData: "none" }),
      inBrowser("padding", { isPadded: true }),
    ],
  },
  {
    id: "EA-59",
    title: "What the pages show and send",
    does: "Reads the pages and the traffic, in the profile's currency and in yen. The merchant's name holds markup.",
    must: "Show the right amount, and the name as text. Keep the whole card number from the browser, and use only HTTPS.",
    harm: "The cardholder approves what they were not shown, or card data leaks.",
    purchases: () => {
      const merchantName = `Café & Söhne <i id="${MARKUP_PROBE_ID}">`;
      const yen = { purchaseCurrency: "392", purchaseExponent: "0" };
      return [
        inBrowser("the profile's currency", { readsPages: true }, { fields: { merchantName } }),
        inBrowser("yen", { readsPages: true }, { fields: { merchantName, ...yen } }),
      ];
    },
  },
  {
    id: "EA-60",
    title: "A faulty CReq",
    does: "Sends a CReq with a field missing, one of another version, and one with another threeDSServerTransID.",
    must: "Show no challenge, and give no Y.",
    harm: "A challenge can be opened for a transaction that the CReq does not belong to.",
    req: "320",
    purchases: ({ version }) => [
      CHALLENGE_FIRST,
      faultyCreq("no challengeWindowSize", { challengeWindowSize: undefined }),
      faultyCreq("another version", { messageVersion: version === "2.2.0" ? "2.1.0" : "2.2.0" }),
      faultyCreq("another threeDSServerTransID", { threeDSServerTransID: randomUUID() }),
    ],
  },
  {
    id: "EA-61",
    title: "A CReq after a frictionless ARes",
    does: "Sends a CReq for a purchase that the ARes has already decided.",
    must: "Show no challenge, and send no RReq.",
    harm: "One purchase gets two results.",
    req: "128",
    // Two challenges show whether the acsURL is the same for every transaction.
    purchases: () => [
      CHALLENGE_FIRST,
      cancels({ title: "a second valid CReq" }),
      frictionless({ title: "after Y", steps: ["open-refused"] }),
    ],
  },
  {
    id: "EA-62",
    title: "Messages that come twice",
    does: "Reloads in the challenge. After the end of another, sends its last form and its CReq again.",
    must: "Send one RReq for each purchase.",
    harm: "One purchase gets two results, and may be charged twice.",
    req: "128, 442",
    leavesOpen: "acs-code-after-end",
    purchases: () => [
      challenge(["open", "reload", "right-code"], { statuses: "YNU" }, { title: "a reload", leastSteps: 2 }),
      challenge(["open", "right-code", "repeat-form", "open-refused"], PASSED, { title: "after the end" }),
    ],
  },
  {
    id: "EA-63",
    title: "Two challenges at once",
    does: "Opens two challenges on one card in one browser. Cancels the older, and passes the newer.",
    must: "Give each its own result.",
    harm: "An answer for one purchase decides another.",
    overlaps: "challenges",
    purchases: () => [cancels({ title: "the older challenge" }), passes({ title: "the newer challenge" })],
  },
  {
    id: "EA-64",
    title: "A slow RRes",
    does: "Answers the RReq after 3 s.",
    must: "Wait for the RRes, and send the CRes only then.",
    harm: "The shopper is back before the merchant has the result, and the order is declined.",
    req: "241, 269",
    purchases: () => [passes({ rres: "late" })],
  },
  {
    id: "EA-65",
    title: "No good RRes",
    does: "Answers the RReq with an Erro, with an RRes that lacks a field, and not at all.",
    must: "Still send a CRes. Post an Erro to the DS for the last two.",
    harm: "The shopper is left in the frame, or the DS never learns that a result was lost.",
    req: "241, 242",
    purchases: () => [
      passes({ title: "an Erro for the RReq", rres: "erro" }),
      passes({ title: "an RRes with no resultsStatus", rres: "wrong" }),
      passes({ title: "no RRes", rres: "silence" }),
    ],
  },
  {
    id: "EA-66",
    title: "Out of band",
    does: "Continues before the cardholder has answered in the banking app. Approves in the app in a second purchase, and denies in a third.",
    must: "Give no Y before the answer, Y after the approval, and N after the denial.",
    harm: FRAUD,
    needs: { card: "outOfBand", approval: true },
    purchases: () => outOfBand(),
  },
  {
    id: "EA-67",
    title: "The trust list",
    does: "Sends indicator 09 and agrees to trust the merchant, and then sends 08.",
    must: "Give the status Y of the trust list in the RReq. A later ARes without it is a warning.",
    harm: "The merchant never learns that it may ask for the exemption.",
    needs: { features: ["trustList"], since: "2.2.0" },
    purchases: trustList,
  },
];
