import type { Frame, Page } from "playwright-core";
import { LIMITS } from "../../../../common/limits.js";
import { MARKUP_PROBE, SCRIPT_PROBE } from "../../../../scenarios/v1/issuer/acs-extra-cases.js";
import type { Screenshot } from "../../../runner/screenshots.js";
import { ACS_FRAME, CHECKOUT_PATH } from "../checkout.js";
import { cardPattern } from "./find-card.js";

const SCREENSHOT_SECONDS = 10;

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

export const withoutQuery = (url: string): string => url.replace(/[?#;].*/s, "").slice(0, 120);

/** The window, or the merchant's frame where there is one. */
export function acsFrameOf(page: Page): Frame {
  return (page.url().endsWith(CHECKOUT_PATH) && page.frame(ACS_FRAME.name)) || page.mainFrame();
}

/** It also blots out what was typed, ahead of any screenshot. */
function readFrame(frame: Frame): Promise<Omit<PageSnapshot, "url"> | undefined> {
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
      [MARKUP_PROBE, SCRIPT_PROBE] as const,
    )
    .catch(() => undefined);
}

export async function snapshotOf(page: Page): Promise<PageSnapshot> {
  const frames = (await Promise.all(page.frames().map(readFrame))).filter((frame) => frame !== undefined);
  return {
    url: withoutQuery(page.url()),
    text: frames.map(({ text }) => text).join("\n"),
    overflow: Math.max(0, ...frames.map(({ overflow }) => overflow)),
    hasMarkupProbe: frames.some(({ hasMarkupProbe }) => hasMarkupProbe),
    hasScriptProbe: frames.some(({ hasScriptProbe }) => hasScriptProbe),
  };
}

/** The pages that one case saw. A case can fail long after they have gone, so each gets its picture at once. */
export class PageSnapshots {
  readonly all: PageSnapshot[] = [];
  readonly screenshots: Screenshot[] = [];

  constructor(private readonly card: string) {}

  /** A page that has not changed since the last snapshot is not added again. */
  async add(page: Page, moment: string): Promise<PageSnapshot> {
    const snapshot = await snapshotOf(page);
    const isNew = this.all.at(-1)?.text !== snapshot.text;
    this.all.push(snapshot);
    if (!isNew) return snapshot;
    const pattern = cardPattern(this.card);
    const mask = pattern.test(snapshot.text) ? page.frames().map((frame) => frame.getByText(pattern)) : [];
    const png = await page
      .screenshot({ mask, maskColor: "#000", caret: "initial", timeout: SCREENSHOT_SECONDS * 1000 })
      .catch(() => undefined);
    if (!png) return snapshot;
    // The last page tells the most, so it takes the last place.
    const place = Math.min(this.screenshots.length, LIMITS.screenshotsPerAttempt - 1);
    this.screenshots[place] = {
      caption: `${moment}: ${withoutQuery(acsFrameOf(page).url())}`,
      png,
    };
    return snapshot;
  }
}
