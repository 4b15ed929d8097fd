// The plan emv-acs-timers. Its cases are played side by side, so it takes about as long as the longest timer.
import { isAtLeast } from "../../../protocol/v2/versions.js";
import type { EmvAcsRow, ExpectedResult } from "./acs-case.js";
import { inApp } from "./app-cases.js";
import { CHALLENGE_FIRST } from "./browser-cases.js";
import { CANCELLED, challenge } from "./purchases.js";

const NO_RESULT = "The merchant holds the order, and waits for a result that never comes.";

const timedOut = (timer: ExpectedResult["timer"], challengeCancel: string): ExpectedResult => ({
  statuses: "N",
  must: { transStatusReason: "14", challengeCancel },
  timer,
});

export const TIMER_ROWS: EmvAcsRow[] = [
  {
    id: "EA-90",
    title: "A first CReq just in time",
    does: "Sends the first CReq after five sixths of firstCreqSeconds, and then cancels.",
    must: "Show the challenge.",
    harm: "Shoppers on a slow connection lose their purchase.",
    req: "219",
    purchases: () => [challenge(["open-late", "cancel"], CANCELLED)],
  },
  {
    id: "EA-91",
    title: "No first CReq",
    does: "Sends no CReq until the time is up, and then sends one.",
    must: "Send an RReq with N, reason 14 and challengeCancel 05, and then show no challenge.",
    harm: NO_RESULT,
    req: "221, 222",
    purchases: () => [
      CHALLENGE_FIRST,
      challenge(["await-result", "open-refused"], timedOut("firstCreqSeconds", "05"), { title: "no CReq in time" }),
    ],
  },
  {
    id: "EA-92",
    title: "Silence in a browser's challenge",
    does: "Opens the challenge, and does nothing more.",
    must: "Send an RReq with N, reason 14 and challengeCancel 04. Before 2.3.1, no CRes is a warning.",
    harm: NO_RESULT,
    req: "226, 227",
    purchases: ({ version }) => {
      const cres = isAtLeast(version, "2.3.1") ? undefined : "advised";
      return [challenge(["open", "await-result"], { ...timedOut("stepSeconds", "04"), cres })];
    },
  },
  inApp({
    id: "EA-93",
    title: "Silence in an app's challenge",
    does: "Asks for the first screen, and does nothing more.",
    must: "Send an RReq with N, reason 14 and challengeCancel 04.",
    harm: NO_RESULT,
    req: "223, 224",
    purchases: () => [challenge(["open"], timedOut("stepSeconds", "04"))],
  }),
];
