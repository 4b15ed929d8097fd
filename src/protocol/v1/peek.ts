// The lenient read. It finds just enough in a broken message to file it under its case and to address the reply.
import { XMLParser } from "fast-xml-parser";
import { undoEntities } from "../../common/escapes.js";
import type { Version } from "./fields.js";
import type { Reading } from "./read.js";
import { findElement } from "./xml/read.js";

/** The fields that file a message come early in it. */
const MOST_CHARACTERS = 64 * 1024;
const LONGEST_TEXT = 200;

interface LenientRead {
  id?: string;
  type?: string;
  /** The text of the first element of each name, which is in lower case. */
  texts: Map<string, string>;
}

const LENIENT_READS = new WeakMap<Reading, LenientRead>();

/** Notes what the parser meets as it goes, since it may give up before the end. */
function collect(xml: string, found: LenientRead): void {
  let previous = "";
  const parser = new XMLParser({
    ignoreAttributes: false,
    attributeNamePrefix: "",
    removeNSPrefix: true,
    parseTagValue: false,
    processEntities: false,
    ignorePiTags: true,
    updateTag(name, _path, attributes) {
      if (previous === "message") found.type ??= /^[A-Za-z]{1,20}/.exec(name)?.[0];
      previous = name.toLowerCase();
      if (previous === "message") found.id ||= undoEntities(attributes?.id ?? attributes?.ID ?? attributes?.Id ?? "");
      return name;
    },
    tagValueProcessor(name, text) {
      if (!found.texts.has(name.toLowerCase())) found.texts.set(name.toLowerCase(), undoEntities(text));
      return undefined;
    },
  });
  try {
    // The last tag ends the text of a message that is cut short.
    parser.parse(`${xml}<end/>`);
  } catch {
    // The strict read has said what is wrong.
  }
}

function readLeniently(reading: Reading): LenientRead {
  const known = LENIENT_READS.get(reading);
  if (known) return known;
  const found: LenientRead = { texts: new Map() };
  // A DOCTYPE would stop the parser, and a quote that is never closed would hide all that follows it.
  const xml = reading.xml.slice(0, MOST_CHARACTERS).replace(/<!(?!\[CDATA\[|--)/g, "");
  collect(xml, found);
  collect(xml.replace(/["']|<!--|<\?/g, ""), found);
  LENIENT_READS.set(reading, found);
  return found;
}

/** The trimmed text of a field, from its proper place or else from the first element of that name anywhere. */
export function peek(reading: Reading, path: string): string | undefined {
  const { message } = reading;
  const proper = message?.text(path);
  if (proper !== undefined) return proper.trim();
  const name = path.slice(path.lastIndexOf(".") + 1).toLowerCase();
  const text = message ? findElement(message.envelope, name)?.text : readLeniently(reading).texts.get(name);
  return text?.trim().slice(0, LONGEST_TEXT);
}

export function peekId(reading: Reading): string | undefined {
  return (reading.message ? reading.message.id : readLeniently(reading).id) || undefined;
}

export function peekVersion(reading: Reading): Version {
  return peek(reading, "version") === "1.0.1" ? "1.0.1" : "1.0.2";
}

/** The name of the message, even where it is not defined or not accepted. */
export function peekType(reading: Reading): string | undefined {
  return reading.message?.type ?? readLeniently(reading).type;
}
