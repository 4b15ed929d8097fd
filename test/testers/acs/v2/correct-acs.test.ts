import { expect, test } from "vitest";
import { HABITS } from "../../../support/emv-acs/index.js";
import { FULL, sample } from "../../../support/full.js";
import { ALL_CASES, ids, notPassed, useEmvAcsTester } from "./tester.js";

const { playAgainst } = useEmvAcsTester();
const LONG = { timeout: 900_000 };

test.runIf(FULL)("a correct ACS passes all four plans in both versions, with no warning", LONG, async () => {
  const cases = await playAgainst({}, ALL_CASES);
  expect(cases).toHaveLength(68);
  expect(notPassed(cases)).toEqual([]);
  expect(cases.flatMap(({ id, findings }) => findings.map(({ message }) => `${id} ${message}`))).toEqual([]);
});

test.runIf(FULL)("a correct ACS passes the cases that 2.1.0 has", LONG, async () => {
  const cases = await playAgainst({}, ids(10, 16, 17, 18, 22, 32, 33, 40, 42, 51, 60, 71, 75, 77, 79, 82), {
    versions: ["2.1.0"],
  });
  expect(notPassed(cases)).toEqual(["EA-42 skipped: The profile lacks version 2.2.0 or later."]);
});

/** The habits of one round touch different messages or cases, so none can hide another. */
const ROUNDS = [
  [
    "the app",
    [
      "es256",
      "keys-as-strings",
      "asks-how-to-send",
      "declines-bad-sdk-key",
      "takes-two-actions",
      "cancel-as-u",
      "chunked-rreq",
      "fixed-results-url",
    ],
    ids(71, 72, 77, 78, 84),
  ],
  [
    "the link to the DS",
    [
      "erro-with-http-400",
      "neighbouring-codes",
      "ignores-indicator",
      "declines-unknown-card",
      "challenges-when-not-decoupled",
      "refuses-with-http-403",
      "eci-with-every-status",
      "sends-extension",
      "mastercard-cards",
    ],
    ids(1, 2, 3, 10, 11, 12, 13, 14, 15, 22, 23, 30, 31, 32, 34, 35, 36, 37, 80, 82),
  ],
  [
    "HTML in an app",
    [
      "prefers-html",
      "root-in-x5c",
      "one-time-code",
      "reason-01-after-tries",
      "empty-code-is-a-try",
      "out-of-band-rreq-at-once",
      "no-id-headers",
      "tls-1-2-only",
    ],
    ids(1, 2, 3, 54, 63, 66, 71, 76, 77, 78, 79, 81),
  ],
  [
    "forms",
    [
      "erro-field",
      "strips-session-padding",
      "pads-cres",
      "completion-in-browser-cres",
      "query-in-acs-url",
      "european-amounts",
      "trust-box-ticked",
      "refuses-reload",
    ],
    ids(58, 59, 60, 62, 67),
  ],
  [
    "a redirect",
    ["redirects-first", "own-signing-ca", "mastercard-value-without-k", "slow-ares"],
    ids(10, 20, 51, 57, 62, 71),
  ],
  ["a script", ["checks-by-script"], ids(52, 53, 54, 57, 62)],
  ["a timeout", ["timeout-cres-from-server"], ids(92)],
];

/** These leave a warning or something not proved, which evidence.test.ts looks at. */
const PLAYED_ELSEWHERE = [
  "takes-erro-with-http-400",
  "ignores-server-fields",
  "acs-url-per-transaction",
  "frictionless-non-payment",
  "limits-open-challenges",
  "refuses-with-erro-404",
];

test("each habit is in a round", () => {
  expect([...ROUNDS.flatMap(([, habits]) => habits), ...PLAYED_ELSEWHERE].sort()).toEqual(
    HABITS.map(({ name }) => name).sort(),
  );
});

test.concurrent.for(sample(ROUNDS, "the app"))(
  "correct habits pass: %s",
  LONG,
  async ([, habits, caseIds], { expect }) => {
    expect(notPassed(await playAgainst({ habits }, caseIds))).toEqual([]);
  },
);
