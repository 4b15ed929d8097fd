import type { Browser } from "playwright-core";
import { messageOf, UserError } from "../../common/user-error.js";
import { AcsPages } from "./acs-pages.js";
import { CardholderError, PageTimeout, ReturnedEarly } from "./cardholder-errors.js";
import type { CardholderProfile } from "./cardholder-profile.js";
import type { Challenge } from "./challenge.js";
import type { CardholderAction, ChallengeProtocol } from "./challenge-script.js";
import { faultInSelector } from "./steps.js";

/** Keys in `proven`, beside the profile's selectors and steps. */
const [RETURN, PASSWORD] = ["the way back", "the password"];

/** Plays the cardholder of each case in turn, and says what it means when the pages do not go as a case needs. */
export class Cardholder {
  /** The parts of the profile that have worked at least once. A later failure of one is the ACS's fault. */
  readonly proven = new Set<string>();

  private constructor(
    readonly pages: AcsPages,
    readonly profile: CardholderProfile,
  ) {}

  static async start(
    browser: Pick<Browser, "newContext">,
    protocol: ChallengeProtocol,
    profile: CardholderProfile,
  ): Promise<Cardholder> {
    const pages = await AcsPages.create(browser, protocol, profile.pageSeconds);
    for (const selector of [...Object.values(profile.selectors), ...Object.keys(profile.identity)]) {
      const fault = await faultInSelector(pages.page, selector);
      if (fault) throw new UserError(`The profile's selector "${selector}" is not valid: ${fault}`);
    }
    return new Cardholder(pages, profile);
  }

  /** Returns undefined if every action was done and the browser is back at the merchant. */
  async play(challenge: Challenge): Promise<CardholderError | undefined> {
    const { script, driver, actions } = challenge;
    let current: CardholderAction | undefined;
    try {
      await this.pages.open(script.form, script.checks.includes("card-hidden"));
      for (current of script.actions) {
        await driver.awaitAnswer();
        await actions.perform(current);
      }
      return await this.awaitReturn(challenge, current === "right-password");
    } catch (cause) {
      if (cause instanceof UserError) throw cause;
      if (cause instanceof ReturnedEarly && current) return script.onEarlyReturn(current, challenge.wasAsked);
      if (cause instanceof PageTimeout) return this.judgeTimeout(challenge, cause);
      await challenge.describeLastPage();
      return cause instanceof CardholderError
        ? cause
        : new CardholderError(`The browser failed: ${messageOf(cause).split("\n")[0]}`);
    }
  }

  private async awaitReturn({ driver }: Challenge, gavePassword: boolean): Promise<undefined> {
    if (await driver.awaitReturn()) {
      this.proven.add(RETURN);
      if (gavePassword) this.proven.add(PASSWORD);
      return undefined;
    }
    // Checked only after the wait, since a page that checks the password in place shows its field all the while.
    if (gavePassword && (await driver.showsLastField()))
      throw new PageTimeout("The ACS asked again after the right password (cardholder.password).", PASSWORD);
    throw new PageTimeout(
      `The ACS did not send the browser back to ${this.pages.protocol.names.returnUrl} in ${this.profile.pageSeconds} s.`,
      RETURN,
    );
  }

  private async judgeTimeout(
    challenge: Challenge,
    { message, place }: PageTimeout,
  ): Promise<CardholderError | undefined> {
    const { form, dropsCookies, deadEnd } = challenge.script;
    const where = await challenge.describeLastPage();
    const { loadFailure } = this.pages;
    // In a frame or without cookies, a first failure need not be the profile's fault.
    const isUsual = !form.framePageUrl && !dropsCookies;
    if (loadFailure && form.framePageUrl && /BLOCKED_BY/.test(loadFailure))
      return new CardholderError(
        `The ACS's page refuses to show in a frame: look at its X-Frame-Options and frame-ancestors (${loadFailure}).`,
      );
    if (loadFailure)
      return new CardholderError(`The browser could not load ${loadFailure}.`, {
        isFatal: isUsual && !this.proven.has(RETURN),
      });
    const mayEndHere =
      deadEnd === "expected" ? place !== PASSWORD : deadEnd === "after-reload" && challenge.actions.hasPostedAgain;
    if (mayEndHere && (challenge.wasAsked || this.proven.has(place) || (await this.pages.isDeadEnd())))
      return undefined;
    if (mayEndHere)
      return new CardholderError(`Either the ACS refused, or the profile does not fit it. ${message} ${where}`, {
        severity: "warning",
      });
    return new CardholderError(`${message} ${where}`, {
      isFatal: isUsual && place !== RETURN && !this.proven.has(place),
      mayBeTheCard: !challenge.wasAsked,
    });
  }
}
