// The built-in EMV ACS as a tester must know it.
import { messageOf, UserError } from "../../../common/user-error.js";
import { CHOSEN } from "../../../http/allowed-hosts.js";
import type { ApiClient } from "../../../http/api-client.js";
import { FORM_HEADERS, send } from "../../../http/client.js";
import { BUILT_IN_EMV_CARDS } from "../../../scenarios/built-in-acs.js";
import { CHALLENGE_CODE, MOST_TRIES } from "../../../scenarios/v2/faults.js";

export const AREQ_PATH = "/3DS2/ACS-AReq";
export const ISSUER_METHOD_PATH = "/3DS2/ACS-Method";
export const APPROVAL_PATH = "/3DS2/ACS-approval";

/** They are in the query of the AReq's URL, so that one simulator serves both a quick test and a tester's hand. */
export interface Timers {
  firstCreqSeconds: number;
  stepSeconds: number;
}

/** Short enough for a quick timer plan, and long enough for a browser on a busy machine. */
const SHORT_TIMERS: Timers = { firstCreqSeconds: 15, stepSeconds: 20 };

/** Answers in the built-in ACS's banking app, as a user's `commands.approve` does in theirs. */
export async function approveAtBuiltInAcs(
  { url, tls }: Pick<ApiClient, "url" | "tls">,
  { PIT_CARD: card = "", PIT_DECISION: decision = "" }: Record<string, string>,
): Promise<void> {
  const outgoing = { headers: FORM_HEADERS, body: new URLSearchParams({ card, decision }).toString(), tls };
  const problem = await send(url + APPROVAL_PATH, CHOSEN, outgoing).then(
    ({ status, body }) => (status === 200 ? undefined : body.toString().trim() || `HTTP ${status}`),
    messageOf,
  );
  if (problem) throw new UserError(`The built-in ACS's banking app did not take the answer: ${problem}`);
}

/** A profile as a user would write it, but with no commands. `areqUrl` ends in `AREQ_PATH`. */
export function builtInEmvProfile(areqUrl: string, timers: Timers = SHORT_TIMERS): Record<string, unknown> {
  return {
    protocol: "emv",
    acsUrl: `${areqUrl}?firstCreqSeconds=${timers.firstCreqSeconds}&stepSeconds=${timers.stepSeconds}`,
    name: "The built-in EMV ACS",
    versions: ["2.2.0", "2.3.1"],
    methodUrl: areqUrl.replace(AREQ_PATH, ISSUER_METHOD_PATH),
    features: ["app", "resend", "3ri", "nonPayment", "decoupled", "trustList"],
    cards: BUILT_IN_EMV_CARDS,
    tries: MOST_TRIES,
    timers: { aresSeconds: 10, ...timers },
    cardholder: {
      password: CHALLENGE_CODE,
      selectors: {
        password: "#pit-code",
        submit: "#pit-submit, #pit-continue",
        cancel: "#pit-cancel",
        trust: "#pit-trust",
      },
    },
  };
}
