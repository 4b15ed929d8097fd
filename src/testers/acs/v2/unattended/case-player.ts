import type { BrowserContext } from "playwright-core";
import { runPath } from "../../../../http/api-client.js";
import { rootsOf } from "../../../../http/client-context.js";
import { VERSIONS } from "../../../../protocol/v2/versions.js";
import type { AttemptSummary } from "../../../../reports/attempt.js";
import type { AcsPurchase, EmvAcsCase, EmvCardRole } from "../../../../scenarios/v2/issuer/acs-case.js";
import { versionsOf, whySkipped } from "../../../../scenarios/v2/issuer/acs-cases.js";
import type { Cardholder } from "../../../browser/cardholder.js";
import type { Screenshot } from "../../../browser/page-snapshots.js";
import type { TrafficEvidence } from "../../../browser/traffic-checks.js";
import type { Session } from "../../../runner/runner.js";
import { trustFor } from "../../connection.js";
import { ProfileCommands } from "../../profile-commands.js";
import type { PurchaseProgress } from "../plan.js";
import { sampleAreq } from "../valid-areq.js";
import { playWithoutBrowser } from "./app-player.js";
import { BrowserPlayer } from "./browser-player.js";
import { playMethod } from "./method-player.js";
import type { EmvProfile } from "./profile.js";
import { emvIssuerIn } from "./profile.js";
import type { EmvAccount, ListedPurchase } from "./remote-purchase.js";
import { RemotePurchase } from "./remote-purchase.js";
import { openShopWindow } from "./shop-window.js";

export interface EmvPlayerSetup extends Pick<Session, "api" | "run" | "shell" | "browser"> {
  profile: EmvProfile;
}

/** A case that has been played. */
export interface PlayedCase {
  attempt: AttemptSummary;
  /** The purchases that got C or D. */
  open: RemotePurchase[];
  /** Whether the ACS gave a message for any AReq. */
  wasAnswered: boolean;
  screenshots: Screenshot[];
}

/** The case's purchases in the profile's versions, as far as they can be known before it begins. */
export function previewOf(acsCase: EmvAcsCase, profile: EmvProfile): AcsPurchase[] {
  const issuer = emvIssuerIn(profile);
  if (whySkipped(acsCase, issuer)) return [];
  return versionsOf(acsCase, issuer).flatMap((version) =>
    acsCase.purchases({ version, issuer, nonce: "", validAreq: (channel) => sampleAreq(version, channel) }),
  );
}

export const needsBrowserFor = ({
  runsMethod,
  channel = "browser",
  steps,
  card,
}: Omit<AcsPurchase, "answer">): boolean =>
  runsMethod === true || (channel === "browser" && steps !== undefined && card !== "decoupled");

/** A case's own card stands for that of its last purchase, since any before it only prepare the way. */
export function emvAccountFor(
  { id }: EmvAcsCase,
  role: EmvCardRole,
  mainRole: EmvCardRole | undefined,
  profile: EmvProfile,
): EmvAccount {
  const { cards, expiries, cases, cardholder } = profile;
  const own = (role === mainRole && cases[id]) || {};
  const card = own.card ?? cards[role] ?? "";
  const expiry = own.expiry ?? (card === cards[role] ? expiries[role] : undefined);
  return { card, expiry, password: own.password ?? cardholder.password };
}

/** Plays the purchases of EMV ACS cases, and keeps track of the cards that they may have locked. */
export class EmvCasePlayer {
  /** Whether the ACS has given a message for an AReq of any case, finished or not. */
  hasBeenAnswered = false;
  private readonly resets = new Map<string, Promise<unknown>>();
  private readonly mayBeLocked = new Set<string>();

  constructor(private readonly setup: EmvPlayerSetup) {}

  async play(acsCase: EmvAcsCase): Promise<PlayedCase> {
    const { api, run, profile, shell } = this.setup;
    const { acsUrl, name, dsUrl, timers, merchant, currency, deviceInfo, tlsRoots, signingRoots } = profile;
    const acs = {
      acsUrl,
      name,
      dsUrl,
      timers,
      merchant,
      currency,
      deviceInfo,
      tlsRoots,
      signingRoots,
      ...emvIssuerIn(profile),
    };
    const { purchases: listed, ...attempt } = await api.json<AttemptSummary & { purchases: ListedPurchase[] }>(
      `${runPath(run)}/emv-acs-tests`,
      { ...acs, case: acsCase.id, unattended: true },
    );
    const purchases = listed.map((each) => {
      const account = emvAccountFor(acsCase, each.card, listed.at(-1)?.card, profile);
      const { card, password } = account;
      const env = { PIT_CASE: acsCase.id, PIT_CARD: card };
      const commands = new ProfileCommands(shell, profile.commands, profile.folder, env, {
        testCards: [],
        card,
        values: [password],
      });
      return new RemotePurchase(api, attempt.id, each, account, commands);
    });
    const played: PlayedCase = { attempt, open: [], wasAnswered: false, screenshots: [] };
    const byVersion = VERSIONS.map((version) => purchases.filter((each) => each.listed.version === version)).filter(
      ({ length }) => length > 0,
    );
    if (acsCase.plan === "emv-acs-timers")
      await Promise.all(byVersion.map((each) => this.playVersion(acsCase, each, played)));
    else {
      for (const each of byVersion) {
        await this.playVersion(acsCase, each, played);
        if (!played.wasAnswered) break;
      }
    }
    // An ACS may limit the open challenges of a card, so the next case must find none.
    for (const purchase of played.open) await purchase.awaitResult();
    // It may also count each challenge that timed out as a failure.
    if (!listed.some(({ steps }) => steps))
      for (const purchase of new Map(played.open.map((each) => [each.account.card, each])).values())
        await this.unlock(purchase);
    return played;
  }

