import type { Browser, ElementHandle, Frame, Locator, Page } from "playwright-core";
import { withoutQuery } from "../../common/urls.js";
import type { ChallengeForm, ChallengeProtocol } from "./challenge-script.js";
import { acsFrameOf, snapshotOf } from "./page-snapshots.js";
import { findVisible, isThere, until } from "./steps.js";
import { Traffic } from "./traffic.js";

/** A button that is still there after so long belongs to the next screen, or its click was lost. */
const CLICK_AGAIN_AFTER = 1500;

/** A busy browser needs seconds for a click, so it gets a page's whole time, unless the page goes on by itself first. */
async function clickWhileShown(button: ElementHandle): Promise<void> {
  if (await button.isEnabled())
    await Promise.race([button.click({ noWaitAfter: true }), button.waitForElementState("hidden")]);
}

/** A field whose value is on its way to the ACS. */
export interface PendingField {
  field: ElementHandle;
  endedBefore: number;
}

/** The browser's window during a challenge, from the post to the ACS until the return to the merchant. */
export class AcsPages {
  readonly traffic: Traffic;
  /** Why the last page did not load, if it did not. */
  loadFailure: string | undefined;
  hasRunScript = false;
  /** The return URL, with no query. */
  returnUrl = "";
  private status = 0;
  /** The page of ours that posted the form. It shows until the ACS's first page comes. */
  private postedFrom: string | undefined;
  private readonly clickedAt = new Map<string, number>();

  private constructor(
    public page: Page,
    readonly protocol: ChallengeProtocol,
    private readonly pageSeconds: number,
  ) {
    const context = page.context();
    this.traffic = new Traffic(context);
    context.setDefaultTimeout(pageSeconds * 1000);
    context.on("dialog", (dialog) => dialog.accept().catch(() => {}));
    context.on("console", (message) => {
      this.hasRunScript ||= message.text() === protocol.probes.script;
    });
    context.on("response", (response) => {
      if (!response.request().isNavigationRequest() || !this.isChallengeFrame(response.frame())) return;
      this.status = response.status();
      this.clickedAt.clear();
    });
    context.on("requestfailed", (request) => {
      const reason = request.failure()?.errorText ?? "";
      if (request.isNavigationRequest() && this.isChallengeFrame(request.frame()) && !reason.includes("ABORTED"))
        this.loadFailure = `${withoutQuery(request.url())}: ${reason}`;
    });
  }

  static async create(
    browser: Pick<Browser, "newContext">,
    protocol: ChallengeProtocol,
    pageSeconds: number,
  ): Promise<AcsPages> {
    const { width, height } = protocol.frame;
    // A test browser has no way to take the user's roots. One case checks the pages' certificates apart from it.
    const context = await browser.newContext({ ignoreHTTPSErrors: true, viewport: { width, height } });
    return new AcsPages(await context.newPage(), protocol, pageSeconds);
  }

  close(): Promise<void> {
    return this.page.context().close();
  }

  get hasReturned(): boolean {
    return this.page.frames().some((frame) => this.isReturnUrl(frame.url()));
  }

  get isOver(): boolean {
    return this.hasReturned || this.loadFailure !== undefined;
  }

  /** True for an HTTP error or a script probe. A refusal in words alone cannot be told from a slow page. */
  async isDeadEnd(): Promise<boolean> {
    if (this.traffic.isLoadingPage) return false;
    return this.status >= 400 || this.hasRunScript || (await snapshotOf(this.page, this.protocol)).hasScriptProbe;
  }

  /** Whether another page is on its way, or this one has a result to post. */
  async isMovingOn(): Promise<boolean> {
    const holdsResult = this.page
      .frames()
      .map((frame) => isThere(frame.locator(`[name=${this.protocol.resultField}]`)));
    return (await Promise.all(holdsResult)).some(Boolean) || this.traffic.isLoadingPage;
  }

  async open(form: ChallengeForm, keepsResponses: boolean): Promise<void> {
    await this.prepare(form, keepsResponses);
    await this.post(form, form.framePageUrl ? this.protocol.frame.name : "");
  }

  /** The first half of `open`: no cookies, and the page from which the form is posted. */
  async prepare(form: ChallengeForm, keepsResponses: boolean): Promise<void> {
    const context = this.page.context();
    // A page that the last case left anywhere but at its return URL may still move by itself.
    if (this.returnUrl && !this.isReturnUrl(this.page.url())) {
      const left = this.page;
      this.page = await context.newPage();
      await left.close();
    }
    const { returnUrl, framePageUrl } = form;
    this.returnUrl = returnUrl;
    await Promise.all([
      context.clearCookies(),
      framePageUrl ? this.page.goto(framePageUrl) : this.page.waitForLoadState("domcontentloaded"),
    ]);
    this.traffic.begin(keepsResponses);
  }

  postInFrame(form: ChallengeForm): Promise<void> {
    return this.post(form, this.protocol.frame.name);
  }

  /** Posts the form again, as when a cardholder goes back to the shop's page and forward again. */
  async postAgain(form: ChallengeForm): Promise<void> {
    await this.page.goto("about:blank");
    await this.post(form, "");
  }

  /** What matches and is visible on the ACS's pages. */
  async find(selector: string): Promise<Locator | undefined> {
    return this.isOver || this.page.url() === this.postedFrom ? undefined : findVisible(this.page, selector);
  }

  /** Clicks each of these that shows, unless the page is still answering a click. */
  async clickThrough(selectors: string[], before: () => Promise<unknown>): Promise<void> {
    for (const selector of selectors) {
      const isTooSoon = Date.now() - (this.clickedAt.get(selector) ?? 0) < CLICK_AGAIN_AFTER;
      const matches = !isTooSoon && !this.traffic.isLoadingPage && (await this.find(selector));
      if (!matches || this.isOver) continue;
      await before();
      const [button] = await matches
        .first()
        .elementHandles()
        .catch(() => []);
      if (!button) continue;
      this.clickedAt.set(selector, Date.now());
      await clickWhileShown(button).catch(() => {});
      // A click that still waits ends with its handle.
      await button.dispose().catch(() => {});
      // A slow click must not use up the page's time to answer it.
      if (this.clickedAt.has(selector)) this.clickedAt.set(selector, Date.now());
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

  private async post({ url, fields }: ChallengeForm, target: string): Promise<void> {
    [this.loadFailure, this.hasRunScript, this.status] = [undefined, false, 0];
    this.postedFrom = target ? undefined : this.page.url();
    await this.page.evaluate(
      ([attributes, values]) => {
        const form = Object.assign(document.body.appendChild(document.createElement("form")), attributes);
        for (const [name, value] of values)
          form.append(Object.assign(document.createElement("input"), { type: "hidden", name, value }));
        // A post in the window would end this script before it returns. With JavaScript off, no timer fires.
        if (attributes.target) form.submit();
        else setTimeout(() => form.submit());
      },
      [{ action: url, method: "post", target }, Object.entries(fields)] as const,
    );
  }

  /** True for the window or the merchant's frame. A frame that the ACS opens for itself may fail and do no harm. */
  private isChallengeFrame(frame: Frame): boolean {
    return frame === this.page.mainFrame() || frame === acsFrameOf(this.page, this.protocol);
  }

  private isReturnUrl(url: string): boolean {
    return this.returnUrl !== "" && url.startsWith(this.returnUrl);
  }
}
