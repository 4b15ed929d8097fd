// Reads every frame of every window, to find the shop's result or a page of the simulator's ACS.
import type { BrowserContext, Frame, Locator } from "playwright-core";
import type { Size } from "../browser-report.js";
import type { Shown } from "../driver-report.js";
import type { ShopProfile } from "../profile.js";
import { viewOf, whyUnusable } from "./frame-view.js";

/** Set on what was clicked, so that a page that is slow to leave is not sent twice. */
const PRESSED = "data-pit-pressed";
/** What the cardholder presses on a page of the ACS's that does not go on by itself. */
const NEXT = "[data-pit-next]:not(form[data-after] *)";
const READ_MS = 5000;

/** A busy browser needs seconds for a click, so the profile can give it more. */
const timeToAct = ({ stepSeconds }: ShopProfile): number => Math.max(READ_MS, stepSeconds * 1000);

export interface PageState {
  shown: Shown[];
  /** Where the result is. */
  resultFrame?: Frame;
  /** The name of the ACS's page, if one is to be seen. */
  acsPage?: string;
  /** Of the frame that holds that page, where it is in one. */
  frameSize?: Size;
  /** Why the cardholder cannot use that frame. */
  unusableFrame?: string;
  /** Does what the page asks. False where it went away first. */
  act?(): Promise<boolean>;
}

const visible = (frame: Frame, selector: string): Locator => frame.locator(selector).filter({ visible: true });

const unpressed = (frame: Frame, selector: string): Locator =>
  visible(frame, selector).and(frame.locator(`:not([${PRESSED}])`));

async function press(button: Locator, timeout: number): Promise<boolean> {
  const element = await button.first().elementHandle({ timeout: READ_MS });
  await element?.evaluate((each, name) => each.setAttribute(name, ""), PRESSED);
  try {
    await element?.click({ timeout, noWaitAfter: true });
  } catch (cause) {
    await element?.evaluate((each, name) => each.removeAttribute(name), PRESSED);
    throw cause;
  }
  return true;
}

async function answer(frame: Frame, next: Locator, timeout: number): Promise<boolean> {
  for (const field of await visible(frame, "[data-pit-answer]").elementHandles())
    await field.fill((await field.getAttribute("data-pit-answer")) ?? "", { timeout });
  return press(next, timeout);
}

async function readAcsPage(frame: Frame, acsPage: string, profile: ShopProfile): Promise<PageState> {
  // The 3DS Method's frame is hidden, and goes on by itself.
  if (acsPage === "method") return { shown: [] };
  if ((await frame.locator(`${NEXT}:not([${PRESSED}])`).count()) === 0) return { shown: [], acsPage };
  const view = await viewOf(frame, true);
  const unusableFrame = view && whyUnusable(view);
  if (unusableFrame) return { shown: [], acsPage, unusableFrame };
  const act = (): Promise<boolean> => answer(frame, unpressed(frame, NEXT), timeToAct(profile)).catch(() => false);
  return { shown: [], acsPage, frameSize: view?.size, act };
}

async function readShopPage(frame: Frame, profile: ShopProfile): Promise<PageState> {
  const shown: Shown[] = [];
  for (const result of ["success", "failure"] as const)
    if ((await visible(frame, profile[result]).count()) > 0) shown.push(result);
  // The frame may have gone on to a page of ours meanwhile, whose words are not the shop's.
  if (shown.length > 0) return (await ourPageIn(frame)) ? { shown: [] } : { shown, resultFrame: frame };
  const next = profile.continue ? unpressed(frame, profile.continue) : undefined;
  return next && (await next.count()) > 0
    ? { shown, act: () => press(next, timeToAct(profile)).catch(() => false) }
    : { shown };
}

const ourPageIn = (frame: Frame): Promise<string | undefined> =>
  frame.evaluate(() => (document.readyState === "loading" ? undefined : document.body?.dataset.pitPage));

async function readFrame(frame: Frame, profile: ShopProfile): Promise<PageState> {
  const ours = await ourPageIn(frame);
  return ours ? readAcsPage(frame, ours, profile) : readShopPage(frame, profile);
}

export async function readPageState(context: BrowserContext, profile: ShopProfile): Promise<PageState> {
  // A frame with no address yet has nothing to show, and one that is asked may go away or never answer.
  const frames = context.pages().flatMap((page) => page.frames().filter((frame) => frame.url()));
  const nothing: PageState = { shown: [] };
  const states = await Promise.all(frames.map((frame) => within(READ_MS, readFrame(frame, profile), nothing)));
  return { ...Object.assign({}, ...states), shown: [...new Set(states.flatMap(({ shown }) => shown))] };
}

export function within<Result>(milliseconds: number, work: Promise<Result>, otherwise: Result): Promise<Result> {
  return new Promise((resolve) => {
    const timer = setTimeout(resolve, milliseconds, otherwise);
    work.then(resolve, () => resolve(otherwise)).finally(() => clearTimeout(timer));
  });
}
