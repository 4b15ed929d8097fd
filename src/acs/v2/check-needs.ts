import { error, type Finding, NOTHING } from "../../common/finding.js";
import { type Fields, textOf, textsOf } from "../../protocol/v2/message.js";
import { isAtLeast, type Version } from "../../protocol/v2/versions.js";
import { renderingFor } from "../../purchase/v2/rendering.js";
import { challengeIndOf, lowestVersionOf, RECURRING } from "../../scenarios/v2/extra-parts.js";
import { DEVICE_CHANNELS, SCREENS } from "../../scenarios/v2/faults.js";
import { channelOf, type EmvScenario, screensOf } from "../../scenarios/v2/scenario.js";

/** Something that the case needs and the AReq lacks. The ARes then has N, with this reason. */
export interface UnmetNeed {
  finding: Finding;
  reason: string;
}

export function unmetNeedOf(scenario: EmvScenario, areq: Fields, version: Version): UnmetNeed | undefined {
  const unmet = (
    field: string,
    expected: string,
    reason: string,
    actual = textsOf(areq, field).join(", "),
  ): UnmetNeed => ({
    reason,
    finding: error("case.needs", field, {
      message: `${scenario.id} needs ${field} ${expected}, so it was not played and the ARes has N.`,
      actual: actual || NOTHING,
      expected,
      fix: "Send that for this card, or use the card of another case.",
    }),
  });
  const [channel, sent] = [channelOf(scenario), textOf(areq, "deviceChannel")];
  const category = scenario.needs?.category;
  if (channel && DEVICE_CHANNELS[channel] !== sent) return unmet("deviceChannel", DEVICE_CHANNELS[channel], "03");
  // The values from 80 up are each DS's own, and this one has none.
  if (!Object.values<unknown>(DEVICE_CHANNELS).includes(sent)) return unmet("deviceChannel", "01, 02 or 03", "03");
  if (!category && areq.messageCategory !== "01" && areq.messageCategory !== "02")
    return unmet("messageCategory", "01 or 02", "07");
  if (category && category !== areq.messageCategory) return unmet("messageCategory", category, "07");
  const [lowest, indicator] = [lowestVersionOf(scenario), challengeIndOf(scenario)];
  if (lowest && !isAtLeast(version, lowest)) return unmet("messageVersion", `${lowest} or later`, "07");
  if (scenario.needs?.recurring && areq.threeRIInd !== RECURRING) return unmet("threeRIInd", RECURRING, "07");
  if (indicator && !textsOf(areq, "threeDSRequestorChallengeInd").includes(indicator))
    return unmet("threeDSRequestorChallengeInd", indicator, "07");
  if (scenario.ares?.status === "D") {
    const isAsked = ["Y", "B"].includes(textOf(areq, "threeDSRequestorDecReqInd") ?? "");
    return isAsked ? undefined : unmet("threeDSRequestorDecReqInd", "Y", "23");
  }
  if (scenario.ares?.status !== "C") return undefined;
  if (sent === DEVICE_CHANNELS["3ri"]) return unmet("deviceChannel", "01 or 02", "21");
  if (textsOf(areq, "threeDSRequestorChallengeInd").includes("06"))
    return unmet("threeDSRequestorChallengeInd", "other than 06, which rules out a challenge", "07");
  const screens = screensOf(scenario);
  if (sent !== DEVICE_CHANNELS.app || renderingFor(screens, areq, version)) return undefined;
  const uiTypes = [...new Set(screens.map((screen) => SCREENS[screen].uiType))].join(" and ");
  const expected = `with sdkUiType ${uiTypes}, and sdkInterface ${screens.includes("html") ? "02" : "01"} or 03`;
  return unmet("deviceRenderOptions", expected, "03", JSON.stringify(areq.deviceRenderOptions));
}
