import type { BrowserContext, Request } from "playwright-core";
import { isNewOrigin, METHOD_PATH } from "../../../purchase/v2/urls.js";
import { MARKUP_ATTRIBUTES } from "../../../scenarios/v2/browser-parts.js";
import { type BrowserReport, LONGEST_TEXT } from "../browser-report.js";
import { holdsCard, whereInUrl } from "../card-exposure.js";
import { isSeen, viewOf } from "./frame-view.js";

/** Runs in each page. An attribute of ours can only be there if the page took our text for HTML. */
function reportMarkup(attributes: string[]): void {
  const { debug } = console;
  const look = (): void => {
    for (const name of attributes) if (document.querySelector(`[${name}]`)) debug(name);
  };
  new MutationObserver(look).observe(document, { childList: true, subtree: true });
}

const firstOfRedirects = (request: Request): Request => {
  const earlier = request.redirectedFrom();
  return earlier ? firstOfRedirects(earlier) : request;
};

/** Watches the pages of one case for what the simulator cannot see. */
export class Observer {
  readonly seen: Pick<BrowserReport, "methodFrame" | "cardInUrl" | "markupFrom"> = { markupFrom: [] };
  hasRunMethod = false;
  /** The simulator's paths that the browser asked for at an origin that is new to the shop. */
  readonly atNewOrigin: string[] = [];

  /** `typedUrls` are those of the profile's own steps, which may hold the card. */
  constructor(
    private readonly context: BrowserContext,
    private readonly card: string,
    private readonly typedUrls: string[],
  ) {
    context.on("request", (request) => this.takeRequest(request));
    // A script may change the address with no request.
    context.on("page", (page) => page.on("framenavigated", (frame) => this.takeUrl(frame.url())));
  }

  async watchForMarkup(): Promise<void> {
    await this.context.addInitScript(reportMarkup, Object.values(MARKUP_ATTRIBUTES));
    this.context.on("console", (message) => {
      const { markupFrom } = this.seen;
      for (const field of ["cres", "threeDSSessionData"] as const)
        if (message.text() === MARKUP_ATTRIBUTES[field] && !markupFrom.includes(field)) markupFrom.push(field);
    });
  }

  /** Nothing listens at such an origin, so its requests are passed on to the simulator. */
  async serveNewOrigins(simulatorUrl: string): Promise<void> {
    await this.context.route(isNewOrigin, async (route) => {
      const { pathname, search } = new URL(route.request().url());
      const path = pathname.replace(/^.*?(?=\/(3DS2|assets)\/)/, "");
      this.atNewOrigin.push(path);
      await route
        .fetch({ url: simulatorUrl + path + search, maxRedirects: 0, timeout: 0 })
        .then((response) => route.fulfill({ response }))
        .catch(() => route.abort().catch(() => {}));
    });
  }

  private takeUrl(url: string): void {
    if (/^https?:/.test(url) && !this.typedUrls.includes(url) && holdsCard(url, this.card))
      this.seen.cardInUrl ??= whereInUrl(url, this.card).slice(0, LONGEST_TEXT);
  }

  private takeRequest(request: Request): void {
    if (this.typedUrls.includes(firstOfRedirects(request).url())) this.typedUrls.push(request.url());
    this.takeUrl(request.url());
    if (!request.url().includes(`${METHOD_PATH}/`)) return;
    this.hasRunMethod = true;
    // The frame may be gone before it is measured.
    if (request.isNavigationRequest()) this.measureMethod(request).catch(() => {});
  }

  private async measureMethod(request: Request): Promise<void> {
    const view = await viewOf(request.frame(), false);
    if (!view) this.seen.methodFrame = request.frame().page().viewportSize() ?? undefined;
    else if (isSeen(view)) this.seen.methodFrame = view.showing;
  }
}
