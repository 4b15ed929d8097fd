// The built-in EMV ACS as a tester must know it.
import { join } from "node:path";
import { VIEWS_DIR } from "../../../common/views.js";
import type { ApiClient } from "../../../http/api-client.js";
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

const quoted = (path: string): string =>
  process.platform === "win32" ? `"${path}"` : `'${path.replaceAll("'", "'\\''")}'`;

/** Runs this Node on a script of ours, so it needs no other program. */
function approveCommand({ url, tls }: Pick<ApiClient, "url" | "tls">): string {
  // The command is a bundle, in which this module has no URL of its own.
  const script = join(VIEWS_DIR, "../dist/acs/v2/issuer/approve-command.js");
  const target = Buffer.from(JSON.stringify({ url: url + APPROVAL_PATH, tls })).toString("base64url");
  return `${quoted(process.execPath)} ${quoted(script)} ${target}`;
}

/** A profile as a user would write it. `areqUrl` ends in `AREQ_PATH`, and `api` reaches the same simulator. */
export function builtInEmvProfile(
  areqUrl: string,
  api: Pick<ApiClient, "url" | "tls">,
  timers: Timers = SHORT_TIMERS,
): Record<string, unknown> {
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
    commands: { approve: approveCommand(api) },
  };
}
