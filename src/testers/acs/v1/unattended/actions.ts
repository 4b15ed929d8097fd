import type { Action } from "../../../../scenarios/v1/issuer/acs-case.js";
import type { Step } from "../../../browser/steps.js";
import type { Commands } from "./commands.js";
import { falsify, type Habits, holdsSecret, resumedAt, upToSending, uses } from "./habits.js";
import type { Hands, Value } from "./hands.js";
import type { Account } from "./profile.js";
import { ReturnedEarly, Trouble } from "./trouble.js";

const MOST_TRIES = 10;

type Try = "right" | "wrong" | "empty";

/** What a case asks of the cardholder, done by the profile's steps where it has them, and else by its selectors. */
export class Actions {
  /** The right passwords and codes that were typed. */
  readonly secrets: string[] = [];
  hasPostedAgain = false;
  private tries = 0;

  constructor(
    private readonly hands: Hands,
    private readonly habits: Habits,
    private readonly account: Account,
    private readonly commands: Commands,
    private readonly postAgain: () => Promise<void>,
  ) {}

  perform(action: Action): Promise<void> {
    const ways: Record<Action, () => Promise<void>> = {
      "right-password": () => this.authenticate("right"),
      "wrong-password": () => this.authenticate("wrong"),
      "empty-password": () => this.authenticate("empty"),
      "wrong-passwords": () => this.untilReturned(() => this.authenticate("wrong")),
      "guess-and-reload": () => this.untilReturned(() => this.guessAnew()),
      cancel: () => this.backOut("cancel"),
      "prove-identity": () => this.identify(true),
      "fail-identity": () => this.untilReturned(() => this.identify(false)),
      "choose-password": () => this.choosePassword(),
      decline: () => this.backOut("decline"),
    };
    return ways[action]();
  }

  /** Of a password and a code, only `spoilt` is not the right one. */
  private values(
    kind: Try = "right",
    spoilt: "password" | "code" = "password",
  ): Record<"password" | "code" | "card", Value> {
    const value = (name: typeof spoilt, right: () => Promise<string>, wrong: () => Promise<string>): Value => {
      if (kind !== "right" && name === spoilt) return kind === "wrong" ? wrong : "";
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
        async () => this.habits.wrongPassword,
      ),
      code: value("code", code, async () => falsify(await code())),
    };
  }

  private async authenticate(kind: Try): Promise<void> {
    const { hands, commands } = this;
    const steps = this.habits.steps.authenticate;
    const at = steps?.findIndex(holdsSecret) ?? 0;
    const secret = (steps ? uses(steps[at], "code") : commands.has("code")) ? "code" : "password";
    const values = this.values(kind, secret);
    hands.isForcing = kind === "empty";
    if (steps) await hands.follow("authenticate", this.nextTry(steps, at, kind === "right"), values);
    else await hands.fill([[hands.target("password"), values[secret]]]);
    // With nothing to type, the only way to fail is to deny the purchase.
    if (kind === "right" || at < 0)
      await commands.run("approve", { PIT_DECISION: kind === "right" ? "approve" : "deny" });
  }

  private nextTry(steps: Step[], at: number, isRight: boolean): Step[] {
    const list = isRight || at < 0 ? steps : upToSending(steps, at);
    return this.tries++ > 0 ? resumedAt(list, at) : list;
  }

  private async guessAnew(): Promise<void> {
    if (this.hands.lastField) {
      // To reload on the way back would lose the PaRes, or fetch a second one.
      if (await this.hands.followIfEnded()) throw new ReturnedEarly();
      await this.postAgain();
      this.hasPostedAgain = true;
    }
    await this.authenticate("wrong");
  }

  private async identify(isTruthful: boolean): Promise<void> {
    const { identity, steps } = this.habits;
    const told = (value: string): string => (isTruthful ? value : falsify(value));
    if (!steps.identity)
      return this.hands.fill(
        Object.entries(identity).map(([selector, value]) => [["identity", selector], told(value)]),
      );
    const at = steps.identity.findIndex(({ fill, value }) => fill && !value?.includes("{"));
    const list = steps.identity.map((step, index) =>
      index === at ? { ...step, value: told(step.value ?? "") } : step,
    );
    const values = this.values(isTruthful || at >= 0 ? "right" : "wrong", "code");
    return this.hands.follow(
      "identity",
      this.nextTry(list, at < 0 ? list.findIndex(holdsSecret) : at, isTruthful),
      values,
    );
  }

  private choosePassword(): Promise<void> {
    const { hands, habits } = this;
    if (habits.steps.newPassword) return hands.follow("newPassword", habits.steps.newPassword, this.values());
    return hands.fill([[hands.target("newPassword"), this.account.password]]);
  }

  private async backOut(name: "cancel" | "decline"): Promise<void> {
    const { hands, habits } = this;
    const steps = habits.steps[name];
    await (steps ? hands.follow(name, steps, this.values()) : hands.click(hands.target(name)));
    if (habits.selectors.confirm) hands.onTheWay.push(habits.selectors.confirm);
  }

  private async untilReturned(fail: () => Promise<void>): Promise<void> {
    await fail();
    try {
      for (let tries = 1; tries < MOST_TRIES; tries++) {
        if (await this.hands.awaitAnswer()) return;
        await fail();
      }
    } catch (cause) {
      if (cause instanceof ReturnedEarly) return;
      throw cause;
    }
    if (!(await this.hands.awaitReturn()))
      throw new Trouble(`The ACS did not give up after ${MOST_TRIES} wrong tries.`);
  }
}
