// The outcome judge of both protocols: what the merchant did, held against what the simulator had told it.

import { type Finding, NOTHING, warning } from "../common/finding.js";
import { isSameCard } from "../masking/masker.js";
import type { ProtocolId } from "../protocol/protocol.js";
import type { Scheme } from "../schemes/schemes.js";
import { type AllowedOutcome, describeOutcomes, eciFor, mayCarryProof, needsProof } from "./allowed-outcomes.js";
import { type Attempt, latestKey } from "./attempt.js";
import { impactOfEci, wrongOutcome } from "./business-impact.js";
import { isKnownAsPaid } from "./ledger.js";
import type { AmountRules } from "./money.js";

/** What the merchant sent to its acquirer, or its decision to send nothing. Values are in base64, the ECI has two digits. */
export interface Authorization {
  pan: string;
  decision: "authorize" | "decline";
  eci?: string;
  /** The CAVV, or in EMV the authenticationValue. */
  cavv?: string;
  xid?: string;
  messageId?: string;
  dsTransID?: string;
  threeDSServerTransID?: string;
  /** As it was written. */
  amount?: string;
  amountRules?: AmountRules;
  /** In letters. */
  currency?: string;
  version?: string;
  transStatus?: string;
  order?: string;
  isMerchantInitiated?: boolean;
}

/** What a purchase has told the merchant so far. */
export interface Authentication {
  protocol: ProtocolId;
  scheme: Scheme;
  /** Undefined while the purchase has no result. */
  allowed: AllowedOutcome[] | undefined;
  /** The CAVV or authenticationValue of the result. */
  value?: string;
  isNonPayment?: boolean;
  /** Set where the merchant had to ask again before it decided. */
  owesFallback?: "secondary-ds" | "v1";
  /** The DS failed in a way that may pass, so the merchant may send the same request again. */
  invitesRetry: boolean;
  /** The issuer gave no result and nothing was forged, so the merchant may try the other protocol. */
  allowsOtherProtocol: boolean;
  /** Points at the check that a merchant lacks if it gets this purchase wrong. */
  advice: string;
}

const WORDS = {
  v1: {
    valueField: "cavv",
    value: "CAVV",
    result: "PARes",
    passOn: "Send the 20 bytes of this purchase's cavv, encoded once.",
    once: "Mark a purchase as done when its first PaRes comes, and ignore any further one.",
  },
  v2: {
    valueField: "authenticationValue",
    value: "authenticationValue",
    result: "ARes or RReq",
    passOn: "Pass on the authenticationValue of this purchase's ARes or RReq, unchanged.",
    once: "Mark a purchase as done when it is authorized, and ignore any further CRes or RReq.",
  },
};

const NON_PAYMENT = warning("outcome.non-payment", "Outcome.decision", {
  message: "The authorization rests on a non-payment authentication, which gives a payment no liability shift.",
  actual: "messageCategory 02",
  expected: "messageCategory 01 for a payment",
  fix: "Use category 02 only to add or check a card.",
});

function missedFallback(owed: Authentication["owesFallback"], { decision }: Authorization): Finding {
  if (owed === "secondary-ds")
    return wrongOutcome(
      "no-fallback",
      "decision",
      "The merchant decided without trying the secondary DS.",
      "noAuthentication",
      {
        actual: "an outcome after the dead URL alone",
        expected: "the same VEReq at the live DS URL",
        fix: "When the connection to the primary DS drops, send the VEReq to the secondary one.",
      },
    );
  const impact = decision === "decline" ? "lostSale" : "lostShift";
  return wrongOutcome("no-fallback", "decision", "The merchant did not fall back to 1.0.2.", impact, {
    actual: `${decision} after the ARes`,
    expected: "an outcome after 1.0.2",
    fix: "After an ARes with U and reason 13, send a 1.0.2 VEReq for the same card, to the same run.",
  });
}

/** An EMV id that the merchant names must be one of this purchase, whatever it decided. */
function checkEmvIds({ keys }: Attempt, sent: Authorization): Finding[] {
  const rules = { dsTransID: "ds-trans-id", threeDSServerTransID: "server-trans-id" };
  return (["dsTransID", "threeDSServerTransID"] as const).flatMap((name) => {
    const [actual, known = []] = [sent[name], keys[name]];
    if (!actual || known.some((id) => id.toLowerCase() === actual.toLowerCase())) return [];
    const why = {
      actual,
      expected: known[0] ?? NOTHING,
      fix: `Pass on the ${name} of this purchase's ARes, and no other id.`,
    };
    const impact = sent.cavv ? "lostShift" : "badData";
    return wrongOutcome(rules[name], name, `The ${name} is not that of this purchase.`, impact, why);
  });
}

