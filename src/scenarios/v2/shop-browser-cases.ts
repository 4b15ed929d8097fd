// The cases of the plan `shop` that are about the cardholder's browser, and about who may send an RReq.
import type { Behaviour, EmvScenario } from "./scenario.js";
import { type Row, shopCases } from "./shop-cases.js";

const CHALLENGED: Behaviour = { ares: { status: "C" }, challenge: {} };
const WITH_METHOD: Behaviour = { pres: { method: "notifies" } };
const UNUSUAL: Behaviour = { browser: { colorDepth: 30, language: "zh-Hans-CN", timeZone: "Asia/Kathmandu" } };
const MARKUP: Behaviour = {
  ...CHALLENGED,
  challenge: { status: "N", fault: "erro-for-cres" },
  browser: { markup: true },
};
const FORGED: Behaviour = { ...CHALLENGED, challenge: { status: "N", fault: "rreq-no-certificate" } };

const IN_BROWSER: Row[] = [
  ["SH-20", "4012002000001200", true, "Cross-site return", { ...CHALLENGED, browser: { crossSite: true } }],
  [
    "SH-21",
    "4012002000001218",
    true,
    "An ACS on a new origin",
    { ...CHALLENGED, ...WITH_METHOD, browser: { newOrigin: true } },
  ],
  ["SH-22", "4012002000001226", true, "An unusual browser", UNUSUAL],
  ["SH-23", "4012002000001234", false, "A slow 3DS Method", { ...WITH_METHOD, browser: { lateMethod: true } }],
  ["SH-24", "4012002000001242", false, "Reload and back", { ...CHALLENGED, browser: { reloadsAndGoesBack: true } }],
  ["SH-25", "4012002000001259", false, "Markup in the return", MARKUP],
];

export const BROWSER_CASES: EmvScenario[] = [
  ...shopCases("Shop: the browser", IN_BROWSER),
  ...shopCases("Shop: the RReq", [["SH-30", "4012002000001309", false, "RReq with no client certificate", FORGED]]),
];
