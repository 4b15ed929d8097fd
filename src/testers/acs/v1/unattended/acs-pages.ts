import type { Browser, ElementHandle, Frame, Locator, Page } from "playwright-core";
import type { AcsCase } from "../../../../scenarios/v1/issuer/acs-case.js";
import { SCRIPT_PROBE } from "../../../../scenarios/v1/issuer/acs-extra-cases.js";
import { findVisible, isThere, until } from "../../../browser/steps.js";
import { ACS_FRAME, CHECKOUT_PATH } from "../checkout.js";
import { type HandOff, TERM_PATH } from "../send-pareq.js";
import { acsFrameOf, snapshotOf, withoutQuery } from "./page-snapshots.js";
import { Traffic } from "./traffic.js";

/** A button that is still there after so long belongs to the next screen, or its click was lost. */
const CLICK_AGAIN_AFTER = 1500;

/** A field whose value is on its way to the ACS. */
export interface PendingField {
  field: ElementHandle;
  endedBefore: number;
}

/** The browser's way through an ACS's pages, from the PAReq to TermUrl. */
export class AcsPages {
  readonly traffic: Traffic;
  /** Why the last page did not load, if it did not. */
  loadFailure: string | undefined;
  hasRunScript = false;
  /** With no query. */
  termUrl = "";
  private status = 0;
  /** The page of ours that posted the PAReq. It shows until the ACS's first page comes. */
  private postedFrom: string | undefined;
  private readonly clickedAt = new Map<string, number>();

  private constructor(
    public page: Page,
    private readonly pageSeconds: number,
  ) {
    const context = page.context();
    this.traffic = new Traffic(context);
    context.setDefaultTimeout(pageSeconds * 1000);
    context.on("dialog", (dialog) => dialog.accept().catch(() => {}));
    context.on("console", (message) => {
      this.hasRunScript ||= message.text() === SCRIPT_PROBE;
    });
    context.on("response", (response) => {
      if (!response.request().isNavigationRequest() || !this.isOwn(response.frame())) return;
      this.status = response.status();
      this.clickedAt.clear();
    });
    context.on("requestfailed", (request) => {
      const reason = request.failure()?.errorText ?? "";
      if (request.isNavigationRequest() && this.isOwn(request.frame()) && !reason.includes("ABORTED"))
        this.loadFailure = `${withoutQuery(request.url())}: ${reason}`;
    });
  }

  static async in(browser: Browser, pageSeconds: number): Promise<AcsPages> {
    const { width, height } = ACS_FRAME;
    // A test browser has no way to take the user's roots. One case checks the pages' certificates apart from it.
    const context = await browser.newContext({ ignoreHTTPSErrors: true, viewport: { width, height } });
    return new AcsPages(await context.newPage(), pageSeconds);
  }

  close(): Promise<void> {
    return this.page.context().close();
  }

  get hasReturned(): boolean {
    return this.page.frames().some((frame) => this.isTermUrl(frame.url()));
  }

  get isOver(): boolean {
    return this.hasReturned || this.loadFailure !== undefined;
  }

  /** Whether the page plainly goes no further. One that only says so in words cannot be told from one that is slow. */
  async isDeadEnd(): Promise<boolean> {
    if (this.traffic.isLoadingPage) return false;
    return this.status >= 400 || this.hasRunScript || (await snapshotOf(this.page)).hasScriptProbe;
  }

  /** Whether another page is on its way, or this one has a PaRes to post. */
  async isMovingOn(): Promise<boolean> {
    const holdsPares = this.page.frames().map((frame) => isThere(frame.locator("[name=PaRes]")));
    return (await Promise.all(holdsPares)).some(Boolean) || this.traffic.isLoadingPage;
  }

