import { LIMITS } from "../../../../common/limits.js";
import type { AttemptSummary } from "../../../../reports/attempt.js";
import type { EmvAcsCase } from "../../../../scenarios/v2/issuer/acs-case.js";
import { playCases } from "../../../runner/pool.js";
import { storeScreenshots } from "../../../runner/screenshots.js";
import { CardTurns } from "./card-turns.js";
import type { EmvPlayerSetup, PlayedCase } from "./case-player.js";
import { EmvCasePlayer, emvAccountFor, needsBrowserFor, previewOf } from "./case-player.js";
import type { EmvProfile } from "./profile.js";

export interface EmvAcsRunOptions extends EmvPlayerSetup {
  cases: EmvAcsCase[];
  /** Called once the case waits for nothing more, so not always in the order of play. */
  onFinished(each: EmvAcsCase, attempt: AttemptSummary): void;
  /** Called when the clock rule has left a case inconclusive, and it is played once more. */
  onRepeat?(each: EmvAcsCase, attempt: AttemptSummary): void;
}

export const needsChromium = (cases: EmvAcsCase[], profile: EmvProfile): boolean =>
  cases.some((each) => previewOf(each, profile).some(needsBrowserFor));

const wasSpoiltByOutage = ({ verdict, expectations }: AttemptSummary): boolean =>
  verdict === "incomplete" && expectations.some(({ why }) => why === "lag" || why === "restart");

/** The more a case may leave behind on its cards, the later it is played. */
function playOrder(acsCase: EmvAcsCase, profile: EmvProfile): number {
  const purchases = previewOf(acsCase, profile);
  if (acsCase.plan === "emv-acs-timers") return 1;
  if (purchases.some(({ mayLockCard }) => mayLockCard)) return 4;
  if (purchases.some(({ steps }) => steps)) return purchases.some(({ result }) => result?.isOptional) ? 2 : 0;
  return purchases.some(({ answer }) => answer.statuses?.includes("C")) ? 3 : 0;
}

function cardsOf(acsCase: EmvAcsCase, profile: EmvProfile): string[] {
  const roles = previewOf(acsCase, profile).map(({ card }) => card);
  return [...new Set(roles.map((role) => emvAccountFor(acsCase, role, roles.at(-1), profile).card))];
}

/** Plays the cases against an EMV ACS, and resolves when none of them waits for it any more. */
export async function runEmvAcsCases(options: EmvAcsRunOptions): Promise<void> {
  const { api, cases, profile, onFinished, onRepeat } = options;
  const [player, turns, stop] = [new EmvCasePlayer(options), new CardTurns(), new AbortController()];
  const played: PlayedCase[] = [];
  const attemptOf = ({ attempt }: PlayedCase): Promise<AttemptSummary> => api.json(`/attempts/${attempt.id}`);

  const playOnce = async (each: EmvAcsCase): Promise<AttemptSummary> => {
    const result = await turns.take(cardsOf(each, profile), each.plan === "emv-acs-timers", () => {
      stop.signal.throwIfAborted();
      return player.play(each).catch((cause) => {
        stop.abort(cause);
        throw cause;
      });
    });
    played.push(result);
    if (result.wasAnswered) await api.json(`/attempts/${result.attempt.id}/quiet`, {});
    const attempt = await attemptOf(result);
    // An ACS that has never answered would keep each case waiting in turn. Cases that overlap on a card can fail each
    // other, so a silence that our own lag may explain is not enough.
    if (attempt.verdict === "failed" && !player.hasBeenAnswered) turns.letAllIn();
    return attempt;
  };
  const play = async (each: EmvAcsCase): Promise<AttemptSummary> => {
    const first = await playOnce(each);
    if (!wasSpoiltByOutage(first)) return first;
    onRepeat?.(each, first);
    return playOnce(each);
  };
  const ordered = cases.toSorted((one, other) => playOrder(one, profile) - playOrder(other, profile));
  await playCases(ordered, { parallel: cases.length, play, finish: onFinished });
  // Last of all, since an attempt can fail long after its pages have gone.
  for (const each of played.filter(({ screenshots }) => screenshots.length > 0))
    if ((await attemptOf(each)).verdict === "failed")
      await storeScreenshots(api, each.attempt.id, each.screenshots.slice(-LIMITS.screenshotsPerAttempt));
}
