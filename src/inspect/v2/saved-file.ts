// JSON does not name its code page, so the text of a file that is not Unicode is a guess.
import { isUtf8 } from "node:buffer";
import { type Finding, warning } from "../../common/finding.js";
import { sniffEncoding } from "../../common/text.js";
import type { Paste } from "../paste.js";

/** Warns where the guess touches the message, and not only the text around it. */
export function checkCodePage({ input, text }: Paste, message: string): Finding[] {
  if (typeof input === "string" || sniffEncoding(input) || isUtf8(input)) return [];
  const guessed = /\P{ASCII}{1,40}/u.exec(message)?.[0];
  if (!guessed || !text.includes(guessed)) return [];
  return [
    warning("input.saved", "JSON", {
      message: "The file is not in UTF-8, so text beyond ASCII may be misread.",
      actual: `bytes that were read as "${guessed}"`,
      expected: "UTF-8",
      fix: "Save the file as UTF-8. In a message as it is sent, another encoding is an error.",
    }),
  ];
}
