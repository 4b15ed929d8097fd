import type { BrowserContext, Frame, Request, WebSocket } from "playwright-core";
import { within } from "./page-state.js";

const TIMERS = "pit.timers";
const ANSWER_MS = 2000;

/** Runs in each page before its own scripts, and keeps when each of its timers is due. */
function trackTimers(key: string): void {
  const due = new Map<number, number>();
  Object.defineProperty(window, Symbol.for(key), { value: due });
  const { setTimeout: setOnce, setInterval: setRepeated, clearTimeout: clear } = window;
  const tracked =
    (set: Window["setTimeout"], repeats: boolean) =>
    (handler: TimerHandler, delay?: number, ...more: unknown[]): number => {
      const id = set(handler, delay, ...more);
      due.set(id, Date.now() + (Number(delay) || 0));
      if (!repeats) setOnce(() => due.delete(id), delay);
      return id;
    };
  const forget = (id: number): void => {
    due.delete(id);
    clear(id);
  };
  Object.assign(window, {
    setTimeout: tracked(setOnce, false),
    setInterval: tracked(setRepeated, true),
    clearTimeout: forget,
    clearInterval: forget,
  });
}

/** A frame that does not answer is busy, unless it shows Chromium's own error page. */
function mayGoOn(frame: Frame, seconds: number): Promise<boolean> | boolean {
  if (!frame.url() || frame.url().startsWith("chrome-error:")) return false;
  const asking = frame.evaluate(
    ({ key, milliseconds }) => {
      const due: Map<number, number> | undefined = Reflect.get(window, Symbol.for(key));
      const hasTimer = [...(due?.values() ?? [])].some((time) => time < Date.now() + milliseconds);
      return hasTimer || document.querySelector("meta[http-equiv=refresh i]") !== null;
    },
    { key: TIMERS, milliseconds: seconds * 1000 },
  );
  return within(ANSWER_MS, asking, true);
}

/** Tells a shop that is slow from one that will never go on: it has no request, socket, worker or timer left. */
export class Activity {
  private readonly open = new Set<Request | WebSocket>();
  private hasRefreshHeader = false;
  private idleSince: number | undefined;

  private constructor(private readonly context: BrowserContext) {
    const begin = (each: Request | WebSocket): void => {
      this.open.add(each);
      this.note();
    };
    context.on("request", begin);
    context.on("requestfinished", (request) => this.open.delete(request));
    context.on("requestfailed", (request) => this.open.delete(request));
    context.on("response", (response) => {
      this.hasRefreshHeader ||= "refresh" in response.headers();
    });
    context.on("page", (page) =>
      page.on("websocket", (socket) => begin(socket.on("close", () => this.open.delete(socket)))),
    );
  }

  /** Call it before the context has a page. */
  static async watch(context: BrowserContext): Promise<Activity> {
    await context.addInitScript(trackTimers, TIMERS);
    return new Activity(context);
  }

  /** Says that something has happened. */
  note(): void {
    this.idleSince = undefined;
  }

  /** For how many seconds each look has found nothing that could wake a page in the next `seconds`. */
  async idleSeconds(seconds: number): Promise<number> {
    const pages = this.context.pages();
    const frames = pages.flatMap((page) => page.frames());
    const isBusy =
      this.open.size > 0 ||
      this.hasRefreshHeader ||
      pages.some((page) => page.workers().length > 0) ||
      (await Promise.all(frames.map((frame) => mayGoOn(frame, seconds)))).includes(true);
    this.idleSince = isBusy ? undefined : (this.idleSince ?? Date.now());
    return (Date.now() - (this.idleSince ?? Date.now())) / 1000;
  }
}
