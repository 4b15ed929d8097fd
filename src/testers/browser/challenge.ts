import type { Finding } from "../../common/finding.js";
import type { AcsPages } from "./acs-pages.js";
import { CardholderActions } from "./cardholder-actions.js";
import type { CardholderDevice, ChallengeScript, PageCheck } from "./challenge-script.js";
import { cardPattern } from "./find-card.js";
import { type DriverSetup, FormDriver } from "./form-driver.js";
import {
  checkAmount,
  checkCardMasked,
  checkFits,
  checkMerchant,
  checkReturnUrl,
  type PageEvidence,
} from "./page-checks.js";
import { type PageSnapshot, PageSnapshots, snapshotOf } from "./page-snapshots.js";
import { until } from "./steps.js";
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
  "return-url": checkReturnUrl,
};
/** These need every request of the page to have ended. */
const ON_THE_CARD: PageCheck[] = ["card-hidden", "card-masked"];
/** These need text that a script may write late, so the cardholder waits until they pass. */
const WAITED_FOR: Partial<Record<PageCheck, (seen: PageEvidence) => Finding[]>> = {
  amount: checkAmount,
  merchant: checkMerchant,
};

/** One case in the browser: its driver and actions, and the snapshots of its pages with their checks. */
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
    private readonly setup: Pick<DriverSetup, "pages" | "profile" | "proven">,
    readonly script: ChallengeScript,
    device: CardholderDevice,
  ) {
    const { pages, profile, proven } = setup;
    this.pages = pages;
    this.snapshots = new PageSnapshots(pages.protocol, script.card);
    this.driver = new FormDriver({
      pages,
      profile,
      proven,
      script,
      snapshot: (isAsking) => this.snapshot(isAsking),
    });
    this.actions = new CardholderActions(this.driver, profile, script, device, () => pages.postAgain(script.form));
  }

  /** Keeps the page on which the case stopped, and says what it is. */
  async describeLastPage(): Promise<string> {
    const { url, text } = await this.snapshots.add(this.pages.page, "Where the case stopped");
    const words = text
      .replace(new RegExp(cardPattern(this.script.card), "g"), "(the card number)")
      .replace(/\s+/g, " ");
    return `The browser is at ${url}, which says "${words.trim().slice(0, 200)}".`;
  }

  async check(rootsFor: TrafficEvidence["rootsFor"]): Promise<Finding[]> {
    const { traffic, returnUrl, hasRunScript } = this.pages;
    const passed = { rootsFor, traffic, returnUrl, hasRunScript, secrets: this.actions.secrets };
    const run = (check: PageCheck): Finding[] | Promise<Finding[]> =>
      CHECKS[check]({
        ...passed,
        ...this.evidenceOf(check in WAITED_FOR || check === "fits" ? this.asking : this.snapshots.all),
      });
    return (await Promise.all(this.script.checks.map(run))).flat();
  }

  private evidenceOf(snapshots: PageSnapshot[]): PageEvidence {
    const { card, purchase } = this.script;
    return { snapshots, card, purchase, protocol: this.pages.protocol };
  }

  /** A script may fetch what the page says, and write it in after the field shows. */
  private async awaitContent(): Promise<void> {
    const { page, traffic, protocol } = this.pages;
    const { checks } = this.script;
    const awaited = checks.flatMap((check) => WAITED_FOR[check] ?? []);
    await until(this.setup.profile.pageSeconds, async () => {
      if (awaited.length === 0) return !traffic.isBusy || !checks.some((check) => ON_THE_CARD.includes(check));
      const seen = this.evidenceOf([...this.snapshots.all, await snapshotOf(page, protocol)]);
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
