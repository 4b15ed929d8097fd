// Everything that a case can expect. The names are stored in the log, and the API gives them as `awaits`.

export interface ExpectationInfo {
  /** Completes "Waiting for …". */
  what: string;
  /** The usual reasons why it is not met. */
  causes: readonly string[];
  /** What the API's `awaits` says, where an earlier release had another name. */
  awaitedAs?: string;
}

const IN_V1 = {
  crreq: { what: "a valid CRReq", causes: [] },
  vereq: { what: "a valid VEReq", causes: [] },
  "planned-veres": {
    what: "the DS's answer that the case is about, sent to the MPI",
    causes: ["The MPI had closed its connection before the answer left."],
  },
  fallback: {
    what: "the same request at the live DS URL",
    causes: ["The MPI has no secondary DS URL, or does not try it when the connection drops."],
  },
  "hang-up": {
    what: "the MPI to give up on the silent DS",
    causes: ["The MPI's timer is still running.", "The simulator was stopped before the MPI gave up."],
  },
  "slow-answer": {
    what: "the DS's delayed answer to leave",
    causes: ["The scenario's delay is still running.", "The simulator was stopped during the delay."],
  },
  pareq: {
    what: "the browser to post the PAReq to the ACS",
    causes: [
      "The MPI refused the VERes: look at its own log.",
      "The browser cannot reach the ACS URL in the VERes. In Docker or behind a proxy, set --public-url.",
      "The browser does not trust the simulator's TLS certificate, or blocks an http frame in an https page.",
    ],
  },
  cardholder: {
    what: "the cardholder to finish on the ACS's page",
    causes: ["The page is still open, or was closed.", "The frame is hidden, or the page was refused in a frame."],
  },
  "planned-pares": {
    what: "the ACS's answer that the case is about, sent to the browser",
    causes: ["The cardholder cancelled or failed the password, so the PARes that this case is about was never sent."],
    awaitedAs: "another-try",
  },
  veres: { what: "the ACS's answer to the VEReq", causes: [] },
  refusal: { what: "the ACS to refuse this DS, and to serve a valid one", causes: [] },
  "weak-browser": {
    what: "a browser with only 40-bit ciphers",
    causes: [
      "No current browser has such ciphers, and the simulator cannot see which ones a browser offers to the ACS.",
    ],
  },
  "send-pareq": {
    what: "the tester to send the PAReq",
    causes: ["The Review VERes/PAReq page is still open, or was left."],
  },
  pares: {
    what: "the ACS to send the browser back with a PARes",
    causes: [
      "The cardholder has not finished on the ACS's pages.",
      "The browser cannot reach the url in the VERes, or the TermUrl.",
      "The ACS showed an error page instead of posting an Error to TermUrl.",
    ],
  },
  pages: {
    what: "the tester's browser to report on the ACS's pages",
    causes: ["pit test-acs was stopped during the case."],
  },
  patransreq: {
    what: "the ACS to send its PATransReq to the AHS",
    causes: [
      "The ACS has another AHS URL, or sends its history in batches.",
      "The ACS does not trust the simulator's TLS CA.",
    ],
  },
  vcms: {
    what: "the tester to submit the CAVV to the simulated VCMS",
    causes: ["Submit to VCMS was not pressed yet."],
  },
} satisfies Record<string, ExpectationInfo>;