  private async unlock({ commands, account }: RemotePurchase): Promise<void> {
    if (commands.has("resetCard")) await commands.run("resetCard");
    else this.mayBeLocked.add(account.card);
  }

  private async playVersion({ overlaps }: EmvAcsCase, purchases: RemotePurchase[], played: PlayedCase): Promise<void> {
    if (overlaps === "areqs") await Promise.all(purchases.map((each) => this.sendAreq(each, played)));
    else if (overlaps === "challenges") await this.playInBrowser(purchases, played);
    else {
      for (const [index, each] of purchases.entries()) {
        const { canGoOn, wasAnswered } = await this.playPurchase(each, played);
        // One wrong answer to an AReq says nothing of the next, and the tester wants them all.
        if (!canGoOn && (index === 0 || !wasAnswered || each.listed.steps)) return;
      }
    }
  }

  private async sendAreq(purchase: RemotePurchase, played: PlayedCase): Promise<PurchaseProgress> {
    const { account, commands, listed } = purchase;
    // An earlier test may have been interrupted before it reset the card.
    if (listed.card !== "unknown" && !this.resets.has(account.card))
      this.resets.set(account.card, commands.run("resetCard"));
    await this.resets.get(account.card);
    const progress = await purchase.sendAreq(this.mayBeLocked.has(account.card), this.setup.profile.timers.aresSeconds);
    played.wasAnswered ||= progress.wasAnswered;
    this.hasBeenAnswered ||= progress.wasAnswered;
    if (progress.status === "C" || progress.status === "D") played.open.push(purchase);
    return progress;
  }

  private async playPurchase(purchase: RemotePurchase, played: PlayedCase): Promise<PurchaseProgress> {
    const { profile, browser } = this.setup;
    const { listed } = purchase;
    if (listed.runsMethod) {
      const window = await openShopWindow(await browser(), profile);
      const progress = await purchase.report(await playMethod(window, purchase).finally(() => window.pages.close()));
      played.wasAnswered = true;
      if (!progress.canGoOn) return progress;
    }
    if (listed.steps && needsBrowserFor(listed)) {
      const stopped = await this.playInBrowser([purchase], played);
      if (stopped) return stopped;
    } else {
      const answered = await this.sendAreq(purchase, played);
      if (!answered.canGoOn || !listed.steps) return answered;
      await purchase.report(await playWithoutBrowser(purchase, profile));
    }
    // The card is free for the next purchase only once this one has ended.
    if (listed.result && !listed.result.isOptional) await purchase.awaitResult();
    if (listed.mayLockCard) await this.unlock(purchase);
    return purchase.progress();
  }

  /** Sends the AReqs and plays the challenges, each in a tab of one browser. Gives the progress of an AReq that stops it. */
  private async playInBrowser(purchases: RemotePurchase[], played: PlayedCase): Promise<PurchaseProgress | undefined> {
    const { profile, browser } = this.setup;
    const tabs = new Map<RemotePurchase, Cardholder>();
    let context: BrowserContext | undefined;
    try {
      // The tabs open first, since the ACS's timer for the CReq starts with the ARes.
      for (const purchase of purchases) {
        const tab = await openShopWindow(await browser(), profile, purchase.listed.browser, context);
        context = tab.pages.page.context();
        tabs.set(purchase, tab);
      }
      for (const purchase of purchases) {
        const answered = await this.sendAreq(purchase, played);
        if (!answered.canGoOn) return answered;
      }
      await this.playChallenges(tabs, played);
      return undefined;
    } finally {
      await context?.close();
    }
  }

  /** All challenges are open before the first is answered. */
  private async playChallenges(tabs: Map<RemotePurchase, Cardholder>, played: PlayedCase): Promise<void> {
    const { api, profile } = this.setup;
    const players: BrowserPlayer[] = [];
    for (const [purchase, tab] of tabs) {
      const player = new BrowserPlayer(tab, purchase, await purchase.form("creq"), profile);
      await player.prepare();
      players.push(player);
    }
    for (const player of players) await player.play(1);
    for (const player of players) await player.play();
    const rootsFor: TrafficEvidence["rootsFor"] = async (origin) =>
      rootsOf(await api.text("/certs/tls-ca.pem"), trustFor(origin, profile.tlsRoots));
    for (const player of players) {
      const { purchase, challenge } = player;
      const where = [purchase.listed.version, purchase.listed.title].filter(Boolean).join(", ");
      await purchase.report(await player.report(rootsFor));
      played.screenshots.push(
        ...challenge.snapshots.screenshots.map(({ caption, png }) => ({ caption: `${where}. ${caption}`, png })),
      );
    }
  }
}
