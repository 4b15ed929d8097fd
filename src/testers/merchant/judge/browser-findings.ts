// What Chromium saw, held against what the shop's messages said.

import { error, type Finding, warning } from "../../../common/finding.js";
import { type Fields, textOf } from "../../../protocol/v2/message.js";
import { FULL_SCREEN, WINDOW_SIZES } from "../../../protocol/v2/window-sizes.js";
import type { BrowserReport, Device, Size } from "../browser-report.js";

/** A frame that fills the window may leave room for a scroll bar and a button that closes it. */
const FULL_SCREEN_SHARE = 0.9;
/** Up to 2.2.0 an AReq has only these, so a browser's depth of 30 is truly told by 24 or 32. */
const LISTED_DEPTHS = [1, 4, 8, 15, 16, 24, 32, 48];

/** A checkout with no script cannot know better, so this is never an error. */
const NO_SCRIPT = warning("browser.untrue", "browserJavascriptEnabled", {
  message:
    "The AReq says that the browser runs no JavaScript, and it does. So it need not tell its screen and time zone.",
  actual: "false",
  expected: "true",
  fix: "Have a script of the checkout collect the browser's data, and send false only where it did not run.",
});

const inWords = ({ width, height }: Size): string => `${width} by ${height} pixels`;

/** A tag may lose subtags in order to fit: zh-Hans, zh-CN and zh all tell zh-Hans-CN. */
function isLanguage(sent: string, own: string): boolean {
  const [[language, ...subtags], [ownLanguage, ...ownSubtags]] = [sent, own].map((tag) =>
    tag.toLowerCase().split(/[-_]/),
  ) as [string[], string[]];
  return language === ownLanguage && subtags.every((subtag) => ownSubtags.includes(subtag));
}

function isDepth(sent: string, own: number): boolean {
  const nearest = [LISTED_DEPTHS.findLast((depth) => depth <= own), LISTED_DEPTHS.find((depth) => depth >= own)];
  return [own, ...nearest].includes(Number(sent));
}

/** `isStrict` is for a case that is about these fields. */
export function checkDevice(areq: Fields, device: Device, isStrict: boolean): Finding[] {
  const { userAgent, language, screen, colorDepth, timezoneOffset } = device;
  const rows: [field: string, own: string | number, source: string, isTrue?: (sent: string) => boolean][] = [
    ["browserUserAgent", userAgent, "the User-Agent header of the cardholder's request"],
    ["browserLanguage", language, "navigator.language", (sent) => isLanguage(sent, language)],
    ["browserScreenWidth", screen.width, "screen.width"],
    ["browserScreenHeight", screen.height, "screen.height"],
    ["browserColorDepth", colorDepth, "screen.colorDepth", (sent) => isDepth(sent, colorDepth)],
    ["browserTZ", timezoneOffset, "new Date().getTimezoneOffset(), with its sign"],
  ];
  const findings = rows.flatMap(([field, own, source, isTrue]) => {
    const sent = textOf(areq, field);
    if (sent === undefined || (isTrue?.(sent) ?? (typeof own === "number" ? Number(sent) : sent) === own)) return [];
    return (isStrict ? error : warning)("browser.untrue", field, {
      message: `${field} is not that of the browser that paid. An issuer sees the browser too, and takes a difference for fraud.`,
      actual: sent,
      expected: String(own),
      fix: `Take it from ${source}, for each purchase.`,
    });
  });
  return areq.browserJavascriptEnabled === false ? [...findings, NO_SCRIPT] : findings;
}

export function checkChallengeFrame(creq: Fields, { challengeFrame, window }: BrowserReport): Finding[] {
  const code = textOf(creq, "challengeWindowSize") ?? "";
  const [asked, share] = code === FULL_SCREEN ? [window, FULL_SCREEN_SHARE] : [WINDOW_SIZES.get(code), 1];
  if (!challengeFrame || !asked) return [];
  if (challengeFrame.width >= asked.width * share && challengeFrame.height >= asked.height * share) return [];
  return [
    warning("browser.frame-small", "challengeWindowSize", {
      message: `The challenge's frame is smaller than challengeWindowSize ${code} says, so an issuer's page may be cut off.`,
      actual: inWords(challengeFrame),
      expected: inWords(asked),
      fix: "Give the frame that size, or send the code of a size that fits.",
    }),
  ];
}

export function checkPages({ methodFrame, markupFrom }: BrowserReport): Finding[] {
  const findings = markupFrom.map((field) =>
    error("browser.markup", field, {
      message: `The shop's page took markup in ${field} for HTML. Anyone can post that form, and so run a script in the shop's pages.`,
      actual: "markup that became part of the page",
      expected: "text",
      fix: "Escape all that comes with the return before it goes into a page, or do not show it.",
    }),
  );
  if (!methodFrame) return findings;
  const shows = warning("browser.method-shows", "Method frame", {
    message: "The Method's frame shows. It has nothing for the cardholder to see.",
    actual: inWords(methodFrame),
    expected: "a hidden frame",
    fix: "Post threeDSMethodData into a frame with display: none.",
  });
  return [...findings, shows];
}