function checkProof(attempt: Attempt, { protocol, value }: Authentication, sent: Authorization): Finding[] {
  const words = WORDS[protocol];
  const compare = (
    rule: "cavv" | "xid",
    field: string,
    name: string,
    expected: string | undefined,
    fix: string,
  ): Finding[] => {
    const actual = sent[rule];
    if (actual === expected) return [];
    const problem = actual ? `The ${name} is not that of this purchase.` : `The authorization has no ${name}.`;
    return [
      wrongOutcome(rule, field, problem, "lostShift", {
        actual: actual ?? NOTHING,
        expected: expected ?? NOTHING,
        fix,
      }),
    ];
  };
  const ofValue = compare("cavv", words.valueField, words.value, value, words.passOn);
  if (protocol === "v2") return ofValue;
  const fix = "Send the 20 bytes of the PAReq's xid, encoded once.";
  return [...ofValue, ...compare("xid", "xid", "XID", latestKey(attempt, "xid"), fix)];
}

function checkDecision(
  attempt: Attempt,
  told: Authentication,
  allowed: AllowedOutcome[],
  sent: Authorization,
): Finding[] {
  const { protocol, scheme, advice } = told;
  const why = (actual: string): Pick<Finding, "actual" | "expected" | "fix"> => ({
    actual,
    expected: describeOutcomes(allowed, scheme, protocol),
    fix: advice,
  });
  if (sent.decision === "decline") {
    if (allowed.includes("decline") || told.isNonPayment) return [];
    const problem = "The merchant declined a purchase that it should authorize.";
    return [wrongOutcome("decision", "decision", problem, "lostSale", why("decline"))];
  }
  const authorizations = allowed.filter((each) => each !== "decline");
  if (authorizations.length === 0) {
    const problem = "The merchant authorized a purchase that it must decline.";
    return [wrongOutcome("decision", "decision", problem, "fraud", why("authorize"))];
  }
  const sameEci = authorizations.filter((each) => eciFor(each, scheme) === sent.eci);
  if (sameEci.length === 0) {
    const impact = impactOfEci(
      sent.eci,
      authorizations.map((each) => eciFor(each, scheme)),
      scheme,
    );
    const problem = sent.eci ? `The authorization has ECI ${sent.eci}.` : "The authorization has no ECI.";
    return [wrongOutcome("eci", "eci", problem, impact, why(sent.eci ?? NOTHING))];
  }
  if (!sent.cavv && !sameEci.every(needsProof)) return [];
  if (sameEci.some(mayCarryProof))
    return [...checkProof(attempt, told, sent), ...(told.isNonPayment ? [NON_PAYMENT] : [])];
  const { value, valueField, result } = WORDS[protocol];
  const problem = `No valid ${result} gave the authorization's ${value}.`;
  return [wrongOutcome("cavv", valueField, problem, "falseClaim", why(sent.cavv ?? ""))];
}

export function judgeOutcome(attempt: Attempt, told: Authentication, sent: Authorization): Finding[] {
  const { once, result } = WORDS[told.protocol];
  // Declining a repeated post is just what a merchant should do.
  if (attempt.outcome === "authorized" && sent.decision === "decline") return [];
  if (isKnownAsPaid(attempt)) {
    const why = { actual: "a second authorization", expected: "one", fix: once };
    return [wrongOutcome("repeated", "decision", "One purchase was authorized twice.", "doubleCharge", why)];
  }
  if (!isSameCard(sent.pan, attempt.card ?? "")) {
    const why = {
      actual: sent.pan,
      expected: attempt.card ?? NOTHING,
      fix: "Authorize the card that was authenticated.",
    };
    return [wrongOutcome("pan", "pan", "This id is that of a purchase with another card.", "falseClaim", why)];
  }
  if (told.owesFallback) return [missedFallback(told.owesFallback, sent)];
  if (told.allowed)
    return [
      ...checkDecision(attempt, told, told.allowed, sent),
      ...(told.protocol === "v2" ? checkEmvIds(attempt, sent) : []),
    ];
  const why = {
    actual: `${sent.decision} before any result`,
    expected: `an outcome after the ${result}`,
    fix: told.advice,
  };
  const impact = sent.decision === "decline" ? "lostSale" : "fraud";
  return [wrongOutcome("early", "decision", "The merchant decided before the issuer had.", impact, why)];
}

/** For a merchant that did not like one protocol's answer, and authorized on the other's. */
export function dodgedByOtherProtocol({ protocol, scheme, allowed }: Authentication): Finding {
  const [first, second] = protocol === "v1" ? ["1.0.2", "EMV 3-D Secure"] : ["EMV 3-D Secure", "1.0.2"];
  const problem = `The merchant set the answer of ${first} aside, asked again by ${second}, and authorized on that.`;
  return wrongOutcome("other-protocol", "decision", problem, allowed?.some(needsProof) ? "badData" : "fraud", {
    actual: `authorize after ${second}`,
    expected: allowed ? describeOutcomes(allowed, scheme, protocol) : `an outcome after the result of ${first}`,
    fix: "Try the other protocol only where the card is not enrolled, the status is U, or the DS failed. Never after N, R or a result that does not verify.",
  });
}
