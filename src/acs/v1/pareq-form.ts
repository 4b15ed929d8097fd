import { createHash } from "node:crypto";
import type { Finding } from "../../common/finding.js";
import { decodeText } from "../../common/text.js";
import type { Call } from "../../http/call.js";
import type { Exchange } from "../../log/model.js";
import { type FormField, parseForm, takeField } from "../../protocol/form.js";
import { checkMerchantData, readTermUrl } from "../../protocol/v1/form.js";
import { readXml } from "../../protocol/v1/http.js";
import { readPayload } from "../../protocol/v1/payload.js";
import { peekType } from "../../protocol/v1/peek.js";
import type { Reading } from "../../protocol/v1/read.js";
import { exchangeOf } from "../../purchase/v1/exchange.js";
import { checkCutValues, checkFormType, parseLines, SENT_AS_LINES } from "./check-form.js";

/** What a browser posted to the ACS. The ACS's own pages post the same three fields again, so none is stored. */
export interface Posted {
  form: FormField[];
  pareq: string;
  /** Absent unless the browser can be sent there. */
  termUrl?: string;
  md: string;
  /** Its findings are those on the message; the exchange also has those on the form. */
  reading: Reading;
  /** Tells a reload from another PAReq. */
  digest: string;
  exchange: Exchange;
}

const ACCEPTED = ["PAReq", "Error"] as const;

function postedOf(
  call: Call,
  reading: Reading,
  fields: Pick<Posted, "form" | "pareq" | "termUrl" | "md">,
  findings: Finding[],
): Posted {
  const exchange = exchangeOf(call, "Browser", "ACS", reading);
  exchange.findings = [...findings, ...reading.findings];
  return {
    ...fields,
    reading,
    digest: createHash("sha1")
      .update(reading.xml || fields.pareq)
      .digest("base64"),
    exchange,
  };
}

/** An MPI posts its Error as plain XML. A PAReq sent that way is still read, so that it is logged under its case. */
function readPlainXml(call: Call): Posted {
  const reading = readXml(call, ACCEPTED);
  const findings: Finding[] = [];
  const isError = peekType(reading) === "Error";
  if (!isError && !call.refusal) for (const name of ["PaReq", "TermUrl", "MD"]) takeField([], name, findings);
  const posted = postedOf(call, reading, { form: [], pareq: "", md: "" }, findings);
  if (isError) posted.exchange.from = "MPI";
  return posted;
}

export function readPosted(call: Call): Posted {
  if (call.refusal || /^\s*</.test(decodeText(call.body.subarray(0, 64)))) return readPlainXml(call);
  const lines = parseLines(call.body);
  const form = lines ?? parseForm(call.body);
  const findings = lines ? [SENT_AS_LINES] : [...checkFormType(call.contentType), ...checkCutValues(form)];
  const [pareq, sentUrl, md = ""] = ["PaReq", "TermUrl", "MD"].map((name) => takeField(form, name, findings)?.value);
  const termUrl = sentUrl === undefined ? undefined : readTermUrl(sentUrl);
  findings.push(...(termUrl?.findings ?? []), ...checkMerchantData(md));
  const reading = pareq === undefined ? { xml: "", findings: [] } : readPayload(pareq, "PaReq", ACCEPTED);
  const posted = postedOf(call, reading, { form, pareq: pareq ?? "", termUrl: termUrl?.url, md }, findings);
  posted.exchange.request.decoded = reading.xml || undefined;
  return posted;
}
