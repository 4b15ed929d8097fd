import { setTimeout as sleep } from "node:timers/promises";
import type { Locator } from "playwright-core";
import type { Finding } from "../../../../common/finding.js";
import { error, isError } from "../../../../common/finding.js";
import { withoutQuery } from "../../../../common/urls.js";
import { messageOf, UserError } from "../../../../common/user-error.js";
import type { CardholderStep } from "../../../../scenarios/v2/issuer/acs-case.js";
import { STEPS } from "../../../../scenarios/v2/issuer/acs-case.js";
import type { AcsPages } from "../../../browser/acs-pages.js";
import type { Cardholder } from "../../../browser/cardholder.js";
import { PageTimeout, ReturnedEarly } from "../../../browser/cardholder-errors.js";
import { holdsSecret } from "../../../browser/cardholder-profile.js";
import { Challenge } from "../../../browser/challenge.js";
import type { PageCheck } from "../../../browser/challenge-script.js";
import { checkFits } from "../../../browser/page-checks.js";
import { until } from "../../../browser/steps.js";
import type { TrafficEvidence } from "../../../browser/traffic-checks.js";
import { maskOutput } from "../../../runner/masking.js";
import type { FrameForm } from "../shop.js";
import type { StepsReport } from "../steps-report.js";
import type { EmvProfile } from "./profile.js";
import type { RemotePurchase } from "./remote-purchase.js";
import { describeLoadFailure } from "./shop-window.js";

const READ_CHECKS: PageCheck[] = ["amount", "merchant", "card-masked", "card-hidden", "password-hidden", "https"];
const ANY_BUTTON = "button:not([type=button]), input[type=submit]";
/** Where the DS holds the RRes back, the ACS may hold the browser for this much longer. */
const HELD_SECONDS = 15;

type Seen = "asks" | "over" | undefined;

/** Plays the cardholder of one purchase, in the frame of the merchant's page. */
export class BrowserPlayer {
  readonly challenge: Challenge;
  private readonly pages: AcsPages;
  private readonly findings: Finding[] = [];
  private played = 0;
  private problem: string | undefined;
  private isOver = false;

  constructor(
    private readonly cardholder: Cardholder,
    readonly purchase: RemotePurchase,
    private readonly form: FrameForm,
    private readonly profile: EmvProfile,
  ) {
    const { account, commands, listed } = purchase;
    const { readsPages, dropsCookies } = listed.browser ?? {};
    const typesNothing = profile.cardholder.steps.authenticate?.some(holdsSecret) === false;
    this.pages = cardholder.pages;
    this.challenge = new Challenge(
      cardholder,
      {
        form,
        ...account,
        purchase: form.purchase,
        actions: [],
        checks: readsPages ? READ_CHECKS : [],
        dropsCookies,
        onEarlyReturn: () => undefined,
      },
      {
        has: (name) => commands.has(name),
        code: () => commands.code(),
        // A challenge that takes a code has nothing to approve.
        run: async (name, env) => typesNothing && commands.run(name, env),
      },
    );
  }

  prepare(): Promise<void> {
    return this.pages.prepare(this.form, this.challenge.script.checks.length > 0);
  }

  /** Plays the next `count` steps, or all that are left and the way back to the merchant. */
  async play(count?: number): Promise<void> {
    const { steps = [] } = this.purchase.listed;
    if (this.isOver) return;
    try {
      for (const step of steps.slice(this.played).slice(0, count)) {
        await this.challenge.driver.awaitAnswer();
        await this.perform(step);
        this.played++;
      }
      if (count === undefined && !["open-refused", "await-result"].includes(steps.at(-1) ?? ""))
        await this.awaitReturn();
    } catch (cause) {
      if (cause instanceof UserError) throw cause;
      this.isOver = true;
      if (!(cause instanceof ReturnedEarly)) this.problem = await this.describe(cause);
    }
  }

