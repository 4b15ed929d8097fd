import { setTimeout as sleep } from "node:timers/promises";
import type { BrowserContext, Frame, Page } from "playwright-core";
import type { CaseInfo } from "../../../scenarios/catalogue.js";
import { until } from "../../browser/steps.js";
import type { BrowserReport } from "../browser-report.js";
import type { DriverReport, Shown } from "../driver-report.js";
import type { ShopProfile } from "../profile.js";
import type { Activity } from "./activity.js";
import type { Obstacles } from "./obstacles.js";
import { type PageState, readPageState, within } from "./page-state.js";
import { ReturnPosts } from "./return-posts.js";

/** The longest wait for a request's cookies, which never come if the browser did not send it. */
const COOKIES_MS = 1000;
/** More clicks than any case needs. A shop that takes more has a loop. */
const MOST_PRESSES = 20;
/** After a second post, a page that shows no result at all is right too, so it is not waited for long. */
const AFTERWARDS_SECONDS = 3;
/** Long enough for a frame to fade in. */
const IDLE_SECONDS = 3;

/** The cardholder, from the press of the pay button to the shop's last page. */
export class Shopper {
  readonly frames: Pick<BrowserReport, "challengeFrame" | "unusableFrame"> = {};
  /** Whether the ACS's pages were shown, or sent the browser back. */
  hasBeenChallenged = false;
  /** Whether all was done that the case asks for once the ACS has answered. */
  hasDoneAfterwards = false;
  private readonly context: BrowserContext;
  private readonly returns: ReturnPosts;
  private readonly shown: Shown[] = [];
  private problem: string | undefined;
  private unusableSince: number | undefined;

  constructor(
    private readonly page: Page,
    private readonly profile: ShopProfile,
    private readonly each: CaseInfo,
    private readonly obstacles: Obstacles,
    private readonly activity: Activity,
  ) {
    this.context = page.context();
    this.returns = new ReturnPosts(this.context);
  }

  async pay(): Promise<void> {
    const { resultSeconds, success, failure } = this.profile;
    const gotMarkup = (): boolean => Boolean(this.each.emv?.browser?.markup) && this.returns.count > 0;
    let isStuck = false;
    const { resultFrame, acsPage, unusableFrame } = await this.watch(resultSeconds, async (state) => {
      isStuck = await this.isStuck(state);
      return isStuck || gotMarkup();
    });
    this.hasBeenChallenged ||= this.returns.count > 0;
    if (gotMarkup()) return this.afterMarkup();
    if (resultFrame) return this.afterPaying(resultFrame);
    if (this.leaves(acsPage)) return;
    this.frames.unusableFrame = unusableFrame;
    const where = acsPage ? `The browser was left on the ACS's page "${acsPage}". ` : "";
    const when = isStuck ? ", and its pages had come to a stop" : ` in ${resultSeconds} s`;
    this.problem ??= `${where}The shop showed neither success (${success}) nor failure (${failure})${when}.`;
  }

  /** Reads the page once more after `afterMs`, since a script may still change the result. */
  async report(afterMs: number): Promise<DriverReport> {
    if (!this.problem) this.note(await sleep(afterMs).then(() => readPageState(this.context, this.profile)));
    const lostCookies = (await within(COOKIES_MS, this.returns.lostCookies, [])).slice(0, 20);
    return { driver: "browser", problem: this.problem?.slice(0, 1000), shown: this.shown, lostCookies };
  }

  private leaves(acsPage: string | undefined): boolean {
    return acsPage !== undefined && this.each.emv?.cardholder === "leaves";
  }

  /** Something went wrong, and no page can go on by itself. A shop may show its frame late, but not a whole step late. */
  private async isStuck({ unusableFrame }: PageState): Promise<boolean> {
    const { resultSeconds, stepSeconds } = this.profile;
    this.unusableSince = unusableFrame ? (this.unusableSince ?? Date.now()) : undefined;
    if (this.unusableSince && Date.now() - this.unusableSince > stepSeconds * 1000) return true;
    const hasCause = unusableFrame !== undefined || this.obstacles.likeliest.length > 0;
    return hasCause && (await this.activity.idleSeconds(resultSeconds)) >= IDLE_SECONDS;
  }

  private note({ shown: [result, other], acsPage, frameSize }: PageState): void {
    this.hasBeenChallenged ||= acsPage !== undefined;
    this.frames.challengeFrame = frameSize ?? this.frames.challengeFrame;
    if (other) this.problem = "The shop's page matches both the profile's success and its failure.";
    else if (result && result !== this.shown.at(-1)) this.shown.push(result);
  }

