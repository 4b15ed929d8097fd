import { CardholderError, ReturnedEarly } from "./cardholder-errors.js";
import { type CardholderProfile, falsify, holdsSecret, resumedAt, upToSending, uses } from "./cardholder-profile.js";
import type { CardholderAction, CardholderDevice, ChallengeScript } from "./challenge-script.js";
import type { FormDriver, Value } from "./form-driver.js";
import type { Step } from "./steps.js";

const MOST_TRIES = 10;

type Try = "right" | "wrong" | "empty";

/** What a case asks of the cardholder, done by the profile's steps where it has them, and else by its selectors. */
export class CardholderActions {
  /** The right passwords and codes that were typed. */
  readonly secrets: string[] = [];
  hasPostedAgain = false;
  private tries = 0;

  constructor(
    private readonly driver: FormDriver,
    private readonly profile: CardholderProfile,
    private readonly account: Pick<ChallengeScript, "card" | "password">,
    private readonly commands: CardholderDevice,
    private readonly postAgain: () => Promise<void>,
  ) {}

  perform(action: CardholderAction): Promise<void> {
    const ways: Record<CardholderAction, () => Promise<void>> = {
      "right-password": () => this.authenticate("right"),
      "wrong-password": () => this.authenticate("wrong"),
      "empty-password": () => this.authenticate("empty"),
      "wrong-passwords": () => this.untilReturned(() => this.authenticate("wrong")),
      "guess-and-reload": () => this.untilReturned(() => this.guessAnew()),
      cancel: () => this.cancelOrDecline("cancel"),
      "prove-identity": () => this.identify(true),
      "fail-identity": () => this.untilReturned(() => this.identify(false)),
      "choose-password": () => this.choosePassword(),
      decline: () => this.cancelOrDecline("decline"),
    };
    return ways[action]();
  }

  /** The values for the steps. Unless the try is right, the one named by `wrongOne` is wrong or empty. */
  private values(
    kind: Try = "right",
    wrongOne: "password" | "code" = "password",
  ): Record<"password" | "code" | "card", Value> {
    const value = (name: typeof wrongOne, right: () => Promise<string>, wrong: () => Promise<string>): Value => {
      if (kind !== "right" && name === wrongOne) return kind === "wrong" ? wrong : "";
      return async () => {
        const secret = await right();
        this.secrets.push(secret);
        return secret;
      };
    };
    const code = (): Promise<string> => this.commands.code();
    return {
      card: this.account.card,
      password: value(
        "password",
        async () => this.account.password,
        async () => this.profile.wrongPassword,
      ),
      code: value("code", code, async () => falsify(await code())),
    };
  }

  private async authenticate(kind: Try): Promise<void> {
    const { driver, commands } = this;
    const steps = this.profile.steps.authenticate;
    const at = steps?.findIndex(holdsSecret) ?? 0;
    const secret = (steps ? uses(steps[at], "code") : commands.has("code")) ? "code" : "password";
    const values = this.values(kind, secret);
    driver.skipsValidation = kind === "empty";
    if (steps) await driver.follow("authenticate", this.nextTry(steps, at, kind === "right"), values);
    else await driver.fill([[driver.target("password"), values[secret]]]);
    // With nothing to type, the only way to fail is to deny the purchase.
    if (kind === "right" || at < 0)
      await commands.run("approve", { PIT_DECISION: kind === "right" ? "approve" : "deny" });
  }

  private nextTry(steps: Step[], at: number, isRight: boolean): Step[] {
    const list = isRight || at < 0 ? steps : upToSending(steps, at);
    return this.tries++ > 0 ? resumedAt(list, at) : list;
  }

  private async guessAnew(): Promise<void> {
    if (this.driver.lastField) {
      // To reload on the way back would lose the result, or fetch a second one.
      if (await this.driver.followIfEnded()) throw new ReturnedEarly();
      await this.postAgain();
      this.hasPostedAgain = true;
    }
    await this.authenticate("wrong");
  }

  private async identify(isCorrect: boolean): Promise<void> {
    const { identity, steps } = this.profile;
    const told = (value: string): string => (isCorrect ? value : falsify(value));
    if (!steps.identity)
      return this.driver.fill(
        Object.entries(identity).map(([selector, value]) => [["identity", selector], told(value)]),
      );
    const at = steps.identity.findIndex(({ fill, value }) => fill && !value?.includes("{"));
    const list = steps.identity.map((step, index) =>
      index === at ? { ...step, value: told(step.value ?? "") } : step,
    );
    const values = this.values(isCorrect || at >= 0 ? "right" : "wrong", "code");
    return this.driver.follow(
      "identity",
      this.nextTry(list, at < 0 ? list.findIndex(holdsSecret) : at, isCorrect),
      values,
    );
  }

  private choosePassword(): Promise<void> {
    const { driver, profile } = this;
    if (profile.steps.newPassword) return driver.follow("newPassword", profile.steps.newPassword, this.values());
    return driver.fill([[driver.target("newPassword"), this.account.password]]);
  }

  private async cancelOrDecline(name: "cancel" | "decline"): Promise<void> {
    const { driver, profile } = this;
    const steps = profile.steps[name];
    await (steps ? driver.follow(name, steps, this.values()) : driver.click(driver.target(name)));
    if (profile.selectors.confirm) driver.clickThrough.push(profile.selectors.confirm);
  }

  private async untilReturned(fail: () => Promise<void>): Promise<void> {
    await fail();
    try {
      for (let tries = 1; tries < MOST_TRIES; tries++) {
        if (await this.driver.awaitAnswer()) return;
        await fail();
      }
    } catch (cause) {
      if (cause instanceof ReturnedEarly) return;
      throw cause;
    }
    if (!(await this.driver.awaitReturn()))
      throw new CardholderError(`The ACS did not give up after ${MOST_TRIES} wrong tries.`);
  }
}
