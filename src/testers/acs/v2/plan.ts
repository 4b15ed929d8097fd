import { LRUCache } from "lru-cache";
import { UserError } from "../../../common/user-error.js";
import type { Version } from "../../../protocol/v2/versions.js";
import type { AcsChannel, AcsPurchase, EmvAcsCase, ExpectedResult } from "../../../scenarios/v2/issuer/acs-case.js";
import { EMV_ACS_CASES, versionsOf } from "../../../scenarios/v2/issuer/acs-cases.js";
import { NEVER_PASSED } from "../../../scenarios/v2/issuer/purchases.js";
import type { Attempt } from "../../../verdict/attempt.js";
import { caseNamed } from "../../../verdict/selection.js";
import type { EmvAcsTest, Evidence } from "./state.js";
import { EVIDENCE } from "./state.js";
import { sampleAreq } from "./valid-areq.js";

export interface PlannedPurchase extends AcsPurchase {
  /** Its place in the attempt, from 0. */
  number: number;
  version: Version;
  channel: AcsChannel;
}

/** Every message of an attempt looks its purchase up, and some cases read the field tables to make theirs. */
const PLANS_BY_ATTEMPT = new LRUCache<string, PlannedPurchase[]>({ max: 200 });

export const emvAcsCaseOf = ({ caseId }: Attempt): EmvAcsCase => caseNamed(caseId, EMV_ACS_CASES);

/** The case's purchases in each of the ACS's versions. */
export function purchasesOf(attempt: Attempt<EmvAcsTest>): PlannedPurchase[] {
  const known = PLANS_BY_ATTEMPT.get(attempt.id);
  if (known) return known;
  const [acsCase, { issuer }] = [emvAcsCaseOf(attempt), attempt.state];
  const inVersion = (version: Version): Omit<PlannedPurchase, "number">[] =>
    acsCase
      .purchases({ version, issuer, nonce: attempt.id.slice(-8), validAreq: (channel) => sampleAreq(version, channel) })
      .map((purchase) => ({ ...purchase, version, channel: purchase.channel ?? "browser" }));
  const purchases = versionsOf(acsCase, issuer)
    .flatMap(inVersion)
    .map((purchase, number) => ({ ...purchase, number }));
  PLANS_BY_ATTEMPT.set(attempt.id, purchases);
  return purchases;
}

export const purchasesIn = (attempt: Attempt<EmvAcsTest>, version: Version): PlannedPurchase[] =>
  purchasesOf(attempt).filter((each) => each.version === version);

export function purchaseAt(attempt: Attempt<EmvAcsTest>, number: number): PlannedPurchase {
  const purchase = purchasesOf(attempt)[number];
  if (!purchase) throw new UserError(`This attempt has no purchase ${number}.`, 404);
  return purchase;
}

export const expectedResultOf = ({ result }: AcsPurchase): ExpectedResult => result ?? NEVER_PASSED;

/** What the simulator must see of a purchase before its case can pass. */
export function evidenceFor({ runsMethod, steps, result, rres, sdk }: AcsPurchase): Evidence[] {
  const isNeeded: Record<Evidence, unknown> = {
    "acs-method": runsMethod,
    "acs-answer": true,
    "acs-steps": steps,
    "acs-rreq": result && !result.isOptional,
    "acs-cres": result?.cres === "required",
    "acs-erro": rres === "wrong" || rres === "silence" || sdk?.erro,
  };
  return EVIDENCE.filter((name) => isNeeded[name]);
}

export interface PurchaseProgress {
  status?: string;
  hasRreq: boolean;
  canGoOn: boolean;
  wasAnswered: boolean;
}

export function purchaseProgressOf(attempt: Attempt<EmvAcsTest>, number: number): PurchaseProgress {
  const { status, rreq, hasFailed, isOffCase, isUnanswered } =
    attempt.state.transactions[purchaseAt(attempt, number).number] ?? {};
  return { status, hasRreq: rreq !== undefined, canGoOn: !hasFailed && !isOffCase, wasAnswered: !isUnanswered };
}
