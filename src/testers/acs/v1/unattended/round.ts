import { isError } from "../../../../common/finding.js";
import { UserError } from "../../../../common/user-error.js";
import { runPath } from "../../../../http/api-client.js";
import type { AttemptSummary } from "../../../../reports/attempt.js";
import { type AcsCase, DEFAULT_CARDS } from "../../../../scenarios/v1/issuer/acs-case.js";
import { maskOutput } from "../../../runner/masking.js";
import type { Session } from "../../../runner/runner.js";
import { storeScreenshots } from "../../../runner/screenshots.js";
import type { HandOff } from "../send-pareq.js";
import { Cardholder } from "./cardholder.js";
import { Commands } from "./commands.js";
import { type Account, accountFor, issuerIn, type Profile } from "./profile.js";
import type { Trouble } from "./trouble.js";
import type { Album } from "./views.js";
import { Visit } from "./visit.js";

export interface Setting extends Pick<Session, "api" | "run" | "shell" | "browser"> {
  profile: Profile;
}

interface Played {
  attempt: AttemptSummary;
  trouble?: Trouble;
}

/** Whether all that went wrong is what a locked card would cause. */
function looksLocked({ attempt, trouble }: Played): boolean {
  const errors = attempt.findings.filter(isError);
  const fits = errors.every(({ rule, actual }) =>
    rule === "acs.answer" ? !/^PARes [YA]/.test(actual) : rule === "acs.not-enrolled" || rule === "acs.cardholder",
  );
  return errors.length > 0 && fits && (!trouble || trouble.kind.mayBeTheCard === true);
}

/** One unattended round of ACS cases. It plays them one at a time, as they share their cards. */
export class Round {
  private cardholder: Cardholder | undefined;
  private hasReachedAcs = false;
  /** By card: the case that may have locked or enrolled it since its last reset, or null for none. */
  private readonly changedBy = new Map<string, string | null>();
  /** By attempt. */
  private readonly albums = new Map<string, Album>();

  constructor(private readonly setting: Setting) {}

  skip({ id }: AcsCase, reason: string): Promise<AttemptSummary> {
    return this.setting.api.json(`${runPath(this.setting.run)}/skips`, { case: id, reason });
  }

  async play(acsCase: AcsCase): Promise<AttemptSummary> {
    const { profile, shell } = this.setting;
    const account = accountFor(acsCase, profile);
    const { card } = account;
    const secrets = { testCards: Object.values(DEFAULT_CARDS), card };
    const commands = new Commands(
      shell,
      profile.commands,
      profile.folder,
      { PIT_CASE: acsCase.id, PIT_CARD: card },
      { ...secrets, values: [account.password] },
    );
    // The last round may have been cut short.
    if (!this.changedBy.has(card)) await commands.run("resetCard");
    const earlier = this.changedBy.get(card) ?? null;
    const played = await this.attempt(acsCase, account, commands);
    if (acsCase.changesCard) await commands.run("resetCard");
    this.changedBy.set(card, acsCase.changesCard && !commands.has("resetCard") ? acsCase.id : earlier);
    if (earlier && looksLocked(played)) {
      const advice = `Give ${acsCase.id} a card of its own under cases in the profile, or give commands.resetCard.`;
      return this.skip(
        acsCase,
        `The ACS did not serve the card, which ${earlier} may have locked or enrolled. ${advice}`,
      );
    }
    if (played.trouble?.kind.isFatal)
      throw new UserError(`${acsCase.id}: ${maskOutput(played.trouble.message, secrets)}`);
    return played.attempt;
  }

  /** Call it last: an attempt can fail long after its pages have gone. */
  async keepScreenshots(): Promise<void> {
    const { api } = this.setting;
    for (const [id, { pictures }] of this.albums) {
      if (pictures.length === 0 || (await api.json<AttemptSummary>(`/attempts/${id}`)).verdict !== "failed") continue;
      await storeScreenshots(api, id, pictures);
    }
  }

  async close(): Promise<void> {
    await this.cardholder?.pages.close();
  }

  private async attempt(acsCase: AcsCase, account: Account, commands: Commands): Promise<Played> {
    const { api, run, profile } = this.setting;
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
    const trouble = await this.authenticate(acsCase, started.id, account, commands);
    const returned = await api.json<AttemptSummary>(path);
    if (!acsCase.cavvKeys || returned.verdict === "failed") return { attempt: returned, trouble };
    await api.json(`${path}/vcms`, { pan: card, keys: profile.cavvKeys });
    return { attempt: await api.json(path), trouble };
  }

  private async authenticate(
    acsCase: AcsCase,
    id: string,
    account: Account,
    commands: Commands,
  ): Promise<Trouble | undefined> {
    const { api, profile, browser } = this.setting;
    const path = `/attempts/${id}`;
    this.cardholder ??= await Cardholder.enter(await browser(), profile.cardholder);
    const handOff = await api.json<HandOff>(`${path}/pareq`, {});
    const visit = new Visit(this.cardholder, acsCase, account, handOff, commands);
    this.albums.set(id, visit.album);
    const trouble = await this.cardholder.play(visit, handOff);
    if (trouble)
      await api.json(`${path}/cardholder`, { severity: trouble.kind.severity ?? "error", problem: trouble.message });
    if (acsCase.pages) {
      const findings = await visit.check({ tlsRoots: profile.tlsRoots, tlsCa: () => api.text("/certs/tls-ca.pem") });
      await api.json(`${path}/pages`, { findings });
    }
    return trouble;
  }
}
