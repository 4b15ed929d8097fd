import { error, type Finding, isError, NOTHING, warning } from "../../common/finding.js";
import { type Call, queryValue } from "../../http/call.js";
import type { Simulator } from "../../http/simulator.js";
import type { Masker } from "../../masking/masker.js";
import type { Reading } from "../../protocol/v1/read.js";
import { MORE_PARAMETERS, REFERENCE, referenceFor } from "../../purchase/v1/acs-url.js";
import { dialogOf, isInvited, type Purchase, scenarioOf } from "../../purchase/v1/purchase.js";
import type { Attempt } from "../../verdict/attempt.js";
import { latestKey } from "../../verdict/attempt.js";
import { UNMATCHED } from "../../verdict/case.js";
import { checkFraming } from "./framing.js";

interface Arrival {
  call: Call;
  reading: Reading;
  digest: string;
  attempt: Attempt<Purchase>;
  masker: Masker;
}

type Check = (arrival: Arrival) => Finding | false | undefined;

const SAME_PAREQ = warning("pareq.repeated", "PaReq", {
  message: "The same PaReq was posted again, as a reload does. It got the same answer.",
  actual: "the same PaReq twice",
  expected: "one post",
  fix: "If nobody reloaded the page, look for a form that is submitted twice.",
});

const accountIsKnown: Check = ({ attempt, reading }) =>
  attempt.caseId === UNMATCHED &&
  reading.message &&
  error("pareq.unknown", "PAReq.CH.acctID", {
    message: "The acctID is not one that a VERes of this simulator gave, or its attempt was deleted.",
    actual: reading.message.text("CH.acctID") ?? NOTHING,
    expected: "the acctID of the VERes",
    fix: "Send a VEReq first, and copy the acctID from its VERes. It is never the card number.",
  });

const pareqWasInvited: Check = ({ attempt }) =>
  attempt.caseId !== UNMATCHED &&
  !isInvited(attempt) &&
  error("pareq.uninvited", "PaReq", {
    message: "A PAReq came, although the DS gave no valid VERes Y for this purchase.",
    actual: "a PAReq",
    expected: "no PAReq",
    fix: "Check the whole VERes (enrolled, syntax, Message id, critical extensions), and end authentication if it fails.",
  });

function repeats(path: string, source: string, earlier: (attempt: Attempt<Purchase>) => string | undefined): Check {
  return ({ attempt, reading, masker }) => {
    const field = `PAReq.${path}`;
    const [actual, expected] = [reading.message?.text(path), earlier(attempt)];
    if (actual === undefined || expected === undefined) return undefined;
    if (actual === expected || masker.identifier(actual) === expected) return undefined;
    if (reading.findings.some((finding) => finding.field === field && isError(finding))) return undefined;
    const fix = `Copy the value from the ${source} of this purchase, character for character.`;
    return error("pareq.mismatch", field, { message: `${field} is not that of the ${source}.`, actual, expected, fix });
  };
}

const versionIsTheVereqs: Check = ({ attempt, reading }) => {
  const [actual, expected] = [reading.message?.text("version"), attempt.state.version];
  if (!actual || !expected || reading.message?.version === expected) return undefined;
  if (reading.findings.some((finding) => finding.field === "PAReq.version")) return undefined;
  return warning("pareq.version", "PAReq.version", {
    message: "The PAReq is in another version than its VEReq.",
    actual,
    expected,
    fix: "Use one version for the whole purchase: the one that the VERes gives.",
  });
};

const largeUrlIsWhole: Check = ({ call, attempt }) => {
  const scenario = scenarioOf(attempt);
  if (!scenario.ds?.largeUrl) return undefined;
  const [actual = "", expected] = [queryValue(call, REFERENCE), referenceFor(scenario, attempt.id)];
  if (actual === expected) return undefined;
  return error("url.changed", "VERes.url", {
    message: "The ACS URL did not arrive whole.",
    actual: `a parameter of ${actual.length} characters${actual.length === expected.length ? ", changed" : ""}`,
    expected: `the parameter of ${expected.length} characters that the VERes gave`,
    fix: "Post the form to the url exactly as the VERes gives it. Look for a length limit where it is stored.",
  });
};

const parametersAreWhole: Check = ({ call, attempt }) => {
  if (!scenarioOf(attempt).ds?.ampersandUrl) return undefined;
  if (Object.entries(MORE_PARAMETERS).every(([name, value]) => queryValue(call, name) === value)) return undefined;
  const why = { actual: call.url, expected: `a URL that ends in &${new URLSearchParams(MORE_PARAMETERS)}` };
  if (/(&|%26)amp(;|%3B)/i.test(call.url)) {
    return error("url.undecoded", "VERes.url", {
      ...why,
      message: "The ACS URL arrived with &amp; where it has &.",
      fix: "Read the url with an XML parser, and escape it exactly once when you write it into HTML.",
    });
  }
  return error("url.changed", "VERes.url", {
    ...why,
    message: "The ACS URL arrived cut or changed at its &.",
    fix: "Take the whole text of the url element, and URL-encode it wherever it travels as a parameter.",
  });
};

const isTheOnlyPareq: Check = ({ attempt, digest }) => {
  const dialog = dialogOf(attempt);
  if (!dialog) return undefined;
  // Going back or reloading may well post it again.
  if (dialog.digest === digest) return !scenarioOf(attempt).page?.afterPaying && SAME_PAREQ;
  return error("pareq.second", "PAReq.CH.acctID", {
    message: "A second, different PAReq came for one VERes.",
    actual: "an acctID that was used before",
    expected: "one PAReq for each VERes",
    fix: "Begin every purchase with a VEReq of its own, and do not cache the VERes.",
  });
};

const CHECKS: Check[] = [
  accountIsKnown,
  pareqWasInvited,
  repeats("CH.acctID", "VERes", ({ id, caseId }) => (caseId === UNMATCHED ? undefined : id)),
  repeats("Merchant.acqBIN", "VEReq", ({ state }) => state.acqBIN),
  repeats("Merchant.merID", "VEReq", ({ state }) => state.merID),
  versionIsTheVereqs,
  ({ call, attempt }) => checkFraming(call, scenarioOf(attempt)),
  largeUrlIsWhole,
  parametersAreWhole,
  isTheOnlyPareq,
];

/** Holds a PAReq against the earlier messages of its attempt. */
export function checkPareq(arrival: Arrival): Finding[] {
  return CHECKS.flatMap((check) => check(arrival) || []);
}

/** Call it with no wait before the attempt is saved, or two purchases could both be the first. */
export function checkXidIsNew({ log }: Simulator, attempt: Attempt): Finding[] {
  const [{ id, run }, xid] = [attempt, latestKey(attempt, "xid")];
  const others = xid ? log.attempts.withKey("xid", xid, run) : [];
  const [earlier] = others;
  // An attempt that already has this xid was judged when it got it.
  if (!xid || !earlier || others.some((other) => other.id === id)) return [];
  return [
    error("pareq.xid-reused", "PAReq.Purchase.xid", {
      message: `This xid was used before in the run, by an attempt of ${earlier.caseId}.`,
      actual: xid,
      expected: "a new xid for each purchase",
      fix: "Make the xid from 20 fresh random bytes.",
    }),
  ];
}
