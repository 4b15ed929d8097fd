import type { Problem } from "../common-fields.js";
import { browserConflicts, needsBrowser } from "./browser-parts.js";
import { channelsOfExtraParts } from "./extra-parts.js";
import { ARES_FAULTS, CHALLENGE_FAULTS, type InjectedFault } from "./faults.js";
import { type Behaviour, channelOf, plannedResult, screensOf } from "./scenario.js";

function unplayable(path: string, part: InjectedFault | undefined, status: string, where: string): Problem {
  return [path, part?.statuses && !part.statuses.includes(status) && `needs ${where} ${part.statuses.join(" or ")}.`];
}

/** Parts that cannot be played together. A scenario that quietly left one out would pass for less than it says. */
export function conflictsOf(behaviour: Behaviour, namesChallenge: boolean): Problem[] {
  const { pres, ares = {}, challenge = {}, gateway = {} } = behaviour;
  const { status = "Y" } = ares;
  const inAres: InjectedFault | undefined = ares.fault ? ARES_FAULTS[ares.fault] : undefined;
  const hasResult = status === "C" || status === "D";
  const inChallenge: InjectedFault | undefined =
    challenge.fault && hasResult ? CHALLENGE_FAULTS[challenge.fault] : undefined;
  const channels = new Set([
    channelOf(behaviour),
    inAres?.channel,
    inChallenge?.channel,
    (pres?.method || needsBrowser(behaviour)) && "browser",
    ...channelsOfExtraParts(behaviour),
  ]);
  const named = [...channels].filter(Boolean);
  const isAboutRreq = /^(rreq-|second-rreq)/.test(challenge.fault ?? "");
  const canFail = screensOf(behaviour).some((screen) => screen === "code" || screen === "html");
  return [
    unplayable("ares.fault", inAres, status, "ares.status"),
    unplayable("challenge.fault", inChallenge, plannedResult(behaviour), "challenge.status"),
    ["ares.fault", Boolean(ares.error && ares.fault) && "cannot go with ares.error."],
    ["challenge", namesChallenge && !hasResult && "needs ares.status C or D."],
    ["needs.channel", named.length > 1 && `the parts need different channels: ${named.join(" and ")}.`],
    ["ares.status", status === "C" && channels.has("3ri") && "3RI has no challenge. Use D."],
    ["ares.status", "DI".includes(status) && pres?.highestVersion === "2.1.0" && `2.1.0 has no ${status}.`],
    ["challenge.fault", inChallenge && status === "D" && !isAboutRreq && "needs ares.status C."],
    ["challenge.fault", inChallenge && Boolean(inAres?.must ?? ares.error) && "is never reached after this ARes."],
    ["challenge.fault", inChallenge && challenge.cardholder === "leaves" && "needs a cardholder who stays."],
    [
      "challenge.screens",
      new Set(screensOf(behaviour).map((screen) => screen === "html")).size > 1 &&
        "an app cannot mix html with native screens.",
    ],
    ...browserConflicts(behaviour),
    ["gateway.laterCharge", gateway.laterCharge && status !== "C" && "needs ares.status C."],
    ["gateway.laterCharge", gateway.laterCharge && Boolean(gateway.answer) && "cannot go with gateway.answer."],
    // The Method begins a purchase before its AReq shows which of the order's two purchases it is.
    [
      "pres.method",
      Boolean(pres?.method) &&
        (gateway.laterCharge || gateway.answer === "soft-decline") &&
        "cannot go with a soft decline or a later charge.",
    ],
    ["challenge.reason", challenge.reason === "14" && "is that of a timeout. Use cardholder: leaves."],
    ["challenge.screens", status === "C" && challenge.status === "N" && !canFail && "needs a code, in order to fail."],
  ];
}
