import { setTimeout as sleep } from "node:timers/promises";
import { LIMITS } from "../../../../common/limits.js";
import type { AttemptSummary } from "../../../../reports/attempt.js";
import type { EmvAcsCase } from "../../../../scenarios/v2/issuer/acs-case.js";
import { playCases } from "../../../runner/pool.js";
import { storeScreenshots } from "../../../runner/screenshots.js";
import { CardTurns } from "./card-turns.js";
import type { EmvPlayerSetup, PlayedCase } from "./case-player.js";
import { EmvCasePlayer, emvAccountFor, needsBrowserFor, previewOf } from "./case-player.js";
import type { EmvProfile } from "./profile.js";

/** A second RReq gets this long to show before a case's verdict is printed. One that comes later still fails the case. */
const QUIET = 1000;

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

/** The timers' challenges stay open for long, so they come after the others. The cases that may lock a card go last. */
function playOrder(acsCase: EmvAcsCase, profile: EmvProfile): number {
  if (acsCase.plan === "emv-acs-timers") return 1;
  return previewOf(acsCase, profile).some(({ mayLockCard }) => mayLockCard) ? 2 : 0;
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
    // An ACS that has never answered would keep each case waiting in turn.
    if (result.attempt.verdict !== "skipped" && !played.some(({ wasAnswered }) => wasAnswered)) turns.letAllIn();
    for (const purchase of result.open) await purchase.awaitResult();
    if (result.hadSteps) await sleep(QUIET);
    return attemptOf(result);
  };
  const play = async (each: EmvAcsCase): Promise<AttemptSummary> => {
    const first = await playOnce(each);
    if (!wasSpoiltByOutage(first)) return first;
    onRepeat?.(each, first);
    return playOnce(each);
  };
  const ordered = [0, 1, 2].flatMap((place) => cases.filter((each) => playOrder(each, profile) === place));
  await playCases(ordered, { parallel: cases.length, play, finish: onFinished });
  // Last of all, since an attempt can fail long after its pages have gone.
  for (const each of played.filter(({ screenshots }) => screenshots.length > 0))
    if ((await attemptOf(each)).verdict === "failed")
      await storeScreenshots(api, each.attempt.id, each.screenshots.slice(-LIMITS.screenshotsPerAttempt));
}
