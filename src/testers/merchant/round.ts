import { UserError } from "../../common/user-error.js";
import { type ApiClient, runPath } from "../../http/api-client.js";
import type { AttemptSummary } from "../../reports/attempt.js";
import type { CaseInfo } from "../../scenarios/catalogue.js";
import type { Driver, Played } from "./driver.js";
import type { Conclusion, Ending } from "./ending.js";
import { LONGEST_OPEN_SECONDS } from "./judge/waiting.js";

export interface Result {
  each: CaseInfo;
  ending: Ending;
  /** Those that the case caused, the newest first. */
  attempts: AttemptSummary[];
  /** The shop's last page, where the case failed. */
  screenshot?: Buffer;
}

export interface Round {
  api: ApiClient;
  run: string;
  /** The mark from before the round. */
  since: number;
  driver: Driver;
  parallel: number;
  settleSeconds: number;
  onResult(result: Result): void;
}

async function keepScreenshot(api: ApiClient, attempt: AttemptSummary, png: Buffer): Promise<void> {
  const body = { caption: "The shop's last page", png: png.toString("base64") };
  await api.json(`/attempts/${attempt.id}/screenshots`, body).catch((cause) => {
    // A picture that is too large for the log must not cost the verdict.
    if (!(cause instanceof UserError && cause.statusCode === 413)) throw cause;
  });
}

async function conclude(round: Round, each: CaseInfo, mark: number, played: Played): Promise<void> {
  const { api, run, since: roundSince, settleSeconds } = round;
  const ending = await played.ending();
  const body: Conclusion = {
    ...ending,
    case: each.id,
    since: played.isPassive ? roundSince : mark,
    roundSince,
    settleSeconds,
  };
  const longest = LONGEST_OPEN_SECONDS + 2 * settleSeconds;
  const { attempts } = await api.json<{ attempts: AttemptSummary[] }>(`${runPath(run)}/merchant-tests`, body, longest);
  const failed = attempts.find(({ verdict }) => verdict === "failed");
  const screenshot = failed && (await played.screenshot?.());
  if (failed && screenshot) await keepScreenshot(api, failed, screenshot);
  await played.close?.();
  round.onResult({ each, ending, attempts, screenshot });
}

/** A case's wait for a late authorization runs while the next cases are played. */
function playTogether(round: Round, cases: CaseInfo[]): Promise<unknown> {
  const queue = [...cases];
  const concluding: Promise<void>[] = [];
  return new Promise((resolve, reject) => {
    const stop = (cause: unknown): void => {
      queue.length = 0;
      reject(cause);
    };
    const work = async (): Promise<void> => {
      for (let each = queue.shift(); each; each = queue.shift()) {
        const mark = await round.api.mark();
        concluding.push(conclude(round, each, mark, await round.driver.play(each)).catch(stop));
      }
    };
    Promise.all(Array.from({ length: round.parallel }, work))
      .then(() => Promise.all(concluding))
      .then(resolve, stop);
  });
}

/**
 * Attempts are told apart by their card. So cases that share one take turns, and one with none is played alone:
 * any purchase may load the card ranges, and would pass it.
 */
export function batchesOf(cases: CaseInfo[]): CaseInfo[][] {
  const batches: CaseInfo[][] = [];
  for (const each of cases.filter(({ card }) => card)) {
    const free = batches.find((batch) => batch.every(({ card }) => card !== each.card));
    if (free) free.push(each);
    else batches.push([each]);
  }
  return [...batches, ...cases.filter(({ card }) => !card).map((each) => [each])];
}

export async function playRound(round: Round, cases: CaseInfo[]): Promise<void> {
  for (const batch of batchesOf(cases)) await playTogether(round, batch);
}
