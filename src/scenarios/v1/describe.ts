import { SCHEMES, type Scheme, schemeOf } from "../../schemes/schemes.js";
import { describeOutcomes } from "../../verdict/allowed-outcomes.js";
import type { CardRange } from "../card-range.js";
import { AFTER_PAYING, type AfterPaying } from "./faults.js";
import {
  acsFaultsOf,
  allowedOutcomesOf,
  type Behaviour,
  dsFaultOf,
  postsTwice,
  reachesAcs,
  type Scenario,
} from "./scenario.js";

const FLOWS = {
  "card-ranges": {
    does: "The DS answers a CRReq with the ranges of every test card.",
    must: "Send a CRReq.",
  },
  fallback: {
    does: "The DS at /PIT/DS-down drops the connection. The purchase then counts for its card's case too.",
    must: "Use /PIT/DS-down as the primary DS, and then repeat the VEReq at /PIT/DS.",
  },
};

const AFTER_EMV = {
  optional: {
    does: "The card is in the CRRes but in no PRes range, and an AReq gets ARes U with reason 13.",
    must: "finish with 1.0.2, and ",
  },
  required: {
    does: "The card is in the ranges of both protocols, and an AReq gets ARes U with reason 13.",
    must: "send an AReq, finish with 1.0.2, and ",
  },
};

export function schemeFor(scenario: Scenario, card: string = sampleCardOf(scenario) ?? ""): Scheme {
  return SCHEMES[scenario.scheme ?? schemeOf(card)];
}

export function sampleCardOf({ card, range }: Scenario): string | undefined {
  return card ?? range?.begin;
}

export function describeDs(scenario: Scenario): string {
  const { enrolled = "Y", delaySeconds, largeUrl, ampersandUrl, acsHost, fault } = scenario.ds ?? {};
  const part = dsFaultOf(scenario);
  const extras = [
    !part?.must && part?.does,
    largeUrl && "a url that has a 2048-character parameter",
    ampersandUrl && "a url that has several parameters",
    acsHost && `a url on ${acsHost}`,
  ].filter(Boolean);
  const answer = part?.must
    ? part.does
    : `VERes ${enrolled}${extras.length > 0 ? ` with ${extras.join(" and ")}` : ""}`;
  return `The DS answers with ${answer}${delaySeconds && fault !== "silent" ? ` after ${delaySeconds} s` : ""}.`;
}

export function describeAcs(scenario: Scenario): string {
  const { status = "Y", standIn, error } = scenario.acs ?? {};
  const parts = acsFaultsOf(scenario)
    .map(({ does }) => does)
    .join(" and ");
  const pares = `PARes ${status}${standIn && status === "A" ? " from the attempts server" : ""}${parts && `, with ${parts}`}`;
  return `The ACS answers with ${error ? parts : pares}.`;
}

export function describePage({ page = {} }: Behaviour): string[] {
  return [
    page.dialog === "password" && "It asks for a password.",
    page.dialog === "activation" && "It offers activation during shopping.",
    page.interstitial && "It shows an extra page first.",
    page.returnDelaySeconds && `It returns to TermUrl after ${page.returnDelaySeconds} s.`,
    page.denyFraming && "Its page refuses to be framed.",
    page.postTwice && "The browser posts the PaRes twice.",
    page.afterPaying && AFTER_PAYING[page.afterPaying],
    page.crossSite && "The return comes from another site, so the browser leaves out SameSite=Lax cookies.",
    page.postsToParent && "Its page posts to the parent frame.",
    page.filledByScript && "Its page's PaRes field is empty until a script fills it.",
  ].filter((sentence) => typeof sentence === "string");
}

/** What the simulator does, put together from the scenario's parts. */
export function describeBehaviour(scenario: Scenario): string {
  if (scenario.flow) return FLOWS[scenario.flow].does;
  const atAcs = reachesAcs(scenario) ? [describeAcs(scenario), ...describePage(scenario)] : [];
  const atEmv = scenario.afterEmv ? [AFTER_EMV[scenario.afterEmv].does] : [];
  return [...atEmv, describeDs(scenario), ...atAcs].join(" ");
}

/** What the merchant must do. */
export function describeMust(scenario: Scenario): string {
  if (scenario.flow) return FLOWS[scenario.flow].must;
  const allowed = describeOutcomes(allowedOutcomesOf(scenario), schemeFor(scenario), "v1");
  const fallback = scenario.afterEmv ? AFTER_EMV[scenario.afterEmv].must : "";
  const first = scenario.ds?.fault === "silent" ? "wait 10 s or more, then " : fallback;
  const noPareq = dsFaultOf(scenario)?.isFaultyVeres;
  const sentence = `${first}${allowed}${postsTwice(scenario) ? ", once" : ""}.${noPareq ? " Send no PAReq." : ""}`;
  return sentence.charAt(0).toUpperCase() + sentence.slice(1);
}

export interface ScenarioInfo {
  /** For a range, its first card. */
  card?: string;
  range?: CardRange;
  flow?: Scenario["flow"];
  /** Where the card's prefix does not decide. */
  scheme?: Scenario["scheme"];
  afterEmv?: Scenario["afterEmv"];
  /** Set where the cardholder must cancel on a password page. Otherwise they give the right answers. */
  cardholder?: "cancels";
  /** What a browser's driver does once the shop has answered the PaRes. */
  afterPaying?: AfterPaying;
  /** The return must reach the shop with no SameSite=Lax cookie. In a browser, the ACS's page sees to that. */
  crossSite?: boolean;
  /** The ACS's pages must be opened in the whole window or a pop-up. */
  refusesFraming?: boolean;
  /** What the simulator does. */
  does?: string;
  /** What the product under test must do. */
  must?: string;
}

export function describeScenario(scenario: Scenario): ScenarioInfo {
  const { range, flow, scheme, afterEmv, acs, page, hasOutcome } = scenario;
  if (!hasOutcome && !flow) return {};
  return {
    card: sampleCardOf(scenario),
    range,
    flow,
    scheme,
    afterEmv,
    cardholder: acs?.status === "N" ? "cancels" : undefined,
    afterPaying: page?.afterPaying ?? undefined,
    crossSite: page?.crossSite || undefined,
    refusesFraming: page?.denyFraming || undefined,
    does: describeBehaviour(scenario),
    must: describeMust(scenario),
  };
}
