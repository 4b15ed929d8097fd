import type { Simulator } from "../http/simulator.js";
import { digestOfSignedPares, signedParesOf } from "../protocol/v1/history.js";
import { peek } from "../protocol/v1/peek.js";
import type { Reading } from "../protocol/v1/read.js";
import { textAt } from "../protocol/v1/xml/read.js";
import { type AcsTest, isAcsTest } from "../purchase/v1/acs-test.js";
import { isPurchase, type Purchase } from "../purchase/v1/purchase.js";
import type { Attempt } from "../verdict/attempt.js";

export type Reported = Attempt<AcsTest | Purchase>;

/** The attempt that a PATransReq is about. `run` is the one in its URL, if any. */
export function attemptOfHistory({ log }: Simulator, reading: Reading, run: string | undefined): Reported | undefined {
  const holder = reading.message && signedParesOf(reading.message)?.holder;
  const inPares = (path: string): string | undefined => textAt(holder, `PARes.${path}`)?.trim() ?? peek(reading, path);
  const xid = inPares("Purchase.xid");
  const digest = holder && digestOfSignedPares(holder);
  const isThisPares = ({ state }: Reported): boolean =>
    digest !== undefined && state.history?.expected?.signedPares === digest;
  const withXid = xid ? log.attempts.withKey("xid", xid, run) : [];
  const test = withXid.find(isAcsTest);
  if (test) return test;
  // Some ACS cases break the xid on purpose, and an ACS may echo it wrongly. Each test's amount is its own too.
  const open = (["pares", "patransreq"] as const).flatMap((wait) => log.attempts.awaiting(wait, run)).filter(isAcsTest);
  const hasThisAmount = ({ state }: Attempt<AcsTest>): boolean =>
    state.sent?.fields["Purchase.purchAmount"] === inPares("Purchase.purchAmount");
  const purchases = withXid.filter(isPurchase);
  return open.find(isThisPares) ?? purchases.find(isThisPares) ?? (holder && open.find(hasThisAmount)) ?? purchases[0];
}
