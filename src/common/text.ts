import iconv from "iconv-lite";

export interface Sniffed {
  encoding: string;
  bomBytes: number;
}

const BYTE_ORDER_MARKS = [
  { encoding: "utf-32le", bytes: [0xff, 0xfe, 0, 0] },
  { encoding: "utf-32be", bytes: [0, 0, 0xfe, 0xff] },
  { encoding: "utf-8", bytes: [0xef, 0xbb, 0xbf] },
  { encoding: "utf-16le", bytes: [0xff, 0xfe] },
  { encoding: "utf-16be", bytes: [0xfe, 0xff] },
];

/** The encoding that the first bytes give away: a byte-order mark, or the zero bytes of ASCII in UTF-16. */
export function sniffEncoding(bytes: Buffer): Sniffed | undefined {
  const mark = BYTE_ORDER_MARKS.find((bom) => bom.bytes.every((byte, at) => bytes[at] === byte));
  if (mark) return { encoding: mark.encoding, bomBytes: mark.bytes.length };
  if (bytes[0] && bytes[1] === 0 && bytes[3] === 0) return { encoding: "utf-16le", bomBytes: 0 };
  if (bytes[0] === 0 && bytes[1] && bytes[2] === 0) return { encoding: "utf-16be", bomBytes: 0 };
  return undefined;
}

/** Decodes a file that carries no declaration of its own. */
export function decodeText(bytes: Buffer): string {
  return iconv.decode(bytes, sniffEncoding(bytes)?.encoding ?? "utf-8");
}

/** Control characters, and those that reorder text or cannot be seen. U+FE0F only gives an emoji its colour. */
const UNPRINTABLE = /[\p{Cc}\p{Cf}\p{Zl}\p{Zp}]|(?!\uFE0F)\p{Default_Ignorable_Code_Point}/gu;

/** Users' text must not steer a terminal, start a line of its own in a CI log, or read as something that it is not. */
export function printable(text: string): string {
  return text.replace(UNPRINTABLE, (character) => {
    const hex = (character.codePointAt(0) ?? 0).toString(16).padStart(4, "0");
    return hex.length > 4 ? `\\u{${hex}}` : `\\u${hex}`;
  });
}

/** For quoting a program's output in a sentence. */
export const onOneLine = (output: string): string =>
  output
    .split("\n")
    .map((line) => line.trim())
    .filter(Boolean)
    .join(" | ");
