import type { X509Certificate } from "node:crypto";
import { error, type Finding, NOTHING } from "../../common/finding.js";
import { isSameCard } from "../../masking/masker.js";
import { buildChain, type Chain, checkAuthorities, checkDates, checkTrust } from "../../protocol/certificate-chain.js";
import { ECHOED_PATHS } from "../../protocol/v1/fields.js";
import type { Message } from "../../protocol/v1/message.js";
import { panInPares } from "../../protocol/v1/pan.js";
import type { Reading } from "../../protocol/v1/read.js";
import {
  checkSignature,
  checkSignedElement,
  type Verification,
  verifySignature,
} from "../../protocol/v1/signature/verify.js";
import type { Fields } from "./requests.js";

export interface Sent {
  /** Empty where the request had none that could be read. */
  messageId: string;
  fields: Fields;
}

/** An answer to one of our requests, with all that is needed to judge it. */
export interface Reply {
  reading: Reading;
  sent: Sent;
  /** It may be masked. */
  card: string;
  /** Present for a PARes. */
  signed?: { pares: Message; verification: Verification; chain?: Chain };
}

export interface Check {
  name: string;
  run(reply: Reply): Finding[];
}

export async function replyOf(reading: Reading, sent: Sent, card: string, roots: X509Certificate[]): Promise<Reply> {
  const pares = reading.message;
  if (pares?.type !== "PARes") return { reading, sent, card };
  const verification = await verifySignature(reading.xml, pares);
  const chain = verification.signer && buildChain(verification.signer, verification.certificates, roots);
  return { reading, sent, card, signed: { pares, verification, chain } };
}

function notRepeated(rule: string, field: string, actual: string, expected: string): Finding {
  const fix = "Repeat the request's value, character for character.";
  return error(rule, field, { message: `${field} is not that of the request.`, actual, expected, fix });
}

const withRule = (rule: string, { reading }: Reply): Finding[] =>
  reading.findings.filter((finding) => finding.rule === rule);
const HAVE_THEIR_OWN_CHECK = ["extension.critical", "message.several"];

function echo(path: string): Check {
  return {
    name: path.slice(path.indexOf(".") + 1),
    run: ({ reading: { message }, sent }) => {
      const [actual, expected] = [message?.text(path), sent.fields[path]];
      if (!message || message.type === "Error" || actual === undefined || expected === undefined || actual === expected)
        return [];
      return [notRepeated("reply.echo", `${message.type}.${path}`, actual, expected)];
    },
  };
}

function checkPan({ signed, card }: Reply): Finding[] {
  const actual = signed?.pares.text("pan");
  if (!signed || actual === undefined) return [];
  const expected = panInPares(card, signed.pares.text("TX.status") ?? "", signed.pares.version);
  // An ACS that does not know the acctID does not know the card's length either.
  if (/^0+$/.test(expected) ? /^0+$/.test(actual) : isSameCard(expected, actual)) return [];
  return [
    error("pares.pan", "PARes.pan", {
      message: "PARes.pan is not this card, masked as its status asks.",
      actual: actual || NOTHING,
      expected,
      fix: "With Y or A send zeros and the last four digits; with N or U, all zeros. Only 1.0.1 sends the whole number, with Y.",
    }),
  ];
}

const onChain =
  (check: (chain: Chain) => Finding[]): Check["run"] =>
  ({ signed }) =>
    signed?.chain ? check(signed.chain) : [];

/** All that a correct MPI verifies, in order. The ACS tests hold an issuer to the same. */
export const CHECKS: Check[] = [
  {
    name: "structure",
    run: ({ reading }) => reading.findings.filter(({ rule }) => !HAVE_THEIR_OWN_CHECK.includes(rule)),
  },
  {
    name: "Message id",
    run: ({ reading: { message }, sent }) =>
      message && sent.messageId && message.id !== sent.messageId
        ? [notRepeated("reply.message-id", "Message.id", message.id, sent.messageId)]
        : [],
  },
  { name: "critical extension", run: (reply) => withRule("extension.critical", reply) },
  echo("version"),
  { name: "signature", run: ({ signed }) => (signed ? checkSignature(signed.verification) : []) },
  {
    name: "which PARes was signed",
    run: (reply) => [
      ...withRule("message.several", reply),
      ...(reply.signed ? checkSignedElement(reply.signed.verification, reply.signed.pares) : []),
    ],
  },
  { name: "chain", run: onChain(checkTrust) },
  { name: "dates", run: onChain((chain) => checkDates(chain, Date.now())) },
  { name: "CA flag", run: onChain(checkAuthorities) },
  ...ECHOED_PATHS.map(echo),
  { name: "pan", run: checkPan },
];

export function runChecks(checks: Check[], reply: Reply): Finding[] {
  return checks.flatMap((check) => check.run(reply));
}
