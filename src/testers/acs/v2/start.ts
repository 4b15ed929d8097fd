import type { IncomingMessage } from "node:http";
import { UserError } from "../../../common/user-error.js";
import { checkDestination } from "../../../http/allowed-hosts.js";
import type { Simulator } from "../../../http/simulator.js";
import { parseCertificates } from "../../../pki/credential.js";
import type { Version } from "../../../protocol/v2/versions.js";
import { VERSIONS } from "../../../protocol/v2/versions.js";
import { EMV_ACS_CASES, whySkipped } from "../../../scenarios/v2/issuer/acs-cases.js";
import type { Attempt } from "../../../verdict/attempt.js";
import { newAttempt } from "../../../verdict/attempt.js";
import { declare } from "../../../verdict/expectations.js";
import { noteNotProved } from "../../../verdict/not-proved.js";
import { caseNamed } from "../../../verdict/selection.js";
import { acsGuard } from "../connection.js";
import { dsUrlOf, shopUrlOf } from "./addresses.js";
import { beginLiveTest } from "./live-test.js";
import { evidenceFor, purchasesOf } from "./plan.js";
import type { EmvAcsTest } from "./state.js";
import { EVIDENCE } from "./state.js";
import type { EmvTestRequest } from "./test-request.js";

function subjectOf({ name, acsUrl }: EmvTestRequest, versions: Version[]): string {
  return `${name ? `${name} (${acsUrl})` : acsUrl}, EMV 3-D Secure ${new Intl.ListFormat("en").format(versions)}`;
}

/** Begins an attempt, and sends nothing yet. It is skipped if the ACS lacks what the case needs. */
export async function startEmvAcsTest(
  simulator: Simulator,
  run: string,
  input: EmvTestRequest,
  request: IncomingMessage,
): Promise<Attempt> {
  const { log, tables, settings } = simulator;
  const acsCase = caseNamed(input.case, EMV_ACS_CASES);
  const refusal = log.runs.refusal(run);
  if (refusal) throw refusal;
  if (!tables.casesOf(run).includes(acsCase))
    throw new UserError(`In this run, ${acsCase.id} is one of your own scenarios. Rename that, or use another run.`);
  await checkDestination(input.acsUrl, acsGuard(settings));
  for (const name of ["tlsRoots", "signingRoots"] as const) if (input[name]) parseCertificates(input[name], name);

  const { features, cardRoles, canApprove, tries, timers } = input;
  const versions = VERSIONS.filter((version) => input.versions.includes(version));
  const methodUrl = input.methodUrl && log.maskerFor(run).text(input.methodUrl);
  const issuer = { versions, features, cardRoles, canApprove, tries, methodUrl };
  const skipReason = whySkipped(acsCase, issuer);
  if (skipReason) {
    const skipped = { ...newAttempt(run, acsCase.id, null, []), skipReason };
    await log.record(skipped);
    return skipped;
  }
  const state: EmvAcsTest = {
    kind: "emv-acs-test",
    issuer,
    timers,
    shopUrl: shopUrlOf(simulator, request, input.acsUrl),
    dsUrl: input.dsUrl ?? dsUrlOf(simulator, request, run),
    signingRoots: input.signingRoots && parseCertificates(input.signingRoots, "signingRoots").join(""),
    isUnattended: input.unattended,
    transactions: {},
  };
  const attempt = { ...newAttempt(run, acsCase.id, state, []), subject: subjectOf(input, versions) };
  const needed = purchasesOf(attempt).flatMap(evidenceFor);
  declare(
    attempt,
    EVIDENCE.filter((name) => needed.includes(name)),
  );
  if (acsCase.leavesOpen) noteNotProved(attempt, acsCase.leavesOpen);
  beginLiveTest(attempt, input);
  await log.record(attempt);
  return attempt;
}
