import { setTimeout as sleep } from "node:timers/promises";
import type { ApiClient } from "../../../../http/api-client.js";
import type { AttemptSummary } from "../../../../reports/attempt.js";
import { type AcsCase, FEATURES } from "../../../../scenarios/v1/issuer/acs-case.js";
import { isOfAnotherRegion } from "../../../../scenarios/v1/issuer/need.js";
import { playCases } from "../../../runner/pool.js";
import { CasePlayer, type PlayerSetup } from "./case-player.js";
import { issuerIn, type Profile } from "./profile.js";

const LONGEST_PAUSE = 1000;

export interface AcsRunOptions extends PlayerSetup {
  cases: AcsCase[];
  /** The cases that the user named by id. They are played even if they are for another region. */
  named?: AcsCase[];
  /** Called once the case waits for nothing more, so not always in the order of play. */
  onFinished(each: AcsCase, attempt: AttemptSummary): void;
  /** Called once, if every case has been played and this many still wait for their PATransReq. */
  onWaiting?(count: number): void;
}

function reasonToSkip(acsCase: AcsCase, profile: Profile, isNamed: boolean): string | undefined {
  const { byHandOnly, feature, cavvKeys, needsSecret, region } = acsCase;
  if (byHandOnly) return `${byHandOnly} The case can only be run by hand.`;
  if (!isNamed && isOfAnotherRegion(acsCase, profile))
    return `It binds only ${region} issuers, and the profile's region is ${profile.region}.`;
  if (feature && !profile.features.includes(feature))
    return `The ACS does not ${FEATURES[feature]}: the profile's features lack "${feature}".`;
  if (needsSecret && issuerIn(profile).appOnly) return "The profile's steps type neither a password nor a code.";
  return cavvKeys === "issuer" && !profile.cavvKeys ? "The profile has no cavvKeys." : undefined;
}

/** Cases that change their card go last. Enrolment is last of all, since every ACS keeps it and only some keep a lock. */
const playOrder = ({ changesCard }: AcsCase): number => [undefined, "lock", "enrol"].indexOf(changesCard);

export function needsBrowser({
  cases,
  profile,
  named = [],
}: Pick<AcsRunOptions, "cases" | "profile" | "named">): boolean {
  return cases.some((each) => each.judges === "PARes" && !reasonToSkip(each, profile, named.includes(each)));
}

/** Waits for the PATransReq. It has no timeout of its own, since the simulator's deadline allows for the simulator's lag. */
async function afterHistory(api: ApiClient, played: AttemptSummary, signal: AbortSignal): Promise<AttemptSummary> {
  let attempt = played;
  for (let pause = 20; attempt.verdict === "incomplete" && attempt.awaits === "patransreq"; pause *= 2) {
    await sleep(Math.min(pause, LONGEST_PAUSE), undefined, { signal });
    attempt = await api.json(`/attempts/${attempt.id}`);
  }
  return attempt;
}

/** Plays the cases against an ACS, and resolves when none of them waits for it any more. */
export async function runAcsCases(plan: AcsRunOptions): Promise<void> {
  const { api, cases, profile, named = [], onFinished, onWaiting } = plan;
  const player = new CasePlayer(plan);
  let unfinished = cases.length;
  let notice: NodeJS.Timeout | undefined;
  try {
    await playCases(
      cases.toSorted((a, b) => playOrder(a) - playOrder(b)),
      {
        // The cases share their cards.
        parallel: 1,
        play(each) {
          const reason = reasonToSkip(each, profile, named.includes(each));
          return reason ? player.skip(each, reason) : player.play(each);
        },
        async finish(each, played, signal) {
          const attempt = await afterHistory(api, played, signal);
          unfinished--;
          onFinished(each, attempt);
        },
        onAllPlayed() {
          notice = setTimeout(() => onWaiting?.(unfinished), LONGEST_PAUSE);
        },
      },
    ).finally(() => clearTimeout(notice));
    await player.keepScreenshots();
  } catch (cause) {
    await player.keepScreenshots().catch(() => {});
    throw cause;
  } finally {
    await player.close();
  }
}
