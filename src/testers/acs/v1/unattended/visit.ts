import type { Finding } from "../../../../common/finding.js";
import { readPayload } from "../../../../protocol/v1/payload.js";
import type { AcsCase, PageCheck } from "../../../../scenarios/v1/issuer/acs-case.js";
import { until } from "../../../browser/steps.js";
import type { HandOff } from "../send-pareq.js";
import type { AcsPages } from "./acs-pages.js";
import { Actions } from "./actions.js";
import type { Commands } from "./commands.js";
import { cardPattern } from "./find-card.js";
import { Hands, type Stage } from "./hands.js";
import { checkAmount, checkCardMasked, checkFits, checkMerchant, checkTermUrl, type Seen } from "./page-checks.js";
import type { Account } from "./profile.js";
import { checkCardHidden, checkHttps, checkPasswordHidden, type Passed } from "./traffic-checks.js";
import { Album, type View, viewOf } from "./views.js";

type Evidence = Seen & Passed & { hasRunScript: boolean };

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
const WAITED_FOR: Partial<Record<PageCheck, (seen: Seen) => Finding[]>> = {
  amount: checkAmount,
  merchant: checkMerchant,
};

/** One case's way through the ACS's pages, and what it saw there. */
export class Visit {
  readonly album: Album;
  readonly hands: Hands;
  readonly actions: Actions;
  /** Whether a page showed what the cardholder was to act on. */
  wasAsked = false;
  private readonly pages: AcsPages;
  /** What showed until the cardholder answered for the last time. A receipt that follows does not count as asking. */
  private asking: View[] = [];

  constructor(
    private readonly stage: Pick<Stage, "pages" | "habits" | "proven">,
    readonly acsCase: AcsCase,
    private readonly account: Account,
    private readonly handOff: HandOff,
    commands: Commands,
  ) {
    const { pages, habits, proven } = stage;
    this.pages = pages;
    this.album = new Album(account.card);
    this.hands = new Hands({ pages, habits, proven, acsCase, look: (isAsking) => this.look(isAsking) });
    this.actions = new Actions(this.hands, habits, account, commands, () => pages.postAgain(handOff));
  }

  /** Keeps the page on which the case stopped, and says what it is. */
  async lastLook(): Promise<string> {
    const { url, text } = await this.album.add(this.pages.page, "Where the case stopped");
    const words = text
      .replace(new RegExp(cardPattern(this.account.card), "g"), "(the card number)")
      .replace(/\s+/g, " ");
    return `The browser is at ${url}, which says "${words.trim().slice(0, 200)}".`;
  }

  async check(trust: Pick<Passed, "tlsRoots" | "tlsCa">): Promise<Finding[]> {
    const { traffic, termUrl, hasRunScript } = this.pages;
    const passed = { ...trust, traffic, termUrl, hasRunScript, secrets: this.actions.secrets };
    const run = (check: PageCheck): Finding[] | Promise<Finding[]> =>
      CHECKS[check]({
        ...passed,
        ...this.seen(check in WAITED_FOR || check === "fits" ? this.asking : this.album.views),
      });
    return (await Promise.all(this.acsCase.pages?.checks.map(run) ?? [])).flat();
  }

  private seen(views: View[]): Seen {
    return { views, card: this.account.card, pareq: readPayload(this.handOff.PaReq, "PaReq").message };
  }

  /** A script may fetch what the page says, and write it in after the field shows. */
  private async awaitContent(): Promise<void> {
    const { page, traffic } = this.pages;
    const checks = this.acsCase.pages?.checks ?? [];
    const awaited = checks.flatMap((check) => WAITED_FOR[check] ?? []);
    await until(this.stage.habits.pageSeconds, async () => {
      if (awaited.length === 0) return !traffic.isBusy || !checks.some((check) => ON_THE_CARD.includes(check));
      const seen = this.seen([...this.album.views, await viewOf(page)]);
      return (
        seen.views.some(({ hasMarkupProbe }) => hasMarkupProbe) || awaited.every((check) => check(seen).length === 0)
      );
    });
  }

  private async look(isAsking: boolean): Promise<void> {
    if (isAsking && !this.wasAsked) await this.awaitContent();
    await this.album.add(this.pages.page, `Page ${this.album.pictures.length + 1}`);
    if (!isAsking) return;
    this.wasAsked = true;
    this.asking = [...this.album.views];
  }
}
