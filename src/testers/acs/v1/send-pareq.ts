import { randomBytes } from "node:crypto";
import type { Simulator } from "../../../http/simulator.js";
import { encodePayload } from "../../../protocol/v1/payload.js";
import { type AcsTest, acsCaseOf } from "../../../purchase/v1/acs-test.js";
import { label } from "../../../purchase/v1/exchange.js";
import type { Attempt } from "../../../verdict/attempt.js";
import { meet, waitFor } from "../../../verdict/expectations.js";
import { readDraft } from "./drafts.js";
import { nextStepOf } from "./next-step.js";

export const TERM_PATH = "/PIT/TermUrl";
/** An ACS must keep a TermUrl's query. */
export const TERM_QUERY = "?shop=pit&step=2";

/** The form that a browser must post to the ACS. */
export interface HandOff {
  url: string;
  PaReq: string;
  TermUrl: string;
  MD: string;
}

/** Logs the PAReq of an ACS test as sent, and gives the form that carries it. `edited` replaces the case's own XML. */
export function sendPareq(
  simulator: Simulator,
  test: Attempt<AcsTest>,
  baseUrl: string,
  edited?: string,
): Promise<HandOff> {
  return simulator.log.withLock(test, async (attempt) => {
    const next = nextStepOf(attempt);
    const acsCase = acsCaseOf(attempt);
    const { url } = next;
    const xml = edited ?? next.pareq;
    const { reading, sent, findings } = readDraft(acsCase, "PAReq", xml, next.valid);
    // Base64 has the characters that a careless ACS mangles.
    const form = {
      PaReq: encodePayload(xml),
      TermUrl: acsCase.form?.TermUrl ?? `${baseUrl}${TERM_PATH}/${attempt.id}${TERM_QUERY}`,
      MD: acsCase.form?.MD ?? `+/${randomBytes(16).toString("base64").slice(2)}`,
    };
    const masker = simulator.log.maskerFor(attempt.run, attempt.card);
    const fields = Object.fromEntries(
      Object.entries(sent.fields).map(([path, text]) => [path, masker.identifier(text)]),
    );
    attempt.state.sent = { messageId: masker.identifier(sent.messageId), fields, md: form.MD };
    meet(attempt, "send-pareq");
    waitFor(attempt, "pares");
    label(simulator, attempt, reading);
    const { change, form: odd } = acsCase;
    await simulator.log.record(attempt, {
      protocol: "v1",
      from: "Browser",
      to: "ACS",
      at: Date.now(),
      method: "POST",
      url,
      request: { name: "PAReq", headers: [], body: new URLSearchParams(form).toString(), decoded: xml },
      deliberate: change ? `The PAReq's ${change.path} is ${change.title}.` : odd && `The form has ${odd.title}.`,
      note: "This is the form that the browser was given. The simulator does not see the ACS's pages.",
      findings,
    });
    return { url, ...form };
  });
}
