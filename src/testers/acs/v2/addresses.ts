// Where the browser and the ACS reach the simulator during a test.

import type { IncomingMessage } from "node:http";
import { hostOf } from "../../../common/urls.js";
import { baseUrlOf } from "../../../http/addresses.js";
import type { Simulator } from "../../../http/simulator.js";
import type { Attempt } from "../../../verdict/attempt.js";
import type { EmvAcsTest } from "./state.js";

export const RESULTS_PATH = "/3DS2/Results";
export const NOTIFICATION_PATH = "/3DS2/Notification";
export const METHOD_NOTIFICATION_PATH = "/3DS2/MethodNotification";
export const FRAME_PAGE_PATH = "/3DS2/Frame";

/** A challenge is framed by another site. With both on loopback, that takes loopback's other name. */
export function shopUrlOf({ settings }: Simulator, request: IncomingMessage, acsUrl: string): string {
  const base = baseUrlOf(settings, request);
  const other = { localhost: "127.0.0.1", "127.0.0.1": "localhost" }[hostOf(base)];
  return other && hostOf(base) === hostOf(acsUrl) ? base.replace(hostOf(base), other) : base;
}

/** Always the simulator's own TLS port, since a proxy before it would not pass the ACS's client certificate on. */
export function dsUrlOf({ settings, origins }: Simulator, request: IncomingMessage, run: string): string {
  const base = new URL(baseUrlOf(settings, request));
  const port = "encrypted" in request.socket && !settings.publicUrl ? base.port : new URL(origins.https).port;
  return `${new URL(`https://${base.hostname}:${port}`).origin}${RESULTS_PATH}/${run}`;
}

export const purchaseUrl = (path: string, { id, state }: Attempt<EmvAcsTest>, number: number): string =>
  `${state.shopUrl}${path}/${id}/${number}/`;
