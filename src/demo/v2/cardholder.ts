import { type Fields, objectsOf } from "../../protocol/v2/message.js";
import { isAtLeast } from "../../protocol/v2/versions.js";
import { CHALLENGE_CODE } from "../../scenarios/v2/faults.js";
import type { Order } from "./order.js";

/** What the case's cardholder does on an app's screen, as the fields of the next CReq. Undefined if they walk away. */
export function answerTo(screen: Fields, { play, version }: Order): Fields | undefined {
  if (play.cardholder === "leaves") return undefined;
  if (play.cardholder === "cancels") return { challengeCancel: "01" };
  const choices = objectsOf(screen, "challengeSelectInfo").flatMap(Object.keys);
  switch (screen.acsUiType) {
    case "02":
      return { challengeDataEntry: choices[0] };
    case "03":
      return { challengeDataEntry: choices.slice(0, 2).join() };
    case "04":
      return { oobContinue: isAtLeast(version, "2.3.1") ? "01" : true };
    case "05":
      return { challengeHTMLDataEntry: `code=${CHALLENGE_CODE}` };
    default:
      return { challengeDataEntry: CHALLENGE_CODE };
  }
}
