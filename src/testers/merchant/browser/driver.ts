import type { Browser, BrowserContext, Page } from "playwright-core";
import { messageOf, UserError } from "../../../common/user-error.js";
import { BROWSER_ACS_PATH, METHOD_PATH } from "../../../purchase/v2/urls.js";
import type { CaseInfo } from "../../../scenarios/catalogue.js";
import { faultInSelector, playSteps, type Step, StepFailure } from "../../browser/steps.js";
import { maskOutput } from "../../runner/masking.js";
import type { SaveScreenshot } from "../../runner/screenshots.js";
import { hidesCardholderInfo } from "../cardholder-info.js";
import { cardExpiry, type Driver, type PlayedCase, unplayable } from "../driver.js";
import type { DriverReport } from "../driver-report.js";
import type { PLACEHOLDERS, ShopProfile } from "../profile.js";
import { Activity } from "./activity.js";
import { newVisitor, readDevice, WINDOW } from "./device.js";
import { Observer } from "./observer.js";
import { Obstacles } from "./obstacles.js";
import { Shopper } from "./shopper.js";
import { Trace } from "./trace.js";

const LAST_LOOK_MS = 500;
const SCREENSHOT_MS = 15_000;

const NOT_BY_BROWSER = {
  channel: "It has no checkout in a browser. Play it with --exec.",
  actions: "It needs more than a checkout. Play it with --exec.",
  ranges: "The shop did not ask for these card ranges. Give the profile cardRanges steps that make it, or use --exec.",
  fallback: "The shop did not call the dead DS URL. Make that its primary DS for this case.",
};

export interface BrowserDriverOptions {
  profile: ShopProfile;
  save: SaveScreenshot;
  simulatorUrl: string;
  keepsTraces: boolean;
}

function valuesFor({ id, card = "" }: CaseInfo): Record<(typeof PLACEHOLDERS)[number], string> {
  const expiry = cardExpiry();
  const [shortYear, month] = [expiry.slice(0, 2), expiry.slice(2)];
  return { case: id, card, expiry, month, shortYear, year: `20${shortYear}` };
}

function urlsTypedIn(steps: Step[], each: CaseInfo): string[] {
  const values: Record<string, string> = valuesFor(each);
  const urls = steps.flatMap(({ goto }) => goto?.replace(/\{(\w+)\}/g, (_, name) => values[name] ?? "") ?? []);
  return urls.filter((url) => URL.canParse(url)).map((url) => new URL(url).href);
}

/** Of the newest window, which is the one in front. */
async function screenshotOf(context: BrowserContext): Promise<Buffer | undefined> {
  return context
    .pages()
    .at(-1)
    ?.screenshot({ timeout: SCREENSHOT_MS })
    .catch(() => undefined);
}

/** Whether the shop really met each part of the case that only a browser can play. */
function wasPlayed({ emv }: CaseInfo, shopper: Shopper, { hasRunMethod, atNewOrigin }: Observer): boolean {
  const { crossSite, newOrigin, reloadsAndGoesBack, markup, lateMethod } = emv?.browser ?? {};
  const wasAtNewOrigin = (path: string): boolean => atNewOrigin.some((each) => each.startsWith(`${path}/`));
  return [
    !crossSite || shopper.hasBeenChallenged,
    !newOrigin || !hasRunMethod || wasAtNewOrigin(METHOD_PATH),
    !newOrigin || (emv?.cardholder ? wasAtNewOrigin(BROWSER_ACS_PATH) : hasRunMethod),
    !(reloadsAndGoesBack || markup) || shopper.hasDoneAfterwards,
    !lateMethod || hasRunMethod,
  ].every(Boolean);
}

const skipped = (skip: string): PlayedCase => ({ report: async () => ({ driver: "browser", skip }) });

/** Has Chromium go through the shop's checkout, as a new visitor for each case. */
export class BrowserDriver implements Driver {
  readonly loadsRanges: boolean;

  constructor(
    private readonly browser: Browser,
    private readonly options: BrowserDriverOptions,
  ) {
    this.loadsRanges = options.profile.cardRanges !== undefined;
  }

