// How the ACS's pages behave in a browser, in both protocols.

/** In a frame, browsers ignore `autofocus` on another site's page, and on every page but the first. */
export const FOCUS_SCRIPT = `document.querySelector("[autofocus]")?.focus({preventScroll:true});`;

/**
 * Back shows the browser's error page in place of an answer to a POST that it may not store. Only a page that goes on
 * by itself is not stored, since Back would then post its form again.
 */
export const cacheControlOf = (goesOnByItself: boolean): string => (goesOnByItself ? "no-store" : "private, no-cache");
