import { error, type Finding, warning } from "../../common/finding.js";
import { type Fields, textOf } from "../../protocol/v2/message.js";
import { type Purchase, scenarioOf } from "../../purchase/v2/purchase.js";

/** The shortest wait for the notification that any source allows is 5 s, and it begins before the Method gets here. */
const LEAST_WAIT_SEEN = 4000;

const RUN_IT =
  "Post threeDSMethodData to the range's threeDSMethodURL in a hidden frame, wait for the notification, and send the AReq with the same threeDSServerTransID.";

/** Holds threeDSCompInd against what the ACS saw of the Method. */
export function checkCompletion(attempt: Purchase, areq: Fields): Finding[] {
  const actual = textOf(areq, "threeDSCompInd");
  if (areq.deviceChannel !== "02" || !actual) return [];
  const { method, areqAt = 0 } = attempt.state;
  const say = (make: typeof error, rule: string, message: string, expected: string, fix: string): Finding[] => [
    make(`method.${rule}`, "threeDSCompInd", { message, actual, expected, fix }),
  ];
  if (!scenarioOf(attempt).pres?.method) {
    const fix = "Send U where the card's range has no threeDSMethodURL.";
    if (actual === "U") return [];
    return actual === "Y"
      ? say(error, "untrue", "The AReq says that the Method ran, but this card's range has none.", "U", fix)
      : say(warning, "needless", "The AReq says that the Method failed, but this card's range has none.", "U", fix);
  }
  const expected = scenarioOf(attempt).pres?.method === "notifies" ? "Y" : "N";
  if (actual === "U")
    return say(
      error,
      "untrue",
      "The AReq says that this card's range has no Method URL, but it has.",
      expected,
      RUN_IT,
    );
  if (!method) {
    const message = "The ACS saw no Method with this threeDSServerTransID before the AReq.";
    return say(error, actual === "Y" ? "untrue" : "skipped", message, `${expected}, after the Method has run`, RUN_IT);
  }
  const waitFix = "Wait 10 s for the notification. Send Y if it came, and N if not.";
  if (actual === "Y")
    return method.notifies ? [] : say(error, "untrue", "The Method never sent its notification.", "N", waitFix);
  const waited = areqAt - method.at;
  const early = `The AReq says N only ${(waited / 1000).toFixed(1)} s after the Method began.`;
  if (!method.notifies)
    return waited >= LEAST_WAIT_SEEN || method.asJson
      ? []
      : say(warning, "impatient", early, "N, after a wait", waitFix);
  if (waited < LEAST_WAIT_SEEN) return say(error, "impatient", early, "Y", waitFix);
  // The N may well be true: the notification goes from the browser to the merchant, out of the simulator's sight.
  attempt.state.isOffPlan = true;
  const fix = "Check that the browser reaches threeDSMethodNotificationURL, and that it needs no cookie or CSRF token.";
  return say(warning, "not-notified", "The Method's page was served, but its notification did not arrive.", "Y", fix);
}
