import { type ApiClient, runPath } from "../../http/api-client.js";
import type { AttemptSummary } from "../../reports/attempt.js";
import type { CaseInfo } from "../../scenarios/catalogue.js";
import { batchesOf, playCases } from "../runner/pool.js";
import { storeScreenshots } from "../runner/screenshots.js";
import type { Driver, PlayedCase } from "./driver.js";
import type { Conclusion, DriverReport } from "./driver-report.js";
import { LONGEST_OPEN_SECONDS } from "./judge/waiting.js";

export interface CaseResult {
  each: CaseInfo;
  report: DriverReport;
  /** The attempts that the case caused, the newest first. */
  attempts: AttemptSummary[];
  /** The shop's last page, where the case failed. */
  screenshot?: Buffer;
}

export interface ShopRunOptions {
  api: ApiClient;
  run: string;
  /** The log's mark from before the first case. */
  since: number;
  driver: Driver;
  parallel: number;
  settleSeconds: number;
  onResult(result: CaseResult): void;
}

async function submitReport(round: ShopRunOptions, each: CaseInfo, mark: number, played: PlayedCase): Promise<void> {
  const { api, run, since: roundSince, settleSeconds } = round;
  const report = await played.report();
  const body: Conclusion = {
    ...report,
    case: each.id,
    since: played.isPassive ? roundSince : mark,
    roundSince,
    settleSeconds,
  };
  const longest = LONGEST_OPEN_SECONDS + 2 * settleSeconds;
  const { attempts } = await api.json<{ attempts: AttemptSummary[] }>(`${runPath(run)}/merchant-tests`, body, longest);
  const failed = attempts.find(({ verdict }) => verdict === "failed");
  const screenshot = failed && (await played.screenshot?.());
  if (failed && screenshot)
    await storeScreenshots(api, failed.id, [{ caption: "The shop's last page", png: screenshot }]);
  await played.close?.();
  round.onResult({ each, report, attempts, screenshot });
}

/** A case's wait for a late authorization runs while the next cases are played. */
export async function runShopCases(round: ShopRunOptions, cases: CaseInfo[]): Promise<void> {
  for (const batch of batchesOf(cases)) {
    await playCases(batch, {
      parallel: round.parallel,
      play: async (each) => ({ mark: await round.api.mark(), played: await round.driver.play(each) }),
      finish: (each, { mark, played }) => submitReport(round, each, mark, played),
    });
  }
}
