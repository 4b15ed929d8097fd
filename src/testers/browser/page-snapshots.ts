import type { Frame, Page } from "playwright-core";
import { LIMITS } from "../../common/limits.js";
import { withoutQuery } from "../../common/urls.js";
import type { ChallengeProtocol } from "./challenge-script.js";
import { cardPattern } from "./find-card.js";

const SCREENSHOT_SECONDS = 10;

export interface Screenshot {
  caption: string;
  png: Buffer;
}

/** What a page showed, in all of its frames. */
export interface PageSnapshot {
  /** Of the window, with no query. */
  url: string;
  text: string;
  /** How far the widest frame scrolls sideways, in pixels. */
  overflow: number;
  hasMarkupProbe: boolean;
  hasScriptProbe: boolean;
}

/** The window, or the merchant's frame where there is one. */
export function acsFrameOf(page: Page, { frame }: ChallengeProtocol): Frame {
  return (page.url().endsWith(frame.pagePath) && page.frame(frame.name)) || page.mainFrame();
}

/** Also turns typed text into dots, so that no screenshot shows it. */
function readFrame(frame: Frame, { probes }: ChallengeProtocol): Promise<Omit<PageSnapshot, "url"> | undefined> {
  return frame
    .evaluate(
      ([markup, script]) => {
        const typed = [...document.querySelectorAll("input")].filter(
          (input) => ["text", "tel", "number", "email"].includes(input.type) && input.value && input.checkVisibility(),
        );
        for (const input of typed) input.style.setProperty("-webkit-text-security", "disc");
        const { scrollWidth, clientWidth } = document.documentElement;
        const targets = ["action", "formaction", "href", "src"].map(
          (name) => `[${name}^="javascript:" i][${name}*="${script}"]`,
        );
        return {
          // biome-ignore lint/performance/useDomNodeTextContent: only what shows counts
          text: [document.body?.innerText, ...typed.map(({ value }) => value)].join("\n"),
          overflow: clientWidth && scrollWidth - clientWidth,
          hasMarkupProbe: document.querySelector(markup) !== null,
          hasScriptProbe: document.querySelector(targets.join()) !== null,
        };
      },
      [probes.markup, probes.script] as const,
    )
    .catch(() => undefined);
}

export async function snapshotOf(page: Page, protocol: ChallengeProtocol): Promise<PageSnapshot> {
  const frames = (await Promise.all(page.frames().map((frame) => readFrame(frame, protocol)))).filter(
    (frame) => frame !== undefined,
  );
  return {
    url: withoutQuery(page.url()),
    text: frames.map(({ text }) => text).join("\n"),
    overflow: Math.max(0, ...frames.map(({ overflow }) => overflow)),
    hasMarkupProbe: frames.some(({ hasMarkupProbe }) => hasMarkupProbe),
    hasScriptProbe: frames.some(({ hasScriptProbe }) => hasScriptProbe),
  };
}

/** The pages that one case saw. A case can fail long after they have gone, so each is captured at once. */
export class PageSnapshots {
  readonly all: PageSnapshot[] = [];
  readonly screenshots: Screenshot[] = [];

  constructor(
    private readonly protocol: ChallengeProtocol,
    private readonly card: string,
  ) {}

  /** A page that has not changed since the last snapshot gets no second screenshot. */
  async add(page: Page, moment: string): Promise<PageSnapshot> {
    const snapshot = await snapshotOf(page, this.protocol);
    const isNew = this.all.at(-1)?.text !== snapshot.text;
    this.all.push(snapshot);
    if (!isNew) return snapshot;
    const pattern = cardPattern(this.card);
    const mask = pattern.test(snapshot.text) ? page.frames().map((frame) => frame.getByText(pattern)) : [];
    const png = await page
      .screenshot({ mask, maskColor: "#000", caret: "initial", timeout: SCREENSHOT_SECONDS * 1000 })
      .catch(() => undefined);
    if (!png) return snapshot;
    // At the limit the newest screenshot replaces the one before it, since the last page says the most.
    const place = Math.min(this.screenshots.length, LIMITS.screenshotsPerAttempt - 1);
    this.screenshots[place] = {
      caption: `${moment}: ${withoutQuery(acsFrameOf(page, this.protocol).url())}`,
      png,
    };
    return snapshot;
  }
}
