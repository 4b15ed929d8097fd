import type { ApiClient } from "../../../../http/api-client.js";
import type { ProfileCommands } from "../../profile-commands.js";
import type { SdkAction } from "../app-creq.js";
import type { PlannedPurchase, PurchaseProgress } from "../plan.js";
import type { FrameForm } from "../shop.js";
import type { StepsReport } from "../steps-report.js";

/** A purchase as the API lists it. */
export type ListedPurchase = Pick<
  PlannedPurchase,
  | "number"
  | "version"
  | "title"
  | "card"
  | "channel"
  | "runsMethod"
  | "steps"
  | "browser"
  | "rres"
  | "result"
  | "mayLockCard"
>;

export interface EmvAccount {
  card: string;
  expiry?: string;
  password: string;
}

/** One purchase of an attempt, as the command plays it through the simulator's API. */
export class RemotePurchase {
  /** When its ARes came. */
  answeredAt = 0;
  private readonly path: string;

  constructor(
    private readonly api: ApiClient,
    attemptId: string,
    readonly listed: ListedPurchase,
    readonly account: EmvAccount,
    readonly commands: ProfileCommands,
  ) {
    this.path = `/attempts/${attemptId}/purchases/${listed.number}`;
  }

  async sendAreq(mayBeLocked: boolean, aresSeconds: number): Promise<PurchaseProgress> {
    const { card, expiry } = this.account;
    const progress = await this.api.json<PurchaseProgress>(
      `${this.path}/areq`,
      { card, expiry, mayBeLocked },
      2 * aresSeconds,
    );
    this.answeredAt = Date.now();
    return progress;
  }

  form(kind: "method" | "creq"): Promise<FrameForm> {
    return this.api.json(`${this.path}/${kind}`, {});
  }

  async stepInApp(action: SdkAction): Promise<boolean> {
    return (await this.api.json<{ hasScreen: boolean }>(`${this.path}/app-steps`, action)).hasScreen;
  }

  progress(): Promise<PurchaseProgress> {
    return this.api.json(this.path);
  }

  report(report: StepsReport): Promise<PurchaseProgress> {
    return this.api.json(`${this.path}/steps`, report);
  }

  /** It has no timeout of its own, since the simulator's allows for the simulator's lag. */
  async awaitResult(): Promise<void> {
    while (!(await this.api.json<{ isOver: boolean }>(`${this.path}/result`, {})).isOver);
  }

  /** Answers in the banking app. False if the ACS has ended the transaction, and so has nothing left to ask. */
  async decide(decision: "approve" | "deny"): Promise<boolean> {
    if ((await this.progress()).hasRreq) return false;
    await this.commands.run("approve", { PIT_DECISION: decision });
    return true;
  }
}