const IN_EMV = {
  preq: { what: "a valid PReq", causes: [] },
  method: {
    what: "the 3DS Method, and a threeDSCompInd that tells what came of it",
    causes: ["The browser did not reach the Method URL, or the Method's notification did not reach the shop."],
  },
  "planned-ares": {
    what: "the DS's answer that the case is about, sent to the 3DS Server",
    causes: [
      "The AReq did not allow that answer. An ARes with I needs threeDSRequestorChallengeInd 05, 06 or 07.",
      "The 3DS Server had closed its connection before the answer left.",
    ],
  },
  "no-creq": {
    what: "the SDK to send no CReq after an ARes that it must not trust",
    causes: ["The ACS's wait for a CReq is still running."],
    awaitedAs: "creq",
  },
  "full-preq": {
    what: "a PReq with no serialNum, after Erro 307",
    causes: ["The 3DS Server does not load every range again when its serial number is refused."],
  },
  "serial-back": {
    what: "a PReq with the serialNum of the large PRes",
    causes: ["The 3DS Server has not refreshed its ranges yet.", "It could not read or store a PRes of this size."],
  },
  "last-serial": {
    what: "a PReq with the serialNum of the last PRes",
    causes: ["The 3DS Server does not store the serialNum of a PRes with changes."],
  },
  areq: {
    what: "a valid AReq, with the id of any Method before it",
    causes: ["The checkout was left after the Method.", "The 3DS Server made a new id for the AReq."],
  },
  "late-ares": {
    what: "the DS's delayed answer to leave",
    causes: ["The scenario's delay is still running.", "The simulator was stopped during the delay."],
  },
  "give-up": {
    what: "the 3DS Server to give up on the silent DS",
    causes: ["Its timer is still running.", "The simulator was stopped before it gave up."],
  },
  erro: {
    what: "an Erro about the faulty message",
    causes: [
      "Check each reply, and post an Erro about a bad one: the 3DS Server to the DS URL, the SDK to the acsURL.",
      "The Erro must have the transaction's ids, or it cannot be matched.",
    ],
  },
  creq: {
    what: "the first CReq",
    causes: [
      "After an ARes with C, post the CReq to the acsURL within 30 s.",
      "If the browser or the phone cannot reach that URL, as in Docker or behind a proxy, set --public-url.",
      "A browser also blocks an http frame in an https page, and a TLS certificate that it does not trust.",
    ],
  },
  challenge: {
    what: "the cardholder to finish the challenge as the case says",
    causes: [
      "The challenge is still open, or was closed.",
      "Its frame is hidden.",
      "The cardholder did something else, or a timer ran out.",
    ],
  },
  decoupled: {
    what: "the result of the decoupled authentication",
    causes: ["The scenario's cardholder has not answered yet."],
  },
  rres: {
    what: "the 3DS Server to answer the RReq",
    causes: ["Answer the POST at threeDSServerURL with an RRes, before any slow work."],
  },
  "rreq-refusal": {
    what: "the 3DS Server to refuse an RReq that comes with no client certificate",
    causes: ["The simulator could not reach threeDSServerURL, or does not trust its TLS certificate."],
  },
  browser: {
    what: "the browser of pit test-merchant --profile to play what the case is about",
    causes: ["The case was played by hand or by a script, and the simulator cannot see what such a browser does."],
  },
  cres: {
    what: "the last message of the challenge, sent as the case says",
    causes: ["The browser or the SDK had closed its connection before that message left."],
  },
  "in-time": {
    what: "the simulator's answer to reach the peer before the peer's timer ran out",
    causes: ["The peer's timer is short, or the network is slow."],
  },
  "v1-fallback": {
    what: "the merchant to go on with a 1.0.2 VEReq for the same card",
    causes: ["The merchant has no fallback to 1.0.2, or sends its VEReq to another run."],
  },
} satisfies Record<string, ExpectationInfo>;

/** These concern the order, and have no timer: they stay open until the shop acts, or a tester ends the case. */
export const OF_THE_ORDER = {
  authorization: {
    what: "an authorization at the gateway",
    causes: [
      "This case needs the shop's own gateway call, at the acquirer URL of this run. An outcome cannot replace it.",
    ],
  },
  shown: {
    what: "word of whether the shop showed success or failure",
    causes: ['Have the command print {"shown": "success"} or {"shown": "failure"}, or send `shown` with an outcome.'],
  },
  "step-up": {
    what: "a new AReq with threeDSRequestorChallengeInd 04, after the soft decline",
    causes: ["On response code 1A, or Mastercard's 65, authenticate again with 04, and authorize with the new value."],
  },
  "later-charge": {
    what: "the merchant's later charge of the saved card",
    causes: [
      "Charge it by 3RI, or send the gateway an authorization that is marked as the merchant's and has no value.",
    ],
  },
} satisfies Record<string, ExpectationInfo>;

const OF_AN_EMV_ACS = {
  "acs-method": { what: "the ACS's 3DS Method to notify the merchant", causes: [] },
  "acs-answer": {
    what: "the ACS's answer to each AReq of the case, in each version",
    causes: ["Not every AReq of the case has been sent, or one was edited."],
  },
  "acs-steps": {
    what: "the cardholder to play each challenge as the case says",
    causes: ["A challenge is still open, or was never opened.", "The case can be played only by pit test-acs."],
  },
  "acs-rreq": {
    what: "the ACS's RReq",
    causes: ["The ACS cannot reach the AReq's dsURL, or does not trust the simulator's TLS CA."],
  },
  "acs-cres": {
    what: "the ACS's final CRes",
    causes: ["The cardholder has not finished, or the browser cannot reach the AReq's notificationURL."],
  },
  "acs-erro": { what: "the ACS's Erro about a faulty or missing message", causes: [] },
} satisfies Record<string, ExpectationInfo>;

const IN_BOTH = {
  ...OF_THE_ORDER,
  outcome: {
    what: "an outcome that can be judged",
    causes: ["The outcome named no transaction id, or the simulator was down during the purchase."],
  },
  message: { what: "a message with no error. It belongs to no case, so nothing else is expected", causes: [] },
  "earlier-load": { what: "a valid load of the card ranges, before the case was played", causes: [] },
  driver: { what: "the tester's driver to play the case", causes: [] },
  "earlier-release": { what: "what the earlier release that logged this attempt had checked", causes: [] },
} satisfies Record<string, ExpectationInfo>;

export type ExpectationName =
  keyof typeof IN_V1 | keyof typeof IN_EMV | keyof typeof OF_AN_EMV_ACS | keyof typeof IN_BOTH;

export const EXPECTATIONS: Record<ExpectationName, ExpectationInfo> = {
  ...IN_V1,
  ...IN_EMV,
  ...OF_AN_EMV_ACS,
  ...IN_BOTH,
};