  async report(rootsFor: TrafficEvidence["rootsFor"]): Promise<StepsReport> {
    const { snapshots, script } = this.challenge;
    const { page, protocol } = this.pages;
    const last = { url: withoutQuery(page.url()), text: "", overflow: 0, hasMarkupProbe: false, hasScriptProbe: false };
    const ofFrame = checkFits({ ...script, protocol, snapshots: [...snapshots.all, last] }).filter(
      (finding) => isError(finding) || this.purchase.listed.browser?.warnsOfWidth,
    );
    const ofPages = this.problem ? [] : await this.challenge.check(rootsFor);
    return { played: this.played, problem: this.problem, findings: [...this.findings, ...ofFrame, ...ofPages] };
  }

  private async perform(step: CardholderStep): Promise<void> {
    const { actions, driver } = this.challenge;
    const { trust } = this.profile.cardholder.selectors;
    const decide = async (decision: "approve" | "deny"): Promise<void> => {
      if (!(await this.purchase.decide(decision))) throw new ReturnedEarly();
      driver.clickThrough.push(this.button);
    };
    const ways: Partial<Record<CardholderStep, () => Promise<unknown>>> = {
      open: () => this.open(),
      "open-late": () => this.open(this.purchase.answeredAt + (this.profile.timers.firstCreqSeconds * 5000) / 6),
      "open-refused": () => this.openRefused(),
      "right-code": () => actions.perform("right-password"),
      "wrong-code": () => actions.perform("wrong-password"),
      "empty-code": () => actions.perform("empty-password"),
      cancel: () => actions.perform("cancel"),
      trust: async () => trust && (await this.need(trust)).first().check(),
      continue: () => this.press(this.button),
      approve: () => decide("approve"),
      deny: () => decide("deny"),
      reload: () => this.reload(),
      "repeat-form": () => this.repeatForm(),
      "await-result": () => this.purchase.awaitResult(),
    };
    const way = ways[step];
    if (!way) throw new UserError(`This release cannot play the step "${step}" in a browser.`);
    await way();
  }

  private get button(): string {
    return this.profile.cardholder.selectors.submit ?? ANY_BUTTON;
  }

  /** What shows that the ACS is asking the cardholder. */
  private get questions(): string[] {
    const { steps, selectors } = this.profile.cardholder;
    if (this.purchase.listed.card === "outOfBand") return [this.button];
    const ofSteps = steps.authenticate?.flatMap(
      ({ fill, select, press, check, click, wait }) => fill ?? select ?? press ?? check ?? click ?? wait ?? [],
    );
    return ofSteps ?? [selectors.password];
  }

  private async isAsking(): Promise<boolean> {
    return (await Promise.all(this.questions.map((selector) => this.pages.find(selector)))).some(Boolean);
  }

  /** Goes through the pages that only need a click, until `look` sees something or the frame has stopped. */
  private watch(look: () => Promise<Seen>, seconds: number = this.cardholder.profile.pageSeconds): Promise<Seen> {
    const { pages, challenge } = this;
    return until(seconds, async () => {
      const seen = pages.isOver ? "over" : await look();
      if (seen) return seen;
      await pages.clickThrough(challenge.driver.clickThrough, () =>
        challenge.snapshots.add(pages.page, "A page to click through"),
      );
      // The button is looked for first: with no script, a page that has it stays until it is pressed.
      const needsPress =
        this.purchase.listed.browser?.hasNoScript && (await pages.find(this.button)) && !pages.traffic.isLoadingPage;
      if (needsPress && !(await this.isAsking())) await this.press(this.button);
      return undefined;
    });
  }

  private async need(selector: string): Promise<Locator> {
    const seconds = this.cardholder.profile.pageSeconds;
    const found = await until(seconds, async () => this.pages.isOver || this.pages.find(selector));
    if (typeof found === "object") return found;
    throw this.pages.hasReturned
      ? new ReturnedEarly()
      : new PageTimeout(`The selector "${selector}" matched nothing in ${seconds} s.`, selector);
  }

  /** Presses a button, and waits until the ACS has answered that. */
  private async press(selector: string): Promise<void> {
    const button = await this.need(selector);
    await this.afterAnswer(() => button.first().click({ noWaitAfter: true }));
  }

  private async afterAnswer(act: () => Promise<unknown>): Promise<void> {
    const { traffic } = this.pages;
    const { ended } = traffic;
    await act();
    await until(
      this.cardholder.profile.pageSeconds,
      () => this.pages.isOver || (traffic.ended > ended && !traffic.isBusy),
    );
  }

