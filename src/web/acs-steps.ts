// The steps of an ACS test that a person takes after the VEReq: the PAReq, and the VCMS.
import type { FastifyInstance } from "fastify";
import { parseInput } from "../common/input.js";
import { UserError } from "../common/user-error.js";
import { baseUrlOf } from "../http/addresses.js";
import type { Simulator } from "../http/simulator.js";
import { type AcsTest, acsCaseOf, requireAcsTest } from "../purchase/v1/acs-test.js";
import { describeCase } from "../scenarios/catalogue.js";
import { prepareHandOff, repeatHandOff, takeHandOff } from "../testers/acs/v1/hand-off.js";
import { nextStepOf } from "../testers/acs/v1/next-step.js";
import { previewVcms, submitToVcms, vcmsSchema } from "../testers/acs/v1/vcms.js";
import type { Attempt } from "../verdict/attempt.js";
import { isWaitingFor } from "../verdict/expectations.js";
import { addAttemptForm } from "./attempt.js";
import { viewOfExchange } from "./message-view.js";
import { filledIn, POLICIES, redirect, showPage, type WithId } from "./page.js";

/** A typing mistake must not fail the ACS, so a failure that may be one is recorded only once it is confirmed. */
async function submitTypedKeys(
  simulator: Simulator,
  test: Attempt<AcsTest>,
  { pan, keyA, keyB, confirmed }: Record<string, string>,
): Promise<void> {
  if (test.state.vcms) return;
  const keys = acsCaseOf(test).cavvKeys === "issuer" ? { keyA, keyB } : undefined;
  const input = parseInput(vcmsSchema, { pan, keys });
  const fault = (pan || keys) && !confirmed && previewVcms(test, input);
  if (fault) throw new UserError(`${fault.message} Nothing is recorded yet: check what you typed.`, 422);
  await submitToVcms(simulator, test, input);
}

export function acsStepPages(app: FastifyInstance, simulator: Simulator): void {
  const { log, pki, settings } = simulator;
  const testWithId = (id: string): Attempt<AcsTest> => requireAcsTest(log.requireAttempt(id));

  app.get<WithId>("/attempts/:id/review", async ({ params }, reply) => {
    const attempt = testWithId(params.id);
    const [exchange] = log.exchanges.of(attempt);
    if (!isWaitingFor(attempt, "send-pareq") || !exchange) return redirect(simulator, reply, `/attempts/${attempt.id}`);
    return showPage(simulator, reply, "acs-review", {
      attempt,
      pareq: nextStepOf(attempt).pareq,
      info: describeCase(acsCaseOf(attempt)),
      exchange: await viewOfExchange(exchange, pki.signingRoots),
    });
  });

  app.post<WithId>("/attempts/:id/pareq", async ({ params, body, raw }, reply) => {
    const attempt = testWithId(params.id);
    const { pareq = "", again } = filledIn(body);
    if (again) await repeatHandOff(simulator, attempt);
    else await prepareHandOff(simulator, attempt, baseUrlOf(settings, raw), pareq);
    return redirect(simulator, reply, `/attempts/${attempt.id}/hand-off`);
  });

  app.get<WithId>("/attempts/:id/hand-off", async ({ params }, reply) => {
    const attempt = testWithId(params.id);
    const handOff = await takeHandOff(attempt);
    if (!handOff) return redirect(simulator, reply, `/attempts/${attempt.id}`);
    const view = { attempt, handOff, info: describeCase(acsCaseOf(attempt)) };
    return showPage(simulator, reply, "acs-hand-off", view, POLICIES.toAcs);
  });

  addAttemptForm(app, simulator, "vcms", (attempt, typed) =>
    submitTypedKeys(simulator, requireAcsTest(attempt), typed),
  );
}
