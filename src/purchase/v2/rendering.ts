import { type Fields, textOf, textsOf } from "../../protocol/v2/message.js";
import { isAtLeast, type Version } from "../../protocol/v2/versions.js";
import { SCREENS, type Screen } from "../../scenarios/v2/faults.js";

const [NATIVE, HTML] = ["01", "02"];

export interface Rendering {
  screens: Screen[];
  acsRenderingType: Fields;
}

/** How an app's challenge is shown, within the AReq's deviceRenderOptions. Undefined where they do not allow it. */
export function renderingFor(screens: Screen[], areq: Fields, version: Version): Rendering | undefined {
  const sdkInterface = textOf(areq, "deviceRenderOptions.sdkInterface");
  const uiTypes = textsOf(areq, "deviceRenderOptions.sdkUiType");
  const deviceUserInterfaceMode = isAtLeast(version, "2.3.1") ? "01" : undefined;
  const shown = (each: Screen[], acsInterface: string, acsUiTemplate: string): Rendering => ({
    screens: each,
    acsRenderingType: { acsInterface, acsUiTemplate, deviceUserInterfaceMode },
  });
  const allows = (screen: Screen): boolean =>
    sdkInterface !== (screen === "html" ? NATIVE : HTML) && uiTypes.includes(SCREENS[screen].uiType);
  const [first = "code"] = screens;
  if (screens.every(allows)) return shown(screens, first === "html" ? HTML : NATIVE, SCREENS[first].uiType);
  // A code can be asked for in HTML too, under either template.
  const template = [SCREENS.code.uiType, SCREENS.html.uiType].find((each) => uiTypes.includes(each));
  const asksForCodes = screens.every((screen) => screen === "code" || screen === "html");
  if (sdkInterface === NATIVE || !template || !asksForCodes) return undefined;
  return shown(
    screens.map(() => "html"),
    HTML,
    template,
  );
}

/** How the cardholder is checked, under the version's own name. */
export function authenticationOf(screens: Screen[] | "decoupled", version: Version): Fields {
  const isOutOfBand = screens.at(-1) === "out-of-band";
  const [type, method] = screens === "decoupled" ? ["04", "12"] : isOutOfBand ? ["03", "09"] : ["02", "02"];
  return isAtLeast(version, "2.3.1") ? { authenticationMethod: [method] } : { authenticationType: type };
}