  private async open(notBefore: number = 0): Promise<void> {
    await sleep(Math.max(0, notBefore - Date.now()));
    await this.pages.postInFrame(this.form);
    const seen = await this.watch(async () => ((await this.isAsking()) ? "asks" : undefined));
    if (this.pages.hasReturned) throw new ReturnedEarly();
    if (seen !== "asks") {
      const waited = `No challenge showed in ${this.cardholder.profile.pageSeconds} s: nothing matched "${this.questions.join('" or "')}".`;
      throw new PageTimeout(waited, "page");
    }
    await this.challenge.snapshots.add(this.pages.page, "The challenge");
  }

  /** An ACS may go on after a reload, or end the challenge. */
  private async reload(): Promise<void> {
    await this.emptyFrame();
    await this.open().catch((cause) => {
      if (!(cause instanceof ReturnedEarly)) throw cause;
    });
  }

  private async openRefused(): Promise<void> {
    if (this.played > 0) await this.emptyFrame();
    await this.pages.postInFrame(this.form);
    const seen = await this.watch(async () =>
      (await this.isAsking()) ? "asks" : (await this.pages.isDeadEnd()) ? "over" : undefined,
    );
    const { loadFailure, traffic } = this.pages;
    // The ACS has refused nothing if it was not reached, or has not answered.
    if ((loadFailure && !/BLOCKED_BY|RESPONSE_CODE/.test(loadFailure)) || (!seen && traffic.isLoadingPage))
      throw new PageTimeout("The ACS did not answer the CReq.", "page");
    if (seen !== "asks") return;
    await this.challenge.snapshots.add(this.pages.page, "The challenge that must not show");
    const why = {
      actual: "a challenge",
      expected: "an Erro, or a page that goes no further",
      fix: "Check each CReq against its transaction, and against how far that has come.",
    };
    this.findings.push(
      error("acs.creq-accepted", "creq", {
        ...why,
        message: "The ACS showed a challenge for a CReq that it must refuse.",
      }),
    );
  }

  private async repeatForm(): Promise<void> {
    await this.awaitReturn();
    const toAcs = this.pages.traffic.sent.filter(({ url, body }) => body && !url.startsWith(this.form.returnUrl));
    const secrets = this.challenge.actions.secrets;
    const { url, body } =
      toAcs.findLast((sent) => secrets.some((secret) => sent.body.includes(secret))) ?? toAcs.at(-1) ?? {};
    if (!url || !body) return;
    await this.emptyFrame();
    const fields = Object.fromEntries(new URLSearchParams(body));
    const byScript = (): Promise<unknown> =>
      this.pages.page.evaluate(
        ([to, text]) =>
          void fetch(to, { method: "POST", body: text, mode: "no-cors", credentials: "include" }).catch(() => {}),
        [url, body] as const,
      );
    await this.afterAnswer(
      /^[\w%.$:-]+=/.test(body) ? () => this.pages.postInFrame({ ...this.form, url, fields }) : byScript,
    );
  }

  private async emptyFrame(): Promise<void> {
    await this.pages.page.goto(this.form.framePageUrl);
  }

  private async awaitReturn(): Promise<void> {
    const seconds = this.cardholder.profile.pageSeconds + (this.purchase.listed.rres ? HELD_SECONDS : 0);
    await this.watch(async () => undefined, seconds);
    if (this.pages.hasReturned) return;
    const last = this.purchase.listed.steps?.[this.played - 1] ?? "open";
    const instead = (await this.isAsking())
      ? "asked again"
      : `did not send the frame to notificationURL in ${seconds} s`;
    throw new PageTimeout(`After the step where the cardholder ${STEPS[last]}, the ACS ${instead}.`, "page");
  }

  private async describe(cause: unknown): Promise<string> {
    // The page's text includes what was typed into it.
    const where = maskOutput(await this.challenge.describeLastPage(), {
      testCards: [],
      values: this.challenge.actions.secrets,
    });
    if (this.pages.loadFailure) return describeLoadFailure(this.pages.loadFailure);
    return cause instanceof PageTimeout
      ? `${cause.message} ${where}`
      : `The browser failed: ${messageOf(cause).split("\n")[0]}`;
  }
}
