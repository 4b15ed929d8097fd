// How a frame looks to the cardholder.
import type { Frame } from "playwright-core";
import type { Size } from "../browser-report.js";

/** With less, not even a field and its button can be scrolled into view. */
const LEAST_USABLE_PIXELS = 100;
const LEAST_OPACITY = 0.1;
/** A frame of a pixel or two, with its border, is the usual way to hide one. */
const MOST_UNSEEN_PIXELS = 10;

export interface FrameView {
  size: Size;
  /** What the window and the elements around the frame leave of it. */
  showing: Size;
  opacity: number;
}

/** Runs in the page that holds the frame. */
async function measure(element: HTMLElement, scrolls: boolean): Promise<FrameView> {
  let opacity = 1;
  for (let each: Element | undefined = element; each; ) {
    opacity *= Number(getComputedStyle(each).opacity);
    each = each.assignedSlot ?? each.parentElement ?? (each.getRootNode() as ShadowRoot).host;
  }
  const size = { width: element.offsetWidth, height: element.offsetHeight };
  if (!element.checkVisibility({ checkVisibilityCSS: true }))
    return { size, showing: { width: 0, height: 0 }, opacity };
  if (!scrolls) {
    const { right, bottom } = element.getBoundingClientRect();
    return { size, showing: right + scrollX > 0 && bottom + scrollY > 0 ? size : { width: 0, height: 0 }, opacity };
  }
  element.scrollIntoView({ block: "nearest", inline: "nearest", behavior: "instant" });
  const { width, height } = await new Promise<Size>((resolve) => {
    const observer = new IntersectionObserver(([entry]) => {
      observer.disconnect();
      resolve(entry?.intersectionRect ?? size);
    });
    observer.observe(element);
  });
  return { size, showing: { width: Math.round(width), height: Math.round(height) }, opacity };
}

/** Undefined for a whole window. With `scrolls`, the frame is brought into view first, as a cardholder would. */
export async function viewOf(frame: Frame, scrolls: boolean): Promise<FrameView | undefined> {
  const parent = frame.parentFrame();
  if (!parent) return undefined;
  const outer = await viewOf(parent, scrolls);
  // Chromium does not lay out what is inside a hidden frame.
  if (outer?.showing.width === 0) return outer;
  const own = await (await frame.frameElement()).evaluate(measure, scrolls);
  if (!outer) return own;
  const width = Math.min(own.showing.width, outer.showing.width);
  const height = Math.min(own.showing.height, outer.showing.height);
  return { size: own.size, showing: { width, height }, opacity: own.opacity * outer.opacity };
}

/** Completes "The challenge's frame …". */
export function whyUnusable({ showing: { width, height }, opacity }: FrameView): string | undefined {
  if (width === 0 || height === 0) return "is hidden";
  if (opacity < LEAST_OPACITY) return "is transparent";
  return Math.min(width, height) < LEAST_USABLE_PIXELS
    ? `is too small to use: ${width} by ${height} pixels of it show`
    : undefined;
}

export const isSeen = ({ showing: { width, height }, opacity }: FrameView): boolean =>
  Math.min(width, height) > MOST_UNSEEN_PIXELS && opacity >= LEAST_OPACITY;
