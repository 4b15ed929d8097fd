import { setTimeout as sleep } from "node:timers/promises";
import type { BrowserContext, Frame, Page } from "playwright-core";
import type { CaseInfo } from "../../../scenarios/catalogue.js";
import { until } from "../../browser/steps.js";
import type { DriverReport, Shown } from "../driver-report.js";
import type { ShopProfile } from "../profile.js";
import { type PageState, readPageState } from "./page-state.js";
import { ReturnPosts } from "./return-posts.js";

/** The longest wait for a request's cookies, which never come if the browser did not send it. */
const COOKIES_MS = 1000;
/** More clicks than any case needs. A shop that takes more has a loop. */
const MOST_PRESSES = 20;
/** After a second post, a page that shows no result at all is right too, so it is not waited for long. */
const AFTERWARDS_SECONDS = 3;

/** The cardholder, from the press of the pay button to the shop's last page. */
export class Shopper {
  private readonly context: BrowserContext;
  private readonly returns: ReturnPosts;
  private readonly shown: Shown[] = [];
  private problem: string | undefined;

  constructor(
    private readonly page: Page,
    private readonly profile: ShopProfile,
    private readonly each: CaseInfo,
  ) {
    this.context = page.context();
    this.returns = new ReturnPosts(this.context);
  }

  async pay(): Promise<void> {
    const { resultSeconds, success, failure } = this.profile;
    const { resultFrame, acsPage } = await this.watch(resultSeconds);
    if (resultFrame) return this.afterPaying(resultFrame);
    if (this.leaves(acsPage)) return;
    const where = acsPage ? `The browser was left on the ACS's page "${acsPage}". ` : "";
    this.problem ??= `${where}The shop showed neither success (${success}) nor failure (${failure}) in ${resultSeconds} s.`;
  }

  /** Reads the page once more after `afterMs`, since a script may still change the result. */
  async report(afterMs: number): Promise<DriverReport> {
    if (!this.problem) this.note(await sleep(afterMs).then(() => readPageState(this.context, this.profile)));
    const lostCookies = (await Promise.race([this.returns.lostCookies, sleep(COOKIES_MS, [])])).slice(0, 20);
    return { driver: "browser", problem: this.problem?.slice(0, 1000), shown: this.shown, lostCookies };
  }

  private leaves(acsPage: string | undefined): boolean {
    return acsPage !== undefined && this.each.emv?.cardholder === "leaves";
  }

  private note({ shown: [result, other] }: PageState): void {
    if (other) this.problem = "The shop's page matches both the profile's success and its failure.";
    else if (result && result !== this.shown.at(-1)) this.shown.push(result);
  }

  /** Plays the ACS's pages until the shop shows a result, or nothing has happened for so long. */
  private async watch(seconds: number): Promise<PageState> {
    let state: PageState = { shown: [] };
    const step = async (): Promise<"over" | "pressed" | undefined> => {
      state = await readPageState(this.context, this.profile);
      this.note(state);
      if (state.resultFrame || this.leaves(state.acsPage) || this.context.pages().length === 0) return "over";
      if (state.act && this.each.crossSite) await this.ageCookies();
      return (await state.act?.()) ? "pressed" : undefined;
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

  private async afterPaying(frame: Frame): Promise<void> {
    const afterPaying = this.returns.isSecondPostMissing ? "post-again" : this.each.afterPaying;
    const posts = this.returns.count;
    if (!afterPaying || posts === 0) return;
    if (afterPaying === "reload") return void (await this.leave(frame, () => frame.evaluate(() => location.reload())));
    const shopUrl = frame.url();
    if (afterPaying === "back") await this.leave(frame, () => frame.evaluate(() => history.back()));
    if (this.returns.count > posts) return;
    // Not every history leads back to the ACS's page. The shop gets its second post all the same.
    const from = frame.isDetached() || frame.url() !== shopUrl ? await this.blankPageAt(shopUrl) : frame;
    await this.leave(from, () => this.returns.repeatFrom(from));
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
