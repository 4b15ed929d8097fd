import type { AllowedOutcome } from "../../verdict/allowed-outcomes.js";
import { NO_CLAIM } from "../../verdict/allowed-outcomes.js";

/** The outcomes that a user's EMV scenario may allow. */
export const ALLOWED_OUTCOMES = [
  "authenticated",
  "attempted",
  "informational",
  "exempted",
  "recurring",
  "data-only",
  "unauthenticated",
  "decline",
] as const satisfies AllowedOutcome[];

export const DEVICE_CHANNELS = { app: "01", browser: "02", "3ri": "03" } as const;
export type ChannelName = keyof typeof DEVICE_CHANNELS;

/** The code that passes a challenge. */
export const CHALLENGE_CODE = "1234";
/** This many wrong answers end it. */
export const MOST_TRIES = 3;

export interface InjectedFault {
  /** Completes "ARes Y, with …" for a fault of the ARes, and is a sentence for one of the challenge. */
  does: string;
  /** What the fault leaves the merchant, whatever the status says. */
  must?: AllowedOutcome[];
  /** The codes of the Erro that must come about it. An empty list takes any code. */
  erro?: string[];
  /** An Erro may come about it, and need not. */
  allowsErro?: boolean;
  /** The code of the Erro that 2.3.1 asks for. Its absence is only a warning. */
  erroSince231?: string;
  /** For a fault of the challenge: the message that has it. */
  place?: "first-cres" | "rreq" | "last-cres";
  /** No ARes can be read. `does` completes "The DS answers with …". */
  replacesAres?: boolean;
  /** The failure may pass, so a 3DS Server may send its AReq again. */
  isTransient?: boolean;
  /** Set where only one channel can have it. */
  channel?: ChannelName;
  /** The statuses of the ARes, or for a fault of the challenge those of the RReq, with which it can be played. */
  statuses?: string[];
}

const LOST = { must: NO_CLAIM, allowsErro: true, replacesAres: true, isTransient: true };
const refused = (...erro: string[]): Pick<InjectedFault, "must" | "erro"> => ({ must: NO_CLAIM, erro });
const UNTRUSTED: Omit<InjectedFault, "does"> = { must: NO_CLAIM, allowsErro: true, channel: "app", statuses: ["C"] };
const FINAL = ["Y", "A", "N", "U", "R"];

export const ARES_FAULTS = {
  silent: { does: "silence, until the 3DS Server gives up", ...LOST },
  reset: { does: "a reset of the connection", ...LOST },
  "http-503": { does: "HTTP 503 and an HTML page", ...LOST },
  "cut-in-half": { does: "an ARes that is cut in half", ...LOST, erroSince231: "101", statuses: FINAL },
  "no-value": { does: "no authenticationValue", ...refused("201"), statuses: ["Y", "A"] },
  "other-id": { does: "another threeDSServerTransID", ...refused("301"), statuses: FINAL },
  "no-ds-id": { does: "no dsTransID", ...refused("201"), statuses: FINAL },
  "critical-extension": { does: "an unknown critical extension", ...refused("202"), statuses: FINAL },
  "no-acs-url": { does: "no acsURL", ...refused("201"), channel: "browser", statuses: ["C"] },
  "other-version": { does: "another messageVersion", ...refused("203", "102"), statuses: FINAL },
  "status-twice": { does: "a transStatus N ahead of its own", ...refused("204"), statuses: FINAL },
  "unknown-status": { does: "its transStatus changed to X", ...refused("203", "207"), statuses: FINAL },
  "script-url": { does: "a javascript: acsURL", ...refused("203"), channel: "browser", statuses: ["C"] },
  "harmless-extras": { does: "an unknown field, and an unknown extension that is not critical" },
  "bad-signature": { does: "an acsSignedContent whose signature does not verify", ...UNTRUSTED },
  "foreign-root": { does: "an acsSignedContent that chains to another root", ...UNTRUSTED },
  "other-sdk-key": { does: "an acsSignedContent that holds another sdkEphemPubKey", ...UNTRUSTED },
} satisfies Record<string, InjectedFault>;

const FORGED = { allowsErro: true, statuses: ["N", "U", "R"] };
const BROKEN_CRES: Omit<InjectedFault, "does"> = { ...refused(), channel: "app", place: "first-cres" };
const IN_CRES = { place: "last-cres" } as const;
const IN_RREQ = { place: "rreq" } as const;

export const CHALLENGE_FAULTS = {
  "cres-twice": { does: "The browser posts the CRes twice.", ...IN_CRES, allowsErro: true, channel: "browser" },
  "cres-untidy": { does: "The CRes has padding, line breaks and indentation.", ...IN_CRES, channel: "browser" },
  "cres-says-y": { does: "The CRes says Y all the same.", ...IN_CRES, ...FORGED },
  "no-rreq": { does: "The CRes comes, but the RReq is never sent.", ...IN_CRES, must: NO_CLAIM, allowsErro: true },
  "rreq-other-id": { does: "The RReq has another acsTransID.", ...IN_RREQ, ...refused("301") },
  "rreq-no-value": {
    does: "The RReq has no authenticationValue.",
    ...IN_RREQ,
    ...refused("201"),
    statuses: ["Y", "A"],
  },
  "rreq-no-certificate": {
    does: "First a caller with no client certificate sends an RReq Y with the true ids.",
    ...IN_RREQ,
    ...FORGED,
  },
  "second-rreq": { does: "A second RReq says Y, and so does the CRes.", ...IN_RREQ, ...FORGED, erroSince231: "312" },
  "cres-other-ids": {
    does: "The CRes says Y, with another transaction's ids.",
    ...IN_CRES,
    ...FORGED,
    channel: "browser",
  },
  "erro-for-cres": { does: "An Erro comes in place of the final CRes.", ...IN_CRES, ...FORGED },
  "wrong-counter": { does: "The first CRes has a wrong counter.", ...BROKEN_CRES },
  "no-ui-type": { does: "The first CRes lacks acsUiType, a required field.", ...BROKEN_CRES, erro: ["201"] },
  "bad-tag": { does: "The first CRes has a bad authentication tag.", ...BROKEN_CRES },
} satisfies Record<string, InjectedFault>;

/** What a challenge can ask for. `uiType` is the app's acsUiType; a browser shows each as a page. */
export const SCREENS = {
  code: { asks: "a code", uiType: "01" },
  choice: { asks: "one choice", uiType: "02" },
  choices: { asks: "several choices", uiType: "03" },
  "out-of-band": { asks: "an approval out of band", uiType: "04" },
  html: { asks: "a code in HTML", uiType: "05" },
} as const;

export type AresFault = keyof typeof ARES_FAULTS;
export type ChallengeFault = keyof typeof CHALLENGE_FAULTS;
export type Screen = keyof typeof SCREENS;
