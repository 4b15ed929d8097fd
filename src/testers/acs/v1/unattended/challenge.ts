import type { Finding } from "../../../../common/finding.js";
import { readPayload } from "../../../../protocol/v1/payload.js";
import type { AcsCase, PageCheck } from "../../../../scenarios/v1/issuer/acs-case.js";
import { until } from "../../../browser/steps.js";
import type { ProfileCommands } from "../../profile-commands.js";
import type { HandOff } from "../send-pareq.js";
import type { AcsPages } from "./acs-pages.js";
import { CardholderActions } from "./cardholder-actions.js";
import { cardPattern } from "./find-card.js";
import { type DriverSetup, FormDriver } from "./form-driver.js";
import {
  checkAmount,
  checkCardMasked,
  checkFits,
  checkMerchant,
  checkTermUrl,
  type PageEvidence,
} from "./page-checks.js";
import { type PageSnapshot, PageSnapshots, snapshotOf } from "./page-snapshots.js";
import type { Account } from "./profile.js";
import { checkCardHidden, checkHttps, checkPasswordHidden, type TrafficEvidence } from "./traffic-checks.js";

type Evidence = PageEvidence & TrafficEvidence & { hasRunScript: boolean };

const CHECKS: Record<PageCheck, (evidence: Evidence) => Finding[] | Promise<Finding[]>> = {
  https: checkHttps,
  "card-hidden": checkCardHidden,
  "password-hidden": checkPasswordHidden,
  fits: checkFits,
  amount: checkAmount,
  merchant: checkMerchant,
  "card-masked": checkCardMasked,
  "term-url": checkTermUrl,
};
const ON_THE_CARD: PageCheck[] = ["card-hidden", "card-masked"];
const WAITED_FOR: Partial<Record<PageCheck, (seen: PageEvidence) => Finding[]>> = {
  amount: checkAmount,
  merchant: checkMerchant,
};

/** One case's way through the ACS's pages, and what it saw there. */
export class Challenge {
  readonly snapshots: PageSnapshots;
  readonly driver: FormDriver;
  readonly actions: CardholderActions;
  /** Whether a page showed what the cardholder was to act on. */
  wasAsked = false;
  private readonly pages: AcsPages;
  /** What showed until the cardholder answered for the last time. A receipt that follows does not count as asking. */
  private asking: PageSnapshot[] = [];

  constructor(
    private readonly setup: Pick<DriverSetup, "pages" | "cardholderProfile" | "proven">,
    readonly acsCase: AcsCase,
    private readonly account: Account,
    private readonly handOff: HandOff,
    commands: ProfileCommands,
  ) {
    const { pages, cardholderProfile, proven } = setup;
    this.pages = pages;
    this.snapshots = new PageSnapshots(account.card);
    this.driver = new FormDriver({
      pages,
      cardholderProfile,
      proven,
      acsCase,
      snapshot: (isAsking) => this.snapshot(isAsking),
    });
    this.actions = new CardholderActions(this.driver, cardholderProfile, account, commands, () =>
      pages.postAgain(handOff),
    );
  }

  /** Keeps the page on which the case stopped, and says what it is. */
  async describeLastPage(): Promise<string> {
    const { url, text } = await this.snapshots.add(this.pages.page, "Where the case stopped");
    const words = text
      .replace(new RegExp(cardPattern(this.account.card), "g"), "(the card number)")
      .replace(/\s+/g, " ");
    return `The browser is at ${url}, which says "${words.trim().slice(0, 200)}".`;
  }

  async check(trust: Pick<TrafficEvidence, "tlsRoots" | "tlsCa">): Promise<Finding[]> {
    const { traffic, termUrl, hasRunScript } = this.pages;
    const passed = { ...trust, traffic, termUrl, hasRunScript, secrets: this.actions.secrets };
    const run = (check: PageCheck): Finding[] | Promise<Finding[]> =>
      CHECKS[check]({
        ...passed,
        ...this.seen(check in WAITED_FOR || check === "fits" ? this.asking : this.snapshots.all),
      });
    return (await Promise.all(this.acsCase.pages?.checks.map(run) ?? [])).flat();
  }

  private seen(snapshots: PageSnapshot[]): PageEvidence {
    return { snapshots, card: this.account.card, pareq: readPayload(this.handOff.PaReq, "PaReq").message };
  }

  /** A script may fetch what the page says, and write it in after the field shows. */
  private async awaitContent(): Promise<void> {
    const { page, traffic } = this.pages;
    const checks = this.acsCase.pages?.checks ?? [];
    const awaited = checks.flatMap((check) => WAITED_FOR[check] ?? []);
    await until(this.setup.cardholderProfile.pageSeconds, async () => {
      if (awaited.length === 0) return !traffic.isBusy || !checks.some((check) => ON_THE_CARD.includes(check));
      const seen = this.seen([...this.snapshots.all, await snapshotOf(page)]);
      return (
        seen.snapshots.some(({ hasMarkupProbe }) => hasMarkupProbe) ||
        awaited.every((check) => check(seen).length === 0)
      );
    });
  }

  private async snapshot(isAsking: boolean): Promise<void> {
    if (isAsking && !this.wasAsked) await this.awaitContent();
    await this.snapshots.add(this.pages.page, `Page ${this.snapshots.screenshots.length + 1}`);
    if (!isAsking) return;
    this.wasAsked = true;
    this.asking = [...this.snapshots.all];
  }
}
