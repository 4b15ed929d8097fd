// Finds the JSON object in a command's standard output that says what the shop did.

import { stripVTControlCharacters } from "node:util";
import * as z from "zod";
import { outcomeSchema } from "../../acquirer/outcome-schema.js";
import { parseInput } from "../../common/input.js";
import { nearest } from "../../common/nearest.js";
import { messageOf } from "../../common/user-error.js";
import { type DriverReport, shownSchema } from "./driver-report.js";

type Printed = Pick<DriverReport, "outcome" | "shown" | "skip" | "problem">;

/** Output is searched in pieces, which overlap so that no object falls between two. */
const PIECE = { characters: 1024 * 1024, overlap: 64 * 1024 };
/** On the last line, any of these keys marks an object as meant for us. */
const OUR_KEY = /\b(decision|eci|cavv|authenticationValue|shown|skip)["']?\s*:/i;
/** Elsewhere it takes more, since a script's own log may hold an ARes or its gateway's `decision`. */
const OUR_VALUE = /\b(shown["']?\s*:\s*["']?(success|failure)|decision["']?\s*:\s*["']?(authori[sz]e|decline))\b/;
const OWN_KEYS = ["shown", "skip", "decision"];

const remarksSchema = z.looseObject({ shown: shownSchema.optional(), skip: z.string().min(1).max(500).optional() });

function parse(text: string): object | undefined {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

function isForUs(object: object): boolean {
  const entries = Object.entries(object);
  const isTelling = ([key, value]: [string, unknown]): boolean =>
    typeof value === "string" &&
    (/^(success|failure)$/i.test(value)
      ? key.toLowerCase() === "shown"
      : /^(authori[sz]e|decline)$/.test(value) && Boolean(nearest(key, ["decision"])));
  return entries.some(isTelling) || (entries.length > 0 && entries.every(([key]) => OWN_KEYS.includes(key)));
}

/** The outermost objects that are meant for us, in order. Braces in the surrounding text need not be balanced. */
function objectsForUs(text: string): string[] {
  const found: { start: number; text: string }[] = [];
  const open: number[] = [];
  const string = /"(?:[^"\\\n]|\\.)*"/y;
  for (let at = 0; at < text.length; at++) {
    if (text[at] === "{") open.push(at);
    // A string counts only where JSON can have one, so that a stray quote in a log line hides nothing.
    if (text[at] === '"' && open.length > 0 && /[{[,:]\s*$/.test(text.slice(Math.max(0, at - 100), at))) {
      string.lastIndex = at;
      if (string.test(text)) at = string.lastIndex - 1;
    }
    const start = text[at] === "}" ? open.pop() : undefined;
    if (start === undefined || at - start > PIECE.overlap) continue;
    const candidate = text.slice(start, at + 1);
    const object = parse(candidate);
    const holdsOne = (): boolean => (found.at(-1)?.start ?? -1) > start;
    // What is nested in another JSON object is part of the script's own log.
    while (object && holdsOne()) found.pop();
    if (object ? isForUs(object) : !holdsOne() && OUR_VALUE.test(candidate)) found.push({ start, text: candidate });
  }
  return found.map((each) => each.text);
}

/** An object that cannot be read is a problem: if it were ignored, an authorization would pass for a decline. */
function read(text: string, card: string | undefined): Printed {
  try {
    const { shown, skip, ...rest } = parseInput(remarksSchema, JSON.parse(text));
    const hasOutcome = card && Object.keys(rest).length > 0;
    return {
      ...(hasOutcome && { outcome: parseInput(outcomeSchema, { pan: card, ...rest }) }),
      ...(shown && { shown: [shown] }),
      ...(skip && { skip }),
    };
  } catch (cause) {
    const why = cause instanceof SyntaxError ? "it is not JSON." : messageOf(cause).slice(0, 300);
    return { problem: `The object that the command printed is no valid outcome: ${why}` };
  }
}

/** Reads standard output of any length. Of several objects the last counts, and earlier ones fill in what it leaves out. */
export class PrintedOutcome {
  private pending = "";
  private printed: Printed = {};

  constructor(private readonly card: string | undefined) {}

  add(text: string): void {
    this.pending += text;
    if (this.pending.length < PIECE.characters) return;
    this.take(objectsForUs(stripVTControlCharacters(this.pending)));
    this.pending = this.pending.slice(-PIECE.overlap);
  }

  end(): Printed {
    const text = stripVTControlCharacters(this.pending).trim();
    this.take(objectsForUs(text));
    const lastLine = text.slice(Math.max(text.lastIndexOf("\n"), text.lastIndexOf("\r")) + 1).trim();
    const isUnread = objectsForUs(lastLine).length === 0;
    if (isUnread && lastLine.startsWith("{") && OUR_KEY.test(lastLine)) this.take([lastLine]);
    return this.printed.problem ? { problem: this.printed.problem } : this.printed;
  }

  private take(objects: string[]): void {
    for (const text of objects) {
      const { problem: _, ...earlier } = this.printed;
      this.printed = { ...earlier, ...read(text, this.card) };
    }
  }
}
