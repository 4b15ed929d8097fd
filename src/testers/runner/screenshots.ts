import { mkdirSync, mkdtempSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { messageOf, UserError } from "../../common/user-error.js";
import type { ApiClient } from "../../http/api-client.js";
import type { Screenshot } from "../browser/page-snapshots.js";

/** Writes a screenshot, or a file with another `extension`, where the user can open it, and returns its path. */
export type SaveScreenshot = (name: string, bytes: Buffer, extension?: string) => string;

/** Adds screenshots to an attempt in the log. One that is too large is left out, so that it cannot cost the verdict. */
export async function storeScreenshots(api: ApiClient, attemptId: string, screenshots: Screenshot[]): Promise<void> {
  for (const { caption, png } of screenshots) {
    await api.json(`/attempts/${attemptId}/screenshots`, { caption, png: png.toString("base64") }).catch((cause) => {
      if (!(cause instanceof UserError && cause.statusCode === 413)) throw cause;
    });
  }
}

/** Saves into `given`, or else into a temporary folder that is made when the first screenshot comes. */
export function screenshotFolder(given: string | undefined): SaveScreenshot {
  let folder = given;
  return (name, bytes, extension = "png") => {
    try {
      folder ??= mkdtempSync(join(tmpdir(), "pit-screenshots-"));
      mkdirSync(folder, { recursive: true });
      const file = join(folder, `${name.replace(/[^\w.-]/g, "_")}.${extension}`);
      // A trace holds the shop's cookies, so only its owner may read it.
      writeFileSync(file, bytes, { mode: extension === "png" ? 0o666 : 0o600 });
      return file;
    } catch (cause) {
      return `not saved (${messageOf(cause)})`;
    }
  };
}
