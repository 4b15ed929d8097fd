// The part of a profile that says how a cardholder gets through the ACS's pages.
import * as z from "zod";
import { section, textMatching } from "../../common/input.js";
import { type Step, selectorSchema as selector, stepsSchema } from "./steps.js";

export const someText = textMatching(/^.+$/, "some text");
const steps = stepsSchema(["password", "code", "card"]).optional();

/** The defaults fit the built-in ACS's pages, and `builtIn` has the values that it accepts. */
export const cardholderProfileSchema = (builtIn: { password: string; identity: string }) =>
  section({
    password: someText.prefault(builtIn.password).describe("The right password; also the one picked on enrolment"),
    wrongPassword: someText.prefault("Wr0ng-password"),
    identity: z
      .record(selector, someText)
      .prefault({ "#identity": builtIn.identity })
      .describe("The identity check: each field's selector and its right value"),
    pageSeconds: z.number().min(1).max(600).default(10).describe("How long to wait for a page"),
    selectors: section({
      password: selector.default("input[type=password]").describe("The password field"),
      submit: selector.optional().describe("The button that sends a filled form; by default Enter is pressed"),
      cancel: selector.default("#cancel").describe("What cancels on the password page"),
      confirm: selector.optional().describe("What confirms a cancel or a decline, if the ACS asks"),
      newPassword: selector.default("#new-password").describe("The field or fields for a new password"),
      decline: selector.default("#decline").describe("What declines to enrol"),
      continue: selector.optional().describe("What to click on any page that only waits for a click"),
    }).prefault({}),
    steps: section({
      authenticate: steps.describe("In place of `selectors.password`"),
      cancel: steps.describe("In place of `selectors.cancel`"),
      identity: steps.describe(
        "In place of `identity`. To fail the check, the first value that it fills in is changed",
      ),
      newPassword: steps.describe("In place of `selectors.newPassword`"),
      decline: steps.describe("In place of `selectors.decline`"),
    }).prefault({}),
  });
export type CardholderProfile = z.output<ReturnType<typeof cardholderProfileSchema>>;

export const uses = (step: Step | undefined, name: string): boolean => step?.value?.includes(`{${name}}`) ?? false;
export const holdsSecret = (step: Step): boolean => uses(step, "password") || uses(step, "code");

/** Another value of the same shape, so that the ACS refuses it for being wrong and not for its form. */
export const falsify = (text: string): string =>
  text.replace(/[\dA-Za-z]/g, (each) => (/\d/.test(each) ? String((Number(each) + 1) % 10) : each === "x" ? "y" : "x"));

/** The steps up to the one that sends what step `at` filled in. The ACS refuses that, so no later page shows. */
export function upToSending(list: Step[], at: number): Step[] {
  const sending = list.findIndex(({ click, press }, index) => index > at && (click ?? press) !== undefined);
  return sending < 0 ? list : list.slice(0, sending + 1);
}

/** For another try: the ACS may ask again on the page where it refused, or begin anew. */
export const resumedAt = (list: Step[], at: number): Step[] =>
  list.map((step, index) => (index < at ? { ...step, optional: true } : step));
