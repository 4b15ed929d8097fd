// Checks of all that passed through the browser.

import { error, type Finding } from "../../common/finding.js";
import { hostOf, withoutQuery } from "../../common/urls.js";
import { messageOf } from "../../common/user-error.js";
import { send, type TlsOptions } from "../../http/client.js";
import type { ChallengeProtocol } from "./challenge-script.js";
import { findCard } from "./find-card.js";
import type { SentRequest, Traffic } from "./traffic.js";

export interface TrafficEvidence {
  traffic: Traffic;
  protocol: ChallengeProtocol;
  returnUrl: string;
  card: string;
  /** The passwords and codes that the cardholder typed. */
  secrets: string[];
  /** The roots to trust for one of the ACS's origins. */
  rootsFor(origin: string): Promise<TlsOptions["ca"]>;
}

const isToMerchant = ({ url }: SentRequest, { returnUrl }: TrafficEvidence): boolean => url.startsWith(returnUrl);
const originOf = (url: string): string => new URL(url).origin;

/** The test browser takes any certificate, since it cannot be given the user's roots. So each host is asked again. */
async function checkCertificate(origin: string, { rootsFor, protocol }: TrafficEvidence): Promise<Finding[]> {
  const guard = { hosts: [hostOf(origin)], flag: "--allow-acs" };
  const tls = { ca: await rootsFor(origin) };
  const reason = await send(origin, guard, { tls }).then(() => undefined, messageOf);
  // A server can hang up on a request only after its certificate has passed.
  if (reason === undefined || reason === "socket hang up") return [];
  return [
    error("page.certificate", protocol.names.acsUrl, {
      message: `The certificate of ${origin} did not pass: ${reason.trim()}.`,
      actual: reason.trim(),
      expected: "a current certificate for that host, with its chain to a trusted root",
      fix: "Serve one that covers the host, with every intermediate. Give a private root as the profile's tlsRoots.",
    }),
  ];
}

export async function checkHttps(evidence: TrafficEvidence): Promise<Finding[]> {
  const toAcs = evidence.traffic.sent.filter((sent) => !isToMerchant(sent, evidence));
  const plain = toAcs.find(({ url }) => url.startsWith("http:"));
  const origins = new Set(
    toAcs.filter(({ url, isPage }) => isPage && url.startsWith("https:")).map(({ url }) => originOf(url)),
  );
  const findings = (await Promise.all([...origins].map((origin) => checkCertificate(origin, evidence)))).flat();
  if (!plain) return findings;
  const why = {
    actual: withoutQuery(plain.url),
    expected: "https",
    fix: evidence.protocol.fixes.https,
  };
  return [
    error("page.plain-http", evidence.protocol.names.acsUrl, {
      ...why,
      message: "The browser was sent to plain HTTP.",
    }),
    ...findings,
  ];
}

export async function checkCardHidden({ traffic, card, protocol }: TrafficEvidence): Promise<Finding[]> {
  const places = [
    ...traffic.sent.map(({ url }) => ({ url, text: url, place: "a URL" })),
    ...traffic.sent.map(({ url, body }) => ({ url, text: body, place: "what the browser posted" })),
    ...(await traffic.received()).map((answer) => ({ ...answer, place: "a page, a header or a cookie" })),
  ];
  for (const { url, text, place } of places) {
    const how = findCard(text, card);
    if (!how) continue;
    const why = {
      actual: `the card number ${how}`,
      expected: "a random reference",
      fix: protocol.fixes.card,
    };
    return [
      error("page.card-sent", "Browser", {
        ...why,
        message: `The card number is in ${place} at ${originOf(url)}, ${how}.`,
      }),
    ];
  }
  return [];
}

export function checkPasswordHidden(evidence: TrafficEvidence): Finding[] {
  const holdsOne = (query: string): boolean =>
    [...new URLSearchParams(query).values()].some((value) => evidence.secrets.includes(value));
  const placeOf = (sent: SentRequest): string | false =>
    holdsOne(URL.canParse(sent.url) ? new URL(sent.url).search : "")
      ? "a URL"
      : isToMerchant(sent, evidence) && holdsOne(sent.body) && "the form for the merchant";
  const place = evidence.traffic.sent.map(placeOf).find(Boolean);
  if (!place) return [];
  const why = {
    actual: `in ${place}`,
    expected: "in the body of a POST to the ACS alone",
    fix: evidence.protocol.fixes.password,
  };
  return [error("page.password-sent", "Browser", { ...why, message: `What the cardholder typed is in ${place}.` })];
}
