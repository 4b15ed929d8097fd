import { mkdirSync, mkdtempSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { messageOf } from "../../common/user-error.js";
import type { SavePicture } from "../merchant/browser/driver.js";

/** Saves into `given`, or else into a temporary folder that is made when the first picture comes. */
export function pictureFolder(given: string | undefined): SavePicture {
  let folder = given;
  return (name, png) => {
    try {
      folder ??= mkdtempSync(join(tmpdir(), "pit-screenshots-"));
      mkdirSync(folder, { recursive: true });
      const file = join(folder, `${name.replace(/[^\w.-]/g, "_")}.png`);
      writeFileSync(file, png);
      return file;
    } catch (cause) {
      return `not saved (${messageOf(cause)})`;
    }
  };
}
