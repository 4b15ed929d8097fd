// What a test of an EMV ACS needs while it is played, and the log must not keep.

import { EventEmitter } from "node:events";
import { LRUCache } from "lru-cache";
import { UserError } from "../../../common/user-error.js";
import type { Fields } from "../../../protocol/v2/message.js";
import type { Attempt } from "../../../verdict/attempt.js";
import type { EmvTestRequest } from "./test-request.js";

/** The SDK's side of one app transaction. */
export interface SdkChannel {
  key: Buffer;
  /** How many CReqs were sent, and the IVs of the CRes that came. */
  sent: number;
  ivs: string[];
  screen?: Fields;
}

export interface LiveTest {
  request: EmvTestRequest;
  /** By the number of their purchase. */
  challengeUrls: Map<number, string>;
  channels: Map<number, SdkChannel>;
  /** Emits a purchase's number when its transaction has changed. */
  changes: EventEmitter;
}

const LIVE = new LRUCache<string, LiveTest>({ max: 2000 });

export function beginLiveTest({ id }: Attempt, request: EmvTestRequest): void {
  LIVE.set(id, { request, challengeUrls: new Map(), channels: new Map(), changes: new EventEmitter() });
}

export const announceChange = ({ id }: Attempt, number: number): unknown => LIVE.get(id)?.changes.emit(String(number));

export function liveTestOf({ id }: Attempt): LiveTest {
  const live = LIVE.get(id);
  if (live) return live;
  throw new UserError("This attempt is too old to go on, or the simulator was restarted. Begin the case again.", 409);
}
