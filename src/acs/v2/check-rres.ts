import { error, type Finding, NOTHING, warning } from "../../common/finding.js";
import { codeOf, messageOf } from "../../common/user-error.js";
import { CallRefused } from "../../http/allowed-hosts.js";
import { textOf } from "../../protocol/v2/message.js";
import type { Reading } from "../../protocol/v2/read.js";
import { advisedErro, checkErroCode, unprovokedErro } from "../../purchase/v2/peer-erro.js";
import { challengeOf, type Purchase, resultOf, scenarioOf } from "../../purchase/v2/purchase.js";
import { describeErro } from "../../scenarios/v2/describe.js";
import { challengeFaultOf } from "../../scenarios/v2/scenario.js";
import type { Rreq } from "./rreq.js";

const PROMPT_WITHIN = 3000;

const FIXES: [code: RegExp, fix: string][] = [
  [/^ETIMEDOUT$/, "Answer the RReq at once, before any slow work."],
  [/ALTNAME/, "Name the host in threeDSServerURL as the 3DS Server's TLS certificate does."],
  [/ALERT|CERTIFICATE_REQUIRED/, "Have the 3DS Server trust /certs/tls-ca.pem for the DS's client certificate."],
  [/CERT|VERIFY/, "Start the simulator with --callback-ca and the root of the 3DS Server's TLS certificate."],
  [/EPROTO|SSL|^HPE_/, "Check that the scheme of threeDSServerURL, http or https, is what that port serves."],
  [/ECONNRESET/, "Answer before closing. Over HTTPS, trust /certs/tls-ca.pem for the DS's client certificate."],
];

const EVEN_WITH_NO_CREQ = " Every ARes with C gets an RReq, also where the 3DS Server refused it or sent no CReq.";

/** Why no answer came to an RReq. */
export function undelivered(cause: unknown, url: string, hadNoCreq: boolean): Finding {
  if (cause instanceof CallRefused) {
    const fix = "Give a URL on the machine that sends the AReq, or allow its host with --allow-callbacks.";
    const message = `The RReq was not sent. ${cause.message}`;
    return error("rreq.refused", "threeDSServerURL", { message, actual: url, expected: "an allowed host", fix });
  }
  return error(codeOf(cause) === "ETIMEDOUT" ? "timeout.rres" : "rreq.undelivered", "threeDSServerURL", {
    message: `The RReq got no answer: ${messageOf(cause)}.${hadNoCreq ? EVEN_WITH_NO_CREQ : ""}`,
    actual: url,
    expected: "a URL that answers an RReq with an RRes",
    fix:
      FIXES.find(([code]) => code.test(codeOf(cause)))?.[1] ??
      "Serve that URL where the simulator can reach it. In Docker, localhost is the container itself.",
  });
}

function checkStatus(status: number, { type }: Reading): Finding[] {
  if (type === "Erro" || (status >= 200 && status < 300)) return [];
  const isRedirect = status >= 300 && status < 400;
  return [
    error("rres.http-status", "HTTP status", {
      message: `The RReq was answered with HTTP ${status}${isRedirect ? ", and a DS follows no redirect" : ""}.`,
      actual: String(status),
      expected: "200",
      fix: "Answer at threeDSServerURL itself, with no login or CSRF check, and with the RRes as the body.",
    }),
  ];
}

function checkResultsStatus(attempt: Purchase, { fields }: Reading): Finding[] {
  const actual = textOf(fields, "resultsStatus") ?? "";
  const { ares, dialog } = challengeOf(attempt) ?? {};
  // 02 says that the requestor chose to send no CReq, and 03 that the ARes never reached it, which may follow a D too.
  const hadNoCreq = !dialog || resultOf(attempt)?.erro;
  const fitting = !hadNoCreq ? [] : ares?.status === "C" ? ["02", "03"] : ["03"];
  if (!/^0[2-4]$/.test(actual) || fitting.includes(actual)) return [];
  return [
    error("rres.results-status", "resultsStatus", {
      message: "This resultsStatus does not fit what happened.",
      actual,
      expected: "01",
      fix: "Send 01 for a result that was received. 02 and 03 are for a challenge that never began, and 04 for an RReq with D.",
    }),
  ];
}

function checkKind(attempt: Purchase, { expects, advises }: Rreq, reading: Reading): Finding[] {
  if (advises)
    return reading.type === "Erro" ? checkErroCode(reading.fields, [advises]) : [advisedErro(advises, reading.type)];
  if (expects === "any") return [];
  if (expects === "rres")
    return reading.type === "Erro" ? [unprovokedErro(reading.fields)] : checkResultsStatus(attempt, reading);
  const part = challengeFaultOf(scenarioOf(attempt));
  if (reading.type === "Erro") return checkErroCode(reading.fields, part?.erro ?? []);
  return [
    error("rreq.not-refused", "messageType", {
      message: `${part?.does} It was not refused with an Erro.`,
      actual: reading.type ?? NOTHING,
      expected: describeErro(part ?? {}),
      fix: "Check each RReq's fields, and each of its ids against the ARes. Answer a bad one with an Erro, and ignore its result.",
    }),
  ];
}

function checkDelay(milliseconds: number): Finding[] {
  if (milliseconds <= PROMPT_WITHIN) return [];
  return [
    warning("rres.slow", "Time", {
      message: "The answer to the RReq was slow. A DS may give up after 3 s.",
      actual: `${(milliseconds / 1000).toFixed(1)} s`,
      expected: "3 s or less",
      fix: "Store the result and answer at once. Authorize afterwards.",
    }),
  ];
}

/** `milliseconds` is the least that the answer can have taken, given the simulator's own lag. */
export function checkAnswer(
  attempt: Purchase,
  rreq: Rreq,
  status: number,
  reading: Reading,
  milliseconds: number,
): Finding[] {
  const ofStatus = checkStatus(status, reading);
  // An error page is no message, and its faults as one would only hide the cause.
  const ofMessage = ofStatus.length > 0 && !reading.type ? [] : reading.findings;
  return [...ofStatus, ...checkKind(attempt, rreq, reading), ...ofMessage, ...checkDelay(milliseconds)];
}