  async play(each: CaseInfo): Promise<PlayedCase> {
    if (each.emv?.actions) return unplayable("browser", NOT_BY_BROWSER.actions);
    if (each.card && each.emv && each.emv.deviceChannel !== "02") return skipped(NOT_BY_BROWSER.channel);
    if (!each.card && !this.loadsRanges) return { ...skipped(NOT_BY_BROWSER.ranges), isPassive: true };
    try {
      const context = await newVisitor(this.browser, each.emv?.browser);
      const played = each.card ? await this.buy(context, each, each.card) : await this.loadRanges(context, each);
      return { ...played, screenshot: () => screenshotOf(context), close: () => context.close() };
    } catch (cause) {
      if (cause instanceof UserError) throw cause;
      const problem = maskOutput(messageOf(cause), { testCards: [each.card] }).split("\n")[0];
      throw new UserError(`${each.id}: The browser failed: ${problem}`);
    }
  }

  private async loadRanges(context: BrowserContext, each: CaseInfo): Promise<PlayedCase> {
    await this.playSteps(await context.newPage(), each, "cardRanges", new Obstacles(context));
    return skipped(NOT_BY_BROWSER.ranges);
  }

  private async buy(context: BrowserContext, each: CaseInfo, card: string): Promise<PlayedCase> {
    const { profile, simulatorUrl, keepsTraces } = this.options;
    const [obstacles, activity] = [new Obstacles(context), await Activity.watch(context)];
    const observer = new Observer(context, card, urlsTypedIn(profile.checkout, each));
    if (each.emv?.browser?.markup) await observer.watchForMarkup();
    if (each.emv?.browser?.newOrigin) await observer.serveNewOrigins(simulatorUrl);
    const trace = keepsTraces ? new Trace(context) : undefined;
    const page = await context.newPage();
    await this.checkSelectors(page);
    const device = await readDevice(page);
    const shopper = new Shopper(page, profile, each, obstacles, activity);
    await this.playSteps(page, each, "checkout", obstacles, trace);
    await shopper.pay();
    const report = async (): Promise<DriverReport> => {
      const seen = await shopper.report(LAST_LOOK_MS);
      // What a browser saw as it crashed or was closed says nothing about the shop.
      if (!this.browser.isConnected()) throw new UserError("The browser was closed before the cases were played.");
      const browser = { ...observer.seen, ...shopper.frames, device, window: WINDOW, obstacles: obstacles.likeliest };
      return {
        ...seen,
        skip: each.flow === "fallback" ? NOT_BY_BROWSER.fallback : undefined,
        browser: {
          ...browser,
          wasPlayed: wasPlayed(each, shopper, observer),
          hidesCardholderInfo: await hidesCardholderInfo(context, each),
        },
      };
    };
    return { report, trace: async () => trace?.stop() };
  }

  private async checkSelectors(page: Page): Promise<void> {
    for (const name of ["success", "failure", "continue"] as const) {
      const selector = this.options.profile[name];
      const fault = selector && (await faultInSelector(page, selector));
      if (fault) throw new UserError(`The profile's ${name}, "${selector}", is not a valid selector: ${fault}`);
    }
  }

  private async playSteps(
    page: Page,
    each: CaseInfo,
    place: "checkout" | "cardRanges",
    obstacles: Obstacles,
    trace?: Trace,
  ): Promise<void> {
    const { profile, save } = this.options;
    const steps = profile[place] ?? [];
    // The trace begins after the last field is filled in, so that a login is not in it.
    const lastFill = steps.findLastIndex(({ fill }) => fill);
    const beforeStep = async (_: unknown, step: Step): Promise<unknown> =>
      steps.indexOf(step) > lastFill && trace?.start();
    try {
      await playSteps(page, steps, { place, values: valuesFor(each), seconds: profile.stepSeconds, beforeStep });
      await trace?.start();
    } catch (cause) {
      if (!(cause instanceof StepFailure)) throw cause;
      const png = await screenshotOf(page.context());
      const lines = [cause.message, ...obstacles.likeliest.map(({ text }) => text)];
      const problem = maskOutput(lines.join("\n"), { testCards: [each.card] });
      throw new UserError(`${each.id}: ${problem}${png ? `\nScreenshot: ${save(each.id, png)}` : ""}`);
    }
  }
}
