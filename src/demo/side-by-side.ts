import { messageOf, UserError } from "../common/user-error.js";
import type { CaseInfo } from "../scenarios/catalogue.js";

/** Enough for the cases that only wait to do so side by side. */
const AT_ONCE = 16;

export type OnPlayed = (each: CaseInfo, what: string) => void;

/** A case that cannot be played stays unpassed, and the rest go on. */
export async function playSideBySide(
  cases: CaseInfo[],
  play: (each: CaseInfo) => Promise<string>,
  onPlayed: OnPlayed,
): Promise<void> {
  const queue = [...cases];
  const work = async (): Promise<void> => {
    for (let each = queue.shift(); each; each = queue.shift()) {
      const what = await play(each).catch((cause) => {
        if (cause instanceof UserError) throw cause;
        return `Could not be played: ${messageOf(cause)}.`;
      });
      onPlayed(each, what);
    }
  };
  await Promise.all(Array.from({ length: AT_ONCE }, work));
}
