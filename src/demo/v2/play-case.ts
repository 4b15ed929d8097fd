import { DECOUPLED_MINUTES } from "../../clients/v2/requests.js";
import { CHANNELS } from "../../protocol/v2/message.js";
import type { CaseInfo } from "../../scenarios/catalogue.js";
import { describeOutcome } from "../outcome.js";
import { payInApp } from "./app-flow.js";
import { payInBrowser } from "./browser-flow.js";
import type { Order } from "./order.js";
import type { ThreeDSServer } from "./three-ds-server.js";

const RETURN_URL = "https://shop.example/return";
const LONGEST_WAIT_SECONDS = DECOUPLED_MINUTES * 60 + 60;
const POLL_SECONDS = 3;

/** Plays all that the cardholder's device does, with no browser. */
export function pay(server: ThreeDSServer, order: Order, reach = (url: string): string => url): Promise<void> {
  if (order.play.deviceChannel === CHANNELS.app) return payInApp(server, order, reach);
  return order.play.deviceChannel === CHANNELS.browser ? payInBrowser(server, order) : server.authenticate(order, {});
}

/** Stops early if the case fails, as it does when the RReq cannot reach this machine. */
async function waitForRreq(
  { setup: { api, run } }: ThreeDSServer,
  { calledBack }: Order,
  caseId: string,
): Promise<void> {
  for (let waited = 0; waited < LONGEST_WAIT_SECONDS; waited += POLL_SECONDS) {
    await calledBack.wait(POLL_SECONDS);
    if (calledBack.hasFired) return;
    const { cases } = await api.report(run, { require: caseId });
    if (cases.some(({ id, verdict }) => id === caseId && verdict === "failed")) return;
  }
}

/** Plays one case to its outcome, and says in words what the merchant did. Undefined where 1.0.2 must take over. */
export async function playEmvCase(server: ThreeDSServer, each: CaseInfo): Promise<string | undefined> {
  if (each.emv?.ranges) return server.tryRanges(each.emv);
  const order = server.open(each, RETURN_URL);
  await pay(server, order);
  if (order.isTurnedAway) return undefined;
  // Each C or D gets its RReq, even after a refusal, and the 3DS Server must still be there to answer it.
  const goesOn = order.ares?.transStatus === "C" || order.ares?.transStatus === "D";
  if (goesOn && !(order.hasSentCreq && order.outcome)) await waitForRreq(server, order, each.id);
  return describeOutcome(await server.finish(order), "authenticationValue");
}
