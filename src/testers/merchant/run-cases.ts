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
  trace?: Buffer;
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
  /** Called in place of `onResult` for a case that will be played once more. */
  onReplay(each: CaseInfo): void;
}

/** The DS URL may be fixed, so the run is told which PRes the case is about. A shop may ask for it until the case is judged. */
async function withPresOf(
  { api, run, driver }: ShopRunOptions,
  [each]: CaseInfo[],
  work: () => Promise<void>,
): Promise<void> {
  const ranges = each?.emv?.ranges;
  if (!driver.loadsRanges || (ranges !== "large" && ranges !== "empty")) return work();
  const announce = (kind: string | null): Promise<unknown> => api.json(`${runPath(run)}/next-pres`, { ranges: kind });
  await announce(ranges);
  await work().finally(() => announce(null));
}

/** A shop may load just once each time that it is asked, and two cases need the serial number of an earlier load. */
async function play({ api, run, driver }: ShopRunOptions, each: CaseInfo, mark: number): Promise<PlayedCase> {
  const played = await driver.play(each);
  const needsSerial = each.emv?.ranges === "changes" || each.emv?.ranges === "large";
  if (!needsSerial || played.isPassive || (await played.report()).problem || (await api.mark()) === mark) return played;
  const { cases } = await api.report(run, { require: "none", since: mark }).catch(() => ({ cases: [] }));
  if (!cases.some(({ id, verdict }) => id === each.id && (verdict === "incomplete" || verdict === "not-run")))
    return played;
  await played.close?.();
  return driver.play(each);
}

async function submitReport(
  round: ShopRunOptions,
  each: CaseInfo,
  mark: number,
  played: PlayedCase,
): Promise<CaseResult> {
  const { api, run, since: roundSince, settleSeconds } = round;
  const report = await played.report();
  const body: Conclusion = {
    ...report,
    case: each.id,
    since: played.isPassive ? roundSince : mark,
    roundSince,
    settleSeconds: played.isUnplayable ? 0 : settleSeconds,
  };
  const longest = LONGEST_OPEN_SECONDS + 2 * settleSeconds;
  const { attempts } = await api.json<{ attempts: AttemptSummary[] }>(`${runPath(run)}/merchant-tests`, body, longest);
  const failed = attempts.find(({ verdict }) => verdict === "failed");
  const screenshot = failed && (await played.screenshot?.());
  if (failed && screenshot)
    await storeScreenshots(api, failed.id, [{ caption: "The shop's last page", png: screenshot }]);
  const trace = failed && (await played.trace?.());
  await played.close?.();
  return { each, report, attempts, screenshot, trace };
}

/** Whether only a restart or a lag of the simulator kept the case from a verdict. */
function isLeftToClock({ attempts }: CaseResult): boolean {
  const doubts = attempts.flatMap(({ expectations }) => expectations.map(({ why }) => why));
  return (
    attempts.every(({ verdict }) => verdict !== "failed") && doubts.some((why) => why === "restart" || why === "lag")
  );
}

/**
 * A case's wait for a late authorization runs while the next cases are played. Gives the cases that are for the other
 * driver.
 */
export async function runShopCases(round: ShopRunOptions, cases: CaseInfo[]): Promise<CaseInfo[]> {
  const [unplayable, again]: [CaseInfo[], CaseInfo[]] = [[], []];
  for (const list of [cases, again]) {
    for (const batch of batchesOf(list)) {
      await withPresOf(round, batch, () =>
        playCases(batch, {
          parallel: round.parallel,
          play: async (each) => {
            const mark = await round.api.mark();
            return { mark, played: await play(round, each, mark) };
          },
          finish: async (each, { mark, played }) => {
            const result = await submitReport(round, each, mark, played);
            if (played.isUnplayable) unplayable.push(each);
            if (list === again || !isLeftToClock(result)) return round.onResult(result);
            again.push(each);
            round.onReplay(each);
          },
        }),
      );
    }
  }
  return unplayable;
}