  /** Plays the ACS's pages until the shop shows a result, `isOver` says so, or nothing has happened for so long. */
  private async watch(seconds: number, isOver?: (state: PageState) => Promise<boolean>): Promise<PageState> {
    let state: PageState = { shown: [] };
    const step = async (): Promise<"over" | "pressed" | undefined> => {
      state = await readPageState(this.context, this.profile);
      this.note(state);
      if (state.resultFrame || this.leaves(state.acsPage) || this.context.pages().length === 0) return "over";
      if (!state.act) return (await isOver?.(state)) ? "over" : undefined;
      if (this.each.crossSite || this.each.emv?.browser?.crossSite) await this.ageCookies();
      this.activity.note();
      return (await state.act()) ? "pressed" : undefined;
    };
    for (let presses = 0; presses < MOST_PRESSES; presses++)
      if ((await until(seconds, step)) !== "pressed") return state;
    this.problem = `The shop had shown no result after ${MOST_PRESSES} pages.`;
    return state;
  }

  /** Chromium treats a cookie with no SameSite as Lax only once it is two minutes old. A real cardholder takes that long. */
  private async ageCookies(): Promise<void> {
    const cookies = await this.context.cookies();
    await this.context.addCookies(cookies.map((cookie) => ({ ...cookie, sameSite: cookie.sameSite ?? "Lax" })));
  }

  /** Does what makes the frame load another page, and reads that page. */
  private async leave(frame: Frame, act: () => Promise<unknown>): Promise<PageState> {
    const timeout = this.profile.stepSeconds * 1000;
    // The page may go away before it answers, and a browser's error page is a fair end too.
    await Promise.allSettled([frame.page().waitForEvent("framenavigated", { timeout }), act()]);
    await frame.waitForLoadState("load", { timeout }).catch(() => {});
    return this.watch(AFTERWARDS_SECONDS);
  }

  private reload(frame: Frame): Promise<PageState> {
    return this.leave(frame, () => frame.evaluate(() => location.reload()));
  }

  private goBack(frame: Frame): Promise<PageState> {
    return this.leave(frame, () => frame.evaluate(() => history.back()));
  }

  private async afterPaying(frame: Frame): Promise<void> {
    if (this.each.emv?.browser?.reloadsAndGoesBack) return this.reloadAndGoBack(frame);
    const afterPaying = this.returns.isSecondPostMissing ? "post-again" : this.each.afterPaying;
    const [posts, shopUrl] = [this.returns.count, frame.url()];
    if (!afterPaying || posts === 0) return;
    if (afterPaying === "reload") return void (await this.reload(frame));
    if (afterPaying === "back") await this.goBack(frame);
    // Not every history leads back to the ACS's page. The shop gets its second post all the same.
    if (this.returns.count === posts) await this.postAgain(frame, shopUrl);
  }

  /** The browser's buttons act on the whole window, wherever the result is. */
  private async reloadAndGoBack(resultFrame: Frame): Promise<void> {
    const frame = resultFrame.page().mainFrame();
    const [posts, shopUrl] = [this.returns.count, resultFrame.url()];
    await this.reload(frame);
    await this.goBack(frame);
    if (posts > 0 && this.returns.count === posts) await this.postAgain(frame, shopUrl);
    this.hasDoneAfterwards = true;
  }

  /** A shop that finds no order under the markup never reads the Erro, so it gets that again with its own session data. */
  private async afterMarkup(): Promise<void> {
    const { first } = this.returns;
    if (!first) return;
    await within(this.profile.resultSeconds * 1000, first.response(), null);
    await this.watch(AFTERWARDS_SECONDS);
    await this.postAgain(first.frame(), first.url());
    this.hasDoneAfterwards = true;
  }

  private async postAgain(frame: Frame, shopUrl: string): Promise<void> {
    const posts = this.returns.count;
    if (!frame.isDetached() && frame.url() === shopUrl) await this.leave(frame, () => this.returns.repeatFrom(frame));
    if (this.returns.count > posts) return;
    // The shop's own page is gone, or allows no such form.
    const blank = await this.blankPageAt(this.returns.first?.url() ?? shopUrl);
    await this.leave(blank, () => this.returns.repeatFrom(blank));
    if (this.returns.count === posts) this.problem ??= "The browser could not post the ACS's answer a second time.";
  }

  /** A page of the shop's origin that the shop never hears of. */
  private async blankPageAt(shopUrl: string): Promise<Frame> {
    const url = new URL("/pit-blank", shopUrl).href;
    await this.page.route(url, (route) => route.fulfill({ contentType: "text/html", body: "<body>" }));
    await this.page.goto(url);
    return this.page.mainFrame();
  }
}
