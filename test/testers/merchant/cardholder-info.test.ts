// The example shop in the cases of emv-extra that a plain checkout can play.
import { test } from "vitest";
import { playRow } from "../../support/example-shop.js";
import { useSimulator } from "../../support/simulator.js";

const simulator = useSimulator({ schemeRules: "error" });
const SLOW = { timeout: 600_000 };

test(
  "the example shop meets the schemes' rules, shows the cardholderInfo, and posts to a long acsURL",
  SLOW,
  (context) => playRow(simulator, context, "browser", { passes: ["EX-04", "EX-07", "EX-08", "EX-09"] }),
);

test("a shop that escapes the cardholderInfo twice gets a warning", SLOW, (context) =>
  playRow(simulator, context, "browser", {
    patches: [["pages.js", "escapeMarkup(issuerSays)", "escapeMarkup(escapeMarkup(issuerSays))"]],
    warns: { "EX-07": /does not show the ARes's cardholderInfo/ },
  }),
);