  async open(handOff: HandOff, { checks = [], isFramed }: Partial<AcsCase["pages"]> = {}): Promise<void> {
    const context = this.page.context();
    // A page that the last case left anywhere but at its TermUrl may still move by itself.
    if (this.termUrl && !this.isTermUrl(this.page.url())) {
      const left = this.page;
      this.page = await context.newPage();
      await left.close();
    }
    this.termUrl = handOff.TermUrl.replace(/\?.*/, "");
    const checkout = this.termUrl.slice(0, this.termUrl.lastIndexOf(TERM_PATH)) + CHECKOUT_PATH;
    await Promise.all([
      context.clearCookies(),
      isFramed ? this.page.goto(checkout) : this.page.waitForLoadState("domcontentloaded"),
    ]);
    this.traffic.begin(checks.includes("card-hidden"));
    await this.post(handOff, isFramed ? ACS_FRAME.name : "");
  }

  /** As a cardholder does who goes back to the shop's page and on again. */
  async postAgain(handOff: HandOff): Promise<void> {
    await this.page.goto("about:blank");
    await this.post(handOff, "");
  }

  /** What matches and is visible on the ACS's pages. */
  async find(selector: string): Promise<Locator | undefined> {
    return this.isOver || this.page.url() === this.postedFrom ? undefined : findVisible(this.page, selector);
  }

  /** Clicks each of these that shows, unless the page is still answering a click. */
  async clickThrough(selectors: string[], before: () => Promise<unknown>): Promise<void> {
    for (const selector of selectors) {
      const isTooSoon = Date.now() - (this.clickedAt.get(selector) ?? 0) < CLICK_AGAIN_AFTER;
      const button = !isTooSoon && !this.traffic.isLoadingPage && (await this.find(selector));
      if (!button || this.isOver) continue;
      await before();
      this.clickedAt.set(selector, Date.now());
      // The page may go on by itself first.
      await button
        .first()
        .click({ timeout: CLICK_AGAIN_AFTER, noWaitAfter: true })
        .catch(() => {});
    }
  }

  async watch(field: Locator): Promise<PendingField> {
    return { field: await field.elementHandle(), endedBefore: this.traffic.ended } as PendingField;
  }

  /**
   * Waits until the ACS has dealt with a field: it is gone, or ready for another value. A page that checks in place
   * and gives neither sign gets all of its time, since typing too early would lose a try.
   */
  async awaitAnswer({ field, endedBefore }: PendingField): Promise<void> {
    const seen = new Set<string>();
    await until(this.pageSeconds, async () => {
      const state = await field
        .evaluate((input: HTMLInputElement) => {
          if (!input.checkVisibility()) return "gone";
          return input.disabled || input.readOnly ? "locked" : input.value ? "filled" : "empty";
        })
        .catch(() => "gone");
      seen.add(state);
      const wasEmptied = state === "empty" && (seen.has("filled") || this.traffic.ended > endedBefore);
      const wasUnlocked = state !== "locked" && seen.has("locked");
      return (
        this.isOver ||
        (state === "gone" ? !this.traffic.isLoadingPage : !this.traffic.isBusy && (wasEmptied || wasUnlocked))
      );
    });
  }

  private async post({ url, ...fields }: HandOff, target: string): Promise<void> {
    [this.loadFailure, this.hasRunScript, this.status] = [undefined, false, 0];
    this.postedFrom = target ? undefined : this.page.url();
    await this.page.evaluate(
      ([attributes, values]) => {
        const form = Object.assign(document.body.appendChild(document.createElement("form")), attributes);
        for (const [name, value] of values)
          form.append(Object.assign(document.createElement("input"), { type: "hidden", name, value }));
        setTimeout(() => form.submit());
      },
      [{ action: url, method: "post", target }, Object.entries(fields)] as const,
    );
  }

  /** A frame that an ACS opens for itself may fail and do no harm. */
  private isOwn(frame: Frame): boolean {
    return frame === this.page.mainFrame() || frame === acsFrameOf(this.page);
  }

  private isTermUrl(url: string): boolean {
    return this.termUrl !== "" && url.startsWith(this.termUrl);
  }
}
