// What an SDK checks of a CRes beyond the field rules.

import type { Finding } from "../../../common/finding.js";
import { error, warning } from "../../../common/finding.js";
import type { Sending } from "../../../protocol/v2/jose/challenge.js";
import { headerOf, wrongHeader } from "../../../protocol/v2/jose/jwe.js";
import type { Fields } from "../../../protocol/v2/message.js";
import { textOf } from "../../../protocol/v2/message.js";
import { checkHtml } from "./html-screen.js";

export const isHtml = (screen: Fields): boolean => screen.acsUiType === "05" || screen.acsUiType === "06";

/** The fields that belong only on some screens. An SDK ignores them on another. */
const SCREENS_OF: Record<string, string[]> = {
  challengeEntryBox: ["01"],
  challengeEntryBoxTwo: ["01"],
  challengeSelectInfo: ["02", "03"],
  submitAuthenticationLabel: ["01", "02", "03"],
  resendInformationLabel: ["01"],
  oobContinueLabel: ["04", "06"],
  oobAppLabel: ["04", "06"],
  infoContinueLabel: ["07"],
  acsHTML: ["05", "06"],
};

function checkStrayFields(screen: Fields, type: string): Finding[] {
  return Object.entries(SCREENS_OF)
    .filter(([name, types]) => name in screen && !types.includes(type))
    .map(([name]) =>
      warning("app.stray-field", name, {
        message: `${name} has no place on a screen of acsUiType ${type}. [Req 387]`,
        actual: name,
        expected: "no such field",
        fix: "Leave it out.",
      }),
    );
}

function whyWrongType(
  screen: Fields,
  known: Fields,
  isFirst: boolean,
): [problem: string, expected: string] | undefined {
  const offered = textOf(known, "deviceRenderOptions.sdkInterface");
  if (offered === (isHtml(screen) ? "01" : "02"))
    return [
      "is of a kind that the SDK did not offer. [Req 32]",
      offered === "01" ? "a native screen" : "an HTML screen",
    ];
  const isAnnounced = known.acsInterface === "02" ? isHtml(screen) : screen.acsUiType === known.acsUiTemplate;
  if (!isFirst || isAnnounced) return undefined;
  return [
    "is not the one that acsRenderingType named.",
    known.acsInterface === "02" ? "05" : String(known.acsUiTemplate),
  ];
}

export function checkScreen(screen: Fields, known: Fields, isFirst: boolean): Finding[] {
  const actual = textOf(screen, "acsUiType");
  if (!actual) return [];
  const [problem, expected = ""] = whyWrongType(screen, known, isFirst) ?? [];
  const fix = "Choose from the AReq's deviceRenderOptions, name the choice in acsRenderingType, and begin with it.";
  const ofType = problem
    ? [error("app.screen", "acsUiType", { message: `The screen ${problem}`, actual, expected, fix })]
    : [];
  return [...ofType, ...checkStrayFields(screen, actual), ...checkHtml(screen)];
}

/** Checks the header and the IV, and adds the IV to `earlierIvs`. */
export function checkEncryption(
  jwe: string,
  { enc, kid, counter }: Omit<Sending, "key" | "sender">,
  earlierIvs: string[],
): Finding[] {
  const header = headerOf(jwe);
  const findings = Object.entries({ alg: "dir", enc, kid })
    .filter(([name, expected]) => textOf(header, name)?.toLowerCase() !== expected.toLowerCase())
    .map(([name, expected]) => wrongHeader("JWE", name, header[name], expected));
  const iv = Buffer.from(jwe.split(".")[2] ?? "", "base64url").toString("hex");
  const counted = Buffer.alloc(12, 0xff).fill(counter, 11).toString("hex");
  const [expected, fix] =
    enc === "A128GCM"
      ? [counted, "Fill the IV with FF, and end it with acsCounterAtoS."]
      : ["a new IV", "Take 16 random bytes for each CRes."];
  if (earlierIvs.includes(iv))
    findings.push(
      error("jwe.iv", "JWE", {
        message: "The IV is that of an earlier CRes under this key.",
        actual: iv,
        expected,
        fix,
      }),
    );
  else if (enc === "A128GCM" && iv !== counted)
    findings.push(
      warning("jwe.iv", "JWE", {
        message: "The IV is not the one that the protocol fixes.",
        actual: iv,
        expected,
        fix,
      }),
    );
  earlierIvs.push(iv);
  return findings;
}
