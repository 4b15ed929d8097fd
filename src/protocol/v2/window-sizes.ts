// What each challengeWindowSize means.

export interface WindowSize {
  width: number;
  height: number;
}

/** The code for a frame that fills the window. */
export const FULL_SCREEN = "05";
/** The code that the simulator sends, unless a case is about another. */
export const USUAL_WINDOW = "02";

/** In pixels, for each code but `FULL_SCREEN`. */
export const WINDOW_SIZES: ReadonlyMap<string, WindowSize> = new Map([
  ["01", { width: 250, height: 400 }],
  ["02", { width: 390, height: 400 }],
  ["03", { width: 500, height: 600 }],
  ["04", { width: 600, height: 400 }],
]);

const WHOLE_WINDOW: WindowSize = { width: 800, height: 600 };

/** How large the simulator makes the frame of an ACS under test. */
export const frameSizeFor = (code: string = USUAL_WINDOW): WindowSize => WINDOW_SIZES.get(code) ?? WHOLE_WINDOW;
