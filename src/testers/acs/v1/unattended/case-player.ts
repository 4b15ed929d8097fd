import { UserError } from "../../../../common/user-error.js";
import { runPath } from "../../../../http/api-client.js";
import { rootsOf } from "../../../../http/client-context.js";
import type { AttemptSummary } from "../../../../reports/attempt.js";
import { type AcsCase, DEFAULT_CARDS } from "../../../../scenarios/v1/issuer/acs-case.js";
import { Cardholder } from "../../../browser/cardholder.js";
import type { CardholderError } from "../../../browser/cardholder-errors.js";
import { Challenge } from "../../../browser/challenge.js";
import type { PageSnapshots } from "../../../browser/page-snapshots.js";
import { maskOutput } from "../../../runner/masking.js";
import type { Session } from "../../../runner/runner.js";
import { storeScreenshots } from "../../../runner/screenshots.js";
import { trustFor } from "../../connection.js";
import { ProfileCommands } from "../../profile-commands.js";
import { looksLocked } from "../locked-card.js";
import type { HandOff } from "../send-pareq.js";
import { CHALLENGE_PROTOCOL, scriptFor } from "./challenge-script.js";
import { type Account, accountFor, issuerIn, type Profile } from "./profile.js";

export interface PlayerSetup extends Pick<Session, "api" | "run" | "shell" | "browser"> {
  profile: Profile;
}

interface Played {
  attempt: AttemptSummary;
  problem?: CardholderError;
}

/** Plays ACS cases one at a time, and keeps track of the cards that they lock or enrol. */
export class CasePlayer {
  private cardholder: Cardholder | undefined;
  private hasReachedAcs = false;
  /** By card: the case that may have locked or enrolled it since its last reset, or null for none. */
  private readonly changedBy = new Map<string, string | null>();
  /** By attempt. */
  private readonly snapshots = new Map<string, PageSnapshots>();

  constructor(private readonly setup: PlayerSetup) {}

  skip({ id }: AcsCase, reason: string): Promise<AttemptSummary> {
    return this.setup.api.json(`${runPath(this.setup.run)}/skips`, { case: id, reason });
  }

  async play(acsCase: AcsCase): Promise<AttemptSummary> {
    const { profile, shell } = this.setup;
    const account = accountFor(acsCase, profile);
    const { card } = account;
    const secrets = { testCards: Object.values(DEFAULT_CARDS), card };
    const commands = new ProfileCommands(
      shell,
      profile.commands,
      profile.folder,
      { PIT_CASE: acsCase.id, PIT_CARD: card },
      { ...secrets, values: [account.password] },
    );
    // An earlier test may have been interrupted before it reset the card.
    if (!this.changedBy.has(card)) await commands.run("resetCard");
    const earlier = this.changedBy.get(card) ?? null;
    const played = await this.attempt(acsCase, account, commands);
    if (acsCase.changesCard) await commands.run("resetCard");
    this.changedBy.set(card, acsCase.changesCard && !commands.has("resetCard") ? acsCase.id : earlier);
    if (earlier && looksLocked(played.attempt.findings) && (!played.problem || played.problem.kind.mayBeTheCard)) {
      const advice = `Give ${acsCase.id} a card of its own under cases in the profile, or give commands.resetCard.`;
      const reason = `The ACS did not serve the card, which ${earlier} may have locked or enrolled. ${advice}`;
      return this.setup.api.json(`/attempts/${played.attempt.id}/locked-card`, { reason });
    }
    if (played.problem?.kind.isFatal)
      throw new UserError(`${acsCase.id}: ${maskOutput(played.problem.message, secrets)}`);
    return played.attempt;
  }

  /** Call it last: an attempt can fail long after its pages have gone. */
  async keepScreenshots(): Promise<void> {
    const { api } = this.setup;
    for (const [id, { screenshots }] of this.snapshots) {
      if (screenshots.length === 0 || (await api.json<AttemptSummary>(`/attempts/${id}`)).verdict !== "failed")
        continue;
      await storeScreenshots(api, id, screenshots);
    }
  }

  async close(): Promise<void> {
    await this.cardholder?.pages.close();
  }

  private async attempt(acsCase: AcsCase, account: Account, commands: ProfileCommands): Promise<Played> {
    const { api, run, profile } = this.setup;
    const { acsUrl, name, tlsRoots, signingRoots, merchant, currency, historySeconds } = profile;
    const { card, expiry } = account;
    const acs = { acsUrl, name, tlsRoots, signingRoots, historySeconds, ...issuerIn(profile) };
    const test = { ...acs, case: acsCase.id, card, expiry, merchant, currency, unattended: true };
    const started = await api.json<AttemptSummary>(`${runPath(run)}/acs-tests`, test);
    const unreachable = started.findings.findLast(({ rule }) => rule === "acs.unreachable");
    if (unreachable && !this.hasReachedAcs) throw new UserError(`${unreachable.message} ${unreachable.fix}`);
    this.hasReachedAcs ||= started.verdict !== "skipped";
    if (started.awaits !== "send-pareq") return { attempt: started };

    const path = `/attempts/${started.id}`;
    const problem = await this.authenticate(acsCase, started.id, account, commands);
    const returned = await api.json<AttemptSummary>(path);
    if (!acsCase.cavvKeys || returned.verdict === "failed") return { attempt: returned, problem };
    await api.json(`${path}/vcms`, { pan: card, keys: profile.cavvKeys });
    return { attempt: await api.json(path), problem };
  }

  private async authenticate(
    acsCase: AcsCase,
    id: string,
    account: Account,
    commands: ProfileCommands,
  ): Promise<CardholderError | undefined> {
    const { api, profile, browser } = this.setup;
    const path = `/attempts/${id}`;
    this.cardholder ??= await Cardholder.start(await browser(), CHALLENGE_PROTOCOL, profile.cardholder);
    const handOff = await api.json<HandOff>(`${path}/pareq`, {});
    const challenge = new Challenge(this.cardholder, scriptFor(acsCase, account, handOff), commands);
    this.snapshots.set(id, challenge.snapshots);
    const problem = await this.cardholder.play(challenge);
    if (problem)
      await api.json(`${path}/cardholder`, { severity: problem.kind.severity ?? "error", problem: problem.message });
    if (acsCase.pages) {
      const findings = await challenge.check(async (origin) =>
        rootsOf(await api.text("/certs/tls-ca.pem"), trustFor(origin, profile.tlsRoots)),
      );
      await api.json(`${path}/pages`, { findings });
    }
    return problem;
  }
}
