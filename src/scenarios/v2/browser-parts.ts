// What a scenario can have happen in the cardholder's browser. Only the Chromium of `pit test-merchant` can play these.
import * as z from "zod";
import { section } from "../../common/input.js";
import type { Problem } from "../common-fields.js";
import type { Behaviour } from "./scenario.js";

/** Well within the 10 s that a shop must wait up to 2.2.0, and the 5 s of 2.3.1. */
export const LATE_METHOD_SECONDS = { usual: 7, since231: 3.5 };

/** Each marks what a page has taken for HTML, by the field that brought it. */
export const MARKUP_ATTRIBUTES = { cres: "data-pit-markup-cres", threeDSSessionData: "data-pit-markup-session" };

/** It breaks out of text, an attribute or a script, and runs nothing. */
export function markupFor(field: keyof typeof MARKUP_ATTRIBUTES): string {
  const name = MARKUP_ATTRIBUTES[field];
  return `"' ${name} ></script></textarea></title><b ${name}>markup</b>`;
}

function isTimeZone(timeZone: string): boolean {
  try {
    return /^[A-Z]/.test(timeZone) && Boolean(new Intl.DateTimeFormat("en", { timeZone }));
  } catch {
    return false;
  }
}

export const browserPartsSchema = section({
  crossSite: z.boolean().describe("The CRes comes from another site, so the browser leaves out SameSite=Lax cookies"),
  newOrigin: z.boolean().describe("The Method and the challenge are on an origin that the shop has never seen"),
  colorDepth: z.int().min(1).max(99).nullable().describe("The browser's colour depth"),
  language: z
    .string()
    .regex(/^[a-z]{2,3}(-[A-Za-z\d]{2,8}){0,4}$/, "must be a language tag, such as de-CH.")
    .nullable()
    .describe("The browser's language"),
  timeZone: z
    .string()
    .refine(isTimeZone, "must be a time zone's name, such as Europe/Berlin.")
    .nullable()
    .describe("The browser's time zone"),
  lateMethod: z.boolean().describe("The Method notifies after 7 s; in 2.3.1 after 3.5 s"),
  reloadsAndGoesBack: z.boolean().describe("After paying, the cardholder reloads the page, and presses Back"),
  markup: z.boolean().describe("threeDSSessionData and the Erro in cres come back with HTML markup in them"),
}).partial();

export type BrowserParts = z.output<typeof browserPartsSchema>;

export const needsBrowser = ({ browser = {} }: Behaviour): boolean => Object.values(browser).some(Boolean);

/** Whether an AReq that is untrue to the browser fails the case. */
export const isAboutDevice = ({ colorDepth, language, timeZone }: BrowserParts = {}): boolean =>
  Boolean(colorDepth ?? language ?? timeZone);

export function describeBrowser({ browser = {} }: Behaviour): string {
  const { colorDepth, language, timeZone } = browser;
  const device = [
    colorDepth && `the colour depth ${colorDepth}`,
    language && `the language ${language}`,
    timeZone && `the time zone ${timeZone}`,
  ].filter(Boolean);
  return [
    device.length > 0 && `The browser has ${new Intl.ListFormat("en-GB").format(device as string[])}.`,
    browser.lateMethod &&
      `The Method notifies after ${LATE_METHOD_SECONDS.usual} s, or in 2.3.1 after ${LATE_METHOD_SECONDS.since231} s.`,
    browser.newOrigin && "The ACS's pages are on an origin that the shop has never seen.",
    browser.crossSite && "The CRes comes from another site, so the browser leaves out SameSite=Lax cookies.",
    browser.markup && "threeDSSessionData and the Erro come back with HTML markup in them.",
    browser.reloadsAndGoesBack && "After paying, the cardholder reloads the page, and presses Back.",
    needsBrowser({ browser }) && "Only pit test-merchant --profile can play it.",
  ]
    .filter(Boolean)
    .join(" ");
}

/** Steps of a case's `must`. */
export function mustInBrowser({ browser = {} }: Behaviour): (string | false | undefined)[] {
  return [
    isAboutDevice(browser) && "send browser fields that are valid and true",
    browser.markup && "never put the markup into a page unescaped",
    browser.reloadsAndGoesBack && "charge once, and show no failure afterwards",
  ];
}

export function browserConflicts({ browser = {}, pres, ares, challenge }: Behaviour): Problem[] {
  const hasChallenge = ares?.status === "C";
  return [
    ["browser.crossSite", browser.crossSite && !hasChallenge && "needs ares.status C."],
    ["browser.newOrigin", browser.newOrigin && !hasChallenge && !pres?.method && "needs ares.status C or pres.method."],
    ["browser.lateMethod", browser.lateMethod && pres?.method !== "notifies" && "needs pres.method notifies."],
    [
      "browser.markup",
      browser.markup && challenge?.fault !== "erro-for-cres" && "needs challenge.fault erro-for-cres.",
    ],
    [
      "browser.reloadsAndGoesBack",
      browser.reloadsAndGoesBack &&
        (browser.markup || challenge?.cardholder === "leaves") &&
        "needs a shop that must show a result.",
    ],
  ];
}
