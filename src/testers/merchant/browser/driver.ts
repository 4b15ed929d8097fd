import type { Browser, BrowserContext, Page } from "playwright-core";
import { messageOf, UserError } from "../../../common/user-error.js";
import type { CaseInfo } from "../../../scenarios/catalogue.js";
import { faultInSelector, playSteps, type Step, StepFailure } from "../../browser/steps.js";
import { maskOutput } from "../../runner/masking.js";
import type { SaveScreenshot } from "../../runner/screenshots.js";
import { cardExpiry, type Driver, type PlayedCase } from "../driver.js";
import type { PLACEHOLDERS, ShopProfile } from "../profile.js";
import { Shopper } from "./shopper.js";

const LAST_LOOK_MS = 500;
const SCREENSHOT_MS = 15_000;
/** Test systems seldom have a certificate that a browser trusts, and the simulator has none. */
const CONTEXT = { viewport: { width: 1024, height: 768 }, ignoreHTTPSErrors: true };

const NOT_BY_BROWSER = {
  channel: "It has no checkout in a browser. Play it with --exec.",
  ranges: "The shop did not ask for these card ranges. Give the profile cardRanges steps that make it, or use --exec.",
  fallback: "The shop did not call the dead DS URL. Make that its primary DS for this case.",
};

function valuesFor({ id, card = "" }: CaseInfo): Record<(typeof PLACEHOLDERS)[number], string> {
  const expiry = cardExpiry();
  const [shortYear, month] = [expiry.slice(0, 2), expiry.slice(2)];
  return { case: id, card, expiry, month, shortYear, year: `20${shortYear}` };
}

/** Of the newest window, which is the one in front. */
async function screenshotOf(context: BrowserContext): Promise<Buffer | undefined> {
  return context
    .pages()
    .at(-1)
    ?.screenshot({ timeout: SCREENSHOT_MS })
    .catch(() => undefined);
}

const skipped = (skip: string): PlayedCase => ({ report: async () => ({ driver: "browser", skip }) });

/** Has Chromium go through the shop's checkout, as a new visitor for each case. */
export class BrowserDriver implements Driver {
  constructor(
    private readonly browser: Browser,
    private readonly profile: ShopProfile,
    private readonly save: SaveScreenshot,
  ) {}

  async play(each: CaseInfo): Promise<PlayedCase> {
    const { checkout, cardRanges } = this.profile;
    if (each.card && each.emv && each.emv.deviceChannel !== "02") return skipped(NOT_BY_BROWSER.channel);
    if (!each.card && !cardRanges) return { ...skipped(NOT_BY_BROWSER.ranges), isPassive: true };
    try {
      const context = await this.browser.newContext(CONTEXT);
      context.on("dialog", (dialog) => dialog.accept().catch(() => {}));
      const page = await context.newPage();
      const handles = { screenshot: () => screenshotOf(context), close: () => context.close() };
      if (!each.card) {
        await this.playSteps(page, each, "cardRanges", cardRanges ?? []);
        return { ...skipped(NOT_BY_BROWSER.ranges), ...handles };
      }
      await this.checkSelectors(page);
      const shopper = new Shopper(page, this.profile, each);
      await this.playSteps(page, each, "checkout", checkout);
      await shopper.pay();
      const skip = each.flow === "fallback" ? NOT_BY_BROWSER.fallback : undefined;
      return { ...handles, report: async () => this.unlessClosed({ ...(await shopper.report(LAST_LOOK_MS)), skip }) };
    } catch (cause) {
      if (cause instanceof UserError) throw cause;
      const problem = maskOutput(messageOf(cause), { testCards: [each.card] }).split("\n")[0];
      throw new UserError(`${each.id}: The browser failed: ${problem}`);
    }
  }

  /** What a browser saw as it crashed or was closed says nothing about the shop. */
  private unlessClosed<Seen>(seen: Seen): Seen {
    if (!this.browser.isConnected()) throw new UserError("The browser was closed before the cases were played.");
    return seen;
  }

  private async checkSelectors(page: Page): Promise<void> {
    for (const name of ["success", "failure", "continue"] as const) {
      const selector = this.profile[name];
      const fault = selector && (await faultInSelector(page, selector));
      if (fault) throw new UserError(`The profile's ${name}, "${selector}", is not a valid selector: ${fault}`);
    }
  }

  private async playSteps(page: Page, each: CaseInfo, place: string, steps: Step[]): Promise<void> {
    try {
      await playSteps(page, steps, { place, values: valuesFor(each), seconds: this.profile.stepSeconds });
    } catch (cause) {
      if (!(cause instanceof StepFailure)) throw cause;
      const png = await screenshotOf(page.context());
      const problem = maskOutput(cause.message, { testCards: [each.card] });
      throw new UserError(`${each.id}: ${problem}${png ? `\nScreenshot: ${this.save(each.id, png)}` : ""}`);
    }
  }
}
