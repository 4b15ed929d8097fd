// The page that begins a case of an EMV ACS by hand.

import type { FastifyInstance, FastifyReply } from "fastify";
import { AREQ_PATH, ISSUER_METHOD_PATH } from "../acs/v2/issuer/profile.js";
import { parseInput } from "../common/input.js";
import { UserError } from "../common/user-error.js";
import { basePathOf } from "../http/addresses.js";
import type { Simulator } from "../http/simulator.js";
import { DEFAULT_RUN } from "../log/model.js";
import type { Fields } from "../protocol/v2/message.js";
import { LATEST, VERSIONS } from "../protocol/v2/versions.js";
import { describeCase } from "../scenarios/catalogue.js";
import type { AcsChannel, EmvAcsCase, EmvCardRole } from "../scenarios/v2/issuer/acs-case.js";
import { EMV_FEATURES } from "../scenarios/v2/issuer/acs-case.js";
import { EMV_ACS_CASES } from "../scenarios/v2/issuer/acs-cases.js";
import { startEmvAcsTest } from "../testers/acs/v2/start.js";
import { isEmvAcsTest } from "../testers/acs/v2/state.js";
import type { EmvTestRequest } from "../testers/acs/v2/test-request.js";
import { emvTestSchema } from "../testers/acs/v2/test-request.js";
import { sampleAreq } from "../testers/acs/v2/valid-areq.js";
import { caseNamed } from "../verdict/selection.js";
import { draftWithId, saveDraft, type Typed } from "./acs-drafts.js";
import { settingsOf } from "./emv-acs-by-hand.js";
import { accountOf, rememberAccounts, withoutAccounts } from "./emv-acs-cards.js";
import { filledIn, orRetry, redirect, showPage } from "./page.js";

export const EMV_TEST_PATH = "/acs-test/emv";

const TIMERS = ["firstCreqSeconds", "stepSeconds"] as const;

const builtInUrl = ({ origins }: Simulator): string => origins.https + AREQ_PATH;
const builtInMethodUrl = ({ origins }: Simulator): string => origins.https + ISSUER_METHOD_PATH;
const ticked = (names: readonly string[]): Typed => Object.fromEntries(names.map((name) => [`has-${name}`, "on"]));

const USUAL: Typed = ticked(["2.2.0", ...EMV_FEATURES]);

function formOf({ versions, features, tries, timers, ...request }: EmvTestRequest): Record<string, unknown> {
  return { ...request, ...timers, tries, ...ticked([...versions, ...features]) };
}

/** The settings of a draft, of the attempt that is run again, of the run's latest test by hand, or else the built-in ACS. */
function settingsFor(simulator: Simulator, run: string, { draft, again }: Typed): Record<string, unknown> {
  if (draft) return { ...(draftWithId(draft).shown ? {} : USUAL), ...draftWithId(draft) };
  const { attempts } = simulator.log;
  const byHand = attempts.latestOfRun(run).filter((each) => isEmvAcsTest(each) && !each.state.isUnattended);
  const earlier = [again ? attempts.find(again) : undefined, ...byHand].find(isEmvAcsTest);
  if (!earlier) return { ...USUAL, acsUrl: builtInUrl(simulator), methodUrl: builtInMethodUrl(simulator) };
  const request = settingsOf(earlier);
  return request ? formOf(request) : USUAL;
}

function cardRolesOf(acsCase: EmvAcsCase): EmvCardRole[] {
  const issuer = { versions: [LATEST], features: [], cardRoles: [], canApprove: true, tries: 3 };
  const validAreq = (channel: AcsChannel): Fields => sampleAreq(LATEST, channel);
  return [...new Set(acsCase.purchases({ version: LATEST, issuer, nonce: "", validAreq }).map(({ card }) => card))];
}

function showForm(simulator: Simulator, reply: FastifyReply, typed: object, problem?: string): FastifyReply {
  const form: Record<string, unknown> = { run: DEFAULT_RUN, ...typed };
  const acsCase = caseNamed(String(form.case ?? "EA-10"), EMV_ACS_CASES);
  return showPage(simulator, reply, "emv-acs-test", {
    form,
    problem,
    info: describeCase(acsCase),
    cases: EMV_ACS_CASES,
    accounts: cardRolesOf(acsCase).map((role) => ({ role, ...accountOf(reply, role) })),
    versions: VERSIONS,
    features: EMV_FEATURES,
    builtInUrl: builtInUrl(simulator),
    allowed: simulator.settings.allowAcs,
  });
}

function requestOf(typed: Typed): EmvTestRequest {
  const { case: id, acsUrl, methodUrl, dsUrl, name, tlsRoots, signingRoots } = typed;
  const numberIn = (field: string): number | undefined => (typed[field] ? Number(typed[field]) : undefined);
  const isTicked = (each: string): boolean => `has-${each}` in typed;
  if (!VERSIONS.some(isTicked)) throw new UserError("Tick at least one version.");
  return parseInput(emvTestSchema, {
    ...{ case: id, acsUrl, methodUrl, dsUrl, name, tlsRoots, signingRoots },
    versions: VERSIONS.filter(isTicked),
    features: EMV_FEATURES.filter(isTicked),
    tries: numberIn("tries"),
    timers: Object.fromEntries(TIMERS.map((timer) => [timer, numberIn(timer)])),
  });
}

/** The form begins with the built-in ACS's Method, which must not pass a case for another ACS. */
function refuseBuiltInMethod(simulator: Simulator, { case: id, acsUrl, methodUrl }: EmvTestRequest): void {
  const isMixed = methodUrl === builtInMethodUrl(simulator) && !acsUrl.startsWith(builtInUrl(simulator));
  if (isMixed && caseNamed(id, EMV_ACS_CASES).needs?.method)
    throw new UserError("The 3DS Method URL is still that of the built-in ACS. Enter your ACS's.");
}

export function emvAcsTestPage(app: FastifyInstance, simulator: Simulator): void {
  app.get(EMV_TEST_PATH, (request, reply) => {
    const query = filledIn(request.query);
    const { run = DEFAULT_RUN, case: chosen } = query;
    return showForm(simulator, reply, { ...settingsFor(simulator, run, query), run, case: chosen });
  });

  app.post(EMV_TEST_PATH, ({ body, raw }, reply) => {
    const typed = filledIn(body);
    const { run = DEFAULT_RUN, case: picked = "", pick, shown } = typed;
    const begin = async (): Promise<FastifyReply> => {
      rememberAccounts(reply, basePathOf(simulator.settings) + EMV_TEST_PATH, typed);
      // The cards in the form are those of the case which was shown.
      if (pick || shown !== picked) {
        const query = new URLSearchParams({ case: picked, run, draft: saveDraft(withoutAccounts(typed)) });
        return redirect(simulator, reply, `${EMV_TEST_PATH}?${query}`);
      }
      const request = requestOf(typed);
      refuseBuiltInMethod(simulator, request);
      const attempt = await startEmvAcsTest(simulator, run, request, raw);
      const next = isEmvAcsTest(attempt) ? `${EMV_TEST_PATH}/${attempt.id}/0` : `/attempts/${attempt.id}`;
      return redirect(simulator, reply, next);
    };
    return orRetry(reply, begin, (problem) => showForm(simulator, reply, { ...typed, case: shown }, problem));
  });
}
