import type { BrowserContext, ConsoleMessage, Request, Response } from "playwright-core";
import { withoutQuery } from "../../../common/urls.js";
import { LONGEST_TEXT, MOST_OBSTACLES, OBSTACLE_KINDS, type Obstacle } from "../browser-report.js";
import { isReturn } from "./return-posts.js";

const MOST_KEPT = 100;
/** A blocked picture, font or style stops no checkout. */
const NEEDED = /^(frame-src|child-src|form-action|script-src|connect-src|default-src)/;
const NOT_NEEDED = /^(Loading|Refused to load) (the )?(image|font|stylesheet|media|manifest)|inline style/i;

/** For some loads that it blocks, Chromium makes no request, and tells the console alone. */
function blockedIn(message: ConsoleMessage): Obstacle | undefined {
  const text = message.type() === "error" ? message.text() : "";
  const urls = [...text.matchAll(/'(https?:[^']+)'/g)].map(([, url = ""]) => withoutQuery(url));
  if (/^Mixed Content:.*blocked/s.test(text) && !/insecure (image|font|stylesheet|element)/.test(text))
    return { kind: "mixed-content", text: `Chromium blocked ${urls[1]} as mixed content in the page ${urls[0]}.` };
  const [, double, single] = /Content Security Policy directive:? (?:"([^"]+)"|'(.+?)'\. )/.exec(text) ?? [];
  const directive = double ?? single ?? "";
  if (!NEEDED.test(directive) || NOT_NEEDED.test(text) || /report.only/i.test(text)) return undefined;
  const what = urls[0] ?? "a script of the page";
  return { kind: "csp", text: `Chromium blocked ${what} by the Content Security Policy directive "${directive}".` };
}

function nameOf(request: Request): string {
  const url = withoutQuery(request.url());
  return isReturn(request) ? `the return URL ${url}` : url;
}

function framingRefusal(request: Request, headers: Record<string, string>): Obstacle {
  const ancestors = /frame-ancestors[^;,]*/.exec(headers["content-security-policy"] ?? "")?.[0];
  const options = headers["x-frame-options"] && `X-Frame-Options: ${headers["x-frame-options"]}`;
  const why = ancestors ? `the Content Security Policy directive "${ancestors}"` : (options ?? "one of its headers");
  return { kind: "framing", text: `Chromium refused to show ${nameOf(request)} in a frame, because of ${why}.` };
}

/** Collects what may keep a checkout from going on: blocked loads, HTTP errors and exceptions. */
export class Obstacles {
  private readonly seen = new Map<string, Obstacle>();
  private readonly headers = new WeakMap<Request, Record<string, string>>();

  constructor(context: BrowserContext) {
    context.on("console", (message) => this.add(blockedIn(message)));
    context.on("response", (response) => this.takeResponse(response));
    context.on("requestfailed", (request) => this.takeFailure(request));
    context.on("weberror", (thrown) => {
      const { name, message } = thrown.error();
      const where = withoutQuery(thrown.page()?.url() ?? "a page");
      this.add({ kind: "script-error", text: `A script of ${where} threw ${name || "an exception"}: ${message}` });
    });
  }

  /** By kind, and the latest of a kind first. */
  get likeliest(): Obstacle[] {
    const rank = ({ kind }: Obstacle): number => OBSTACLE_KINDS.indexOf(kind);
    const all = [...this.seen.values()].reverse();
    return all.sort((one, other) => rank(one) - rank(other)).slice(0, MOST_OBSTACLES);
  }

  private add(obstacle: Obstacle | undefined): void {
    if (obstacle && this.seen.size < MOST_KEPT)
      this.seen.set(obstacle.text, { ...obstacle, text: obstacle.text.slice(0, LONGEST_TEXT) });
  }

  private takeResponse(response: Response): void {
    const request = response.request();
    const isPage = request.isNavigationRequest();
    if (isPage) this.headers.set(request, response.headers());
    if (response.status() < 400 || !(isPage || /^(fetch|xhr|script)$/.test(request.resourceType()))) return;
    const text = `The browser got HTTP ${response.status()} from ${nameOf(request)}.`;
    this.add({ kind: isPage ? "http-error" : "failed-call", text });
  }

  private takeFailure(request: Request): void {
    const code = request.failure()?.errorText ?? "";
    // A page that goes on aborts its loads, and an HTTP error with no body has been noted.
    if (!request.isNavigationRequest() || /ERR_(ABORTED|HTTP_RESPONSE_CODE_FAILURE|CACHE_MISS)/.test(code)) return;
    const headers = this.headers.get(request) ?? {};
    if (code.includes("ERR_BLOCKED_BY_RESPONSE")) this.add(framingRefusal(request, headers));
    else this.add({ kind: "unreachable", text: `The browser could not load ${nameOf(request)}: ${code}.` });
  }
}
