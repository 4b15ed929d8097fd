// How our own merchant pays in the cases that need its call to the gateway.

import { CHANNELS } from "../../protocol/v2/message.js";
import { isAtLeast } from "../../protocol/v2/versions.js";
import type { EmvPlay } from "../../scenarios/v2/describe.js";
import { APPROVED, authorizeAtGateway, isSoftDecline, reportGatewayResult } from "../gateway.js";
import type { Decision, OrderOutcome } from "../outcome.js";
import type { Order } from "./order.js";
import { pay } from "./play-case.js";
import type { ThreeDSServer } from "./three-ds-server.js";

/** Plays a further purchase of the same order, with no browser. */
async function payAgain(
  server: ThreeDSServer,
  first: Order,
  play: Partial<EmvPlay>,
  more: Partial<Order>,
): Promise<OrderOutcome> {
  const { card, returnUrl, play: firstPlay } = first;
  const order = Object.assign(
    server.open({ card, emv: { ...firstPlay, ...play } }, returnUrl),
    { scheme: first.scheme },
    more,
  );
  await pay(server, order);
  return server.finish(order);
}

/** In 2.1.0, 3RI has no payments, so the merchant marks the charge as its own. */
async function chargeSavedCard(server: ThreeDSServer, saved: Order): Promise<string> {
  const { api, run } = server.setup;
  if (saved.version === "2.1.0") {
    const code = await authorizeAtGateway(api, run, server.tls, {
      pan: saved.card,
      dsTransID: saved.transaction.dsTransID,
      merchantInitiated: true,
    });
    return `The merchant's own later charge got ${code}.`;
  }
  const prior = { threeDSReqPriorRef: saved.transaction.acsTransID, threeDSReqPriorAuthMethod: "02" };
  const areq = { threeDSRequestorPriorAuthenticationInfo: isAtLeast(saved.version, "2.3.1") ? [prior] : prior };
  const play = { deviceChannel: CHANNELS.requestor, threeDSRequestorChallengeInd: undefined, actions: undefined };
  return `Then by 3RI: ${(await payAgain(server, saved, play, { areq, gateway: saved.gateway })).reason}`;
}

export async function payAtGateway(server: ThreeDSServer, order: Order, decided: Decision): Promise<OrderOutcome> {
  const { api, run } = server.setup;
  const ids = { pan: order.card, threeDSServerTransID: order.id };
  const code = await authorizeAtGateway(api, run, server.tls, {
    ...ids,
    eci: decided.eci,
    authenticationValue: decided.cavv,
    dsTransID: decided.cavv && order.transaction.dsTransID,
    threeDSVersion: order.version,
  });
  if (isSoftDecline(code) && order.play.threeDSRequestorChallengeInd !== "04") {
    const again = await payAgain(server, order, { threeDSRequestorChallengeInd: "04" }, { gateway: order.gateway });
    return { ...again, reason: `A soft decline led to a challenge. ${again.reason}` };
  }
  const later =
    code === APPROVED && order.play.actions?.includes("charge") ? await chargeSavedCard(server, order) : undefined;
  const outcome = await reportGatewayResult(api, run, ids, decided, code);
  return later ? { ...outcome, reason: `${outcome.reason} ${later}` } : outcome;
}
