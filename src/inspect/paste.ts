import { isUtf8 } from "node:buffer";
import { setImmediate } from "node:timers/promises";
import iconv from "iconv-lite";
import { error, type Finding, warning } from "../common/finding.js";
import { countUpTo } from "../common/replace-tracked.js";
import { decodeText, sniffEncoding } from "../common/text.js";

/** A stretch of a text, by its offsets. */
export interface Span {
  start: number;
  end: number;
}

const STOPPED = error("input.too-large", "Input", {
  message: "The search stopped before the end of the input, so later messages were not checked.",
  actual: "too many messages or encoded values",
  expected: "a shorter input",
  fix: "Inspect the input in pieces.",
});

const SKIPPED = warning("input.not-searched", "Input", {
  message: "The input has so many layers of escapes that some were not searched for messages.",
  actual: "many layers of escapes",
  expected: "fewer",
  fix: "If a message is not listed, inspect its lines alone.",
});

/** A file that is neither UTF-8 nor UTF-16 was most likely saved on Windows. */
export function pastedText(input: Buffer | string): string {
  if (typeof input === "string") return input.replace(/^\uFEFF/, "");
  const text = decodeText(input);
  // One stray byte among sound UTF-8 is no sign of another encoding.
  const isUnicode = sniffEncoding(input) || isUtf8(input) || /[\u0080-\uFFFC]/.test(text);
  return isUnicode ? text : iconv.decode(input, "windows-1252");
}

/** In milliseconds. Far shorter than what the clock takes for a lag. */
const LONGEST_TURN = 10;

/** What the inspector was given. */
export class Paste {
  readonly text: string;
  /** Says where the search was not complete, so that an unchecked message is never taken for a sound one. */
  readonly findings = new Set<Finding>();
  private readonly lineStarts: number[];
  private turnBegan = performance.now();

  constructor(readonly input: Buffer | string) {
    this.text = pastedText(input);
    this.lineStarts = Array.from(this.text.matchAll(/\n/g), ({ index }) => index + 1);
  }

  lineAt(offset: number): number {
    return countUpTo(this.lineStarts, offset) + 1;
  }

  /** The inspector shares its thread with tests whose timers are judged, so a long input must not hold them up. */
  async giveWay(): Promise<void> {
    if (performance.now() - this.turnBegan < LONGEST_TURN) return;
    await setImmediate();
    this.turnBegan = performance.now();
  }

  noteStopped(): void {
    this.findings.add(STOPPED);
  }

  noteSkipped(): void {
    this.findings.add(SKIPPED);
  }
}
