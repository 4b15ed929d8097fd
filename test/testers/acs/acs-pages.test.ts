// The cases that a browser plays, against an ACS that shares no code with ours. ALL_CASES=1 plays all of acs-extra for each fault.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, describe, expect, test } from "vitest";
import { ApiClient } from "../../../dist/http/api-client.js";
import { ACS_CASES } from "../../../dist/scenarios/v1/issuer/acs-cases.js";
import { loadProfile } from "../../../dist/testers/acs/v1/unattended/profile.js";
import { runAcsCases } from "../../../dist/testers/acs/v1/unattended/run-cases.js";
import { Shell } from "../../../dist/testers/runner/shell.js";
import { useChromium } from "../../support/browser.js";
import { summaryOf } from "../../support/client.js";
import { ISSUER_CARD, selfSigned, startForeignAcs } from "../../support/foreign-acs.js";
import { PASSWORD, SELECTORS } from "../../support/foreign-acs-pages.js";
import { FULL, sample } from "../../support/full.js";
import { useSimulator } from "../../support/simulator.js";
import { newFile, newFolder } from "../../support/tools.js";

const dataDir = newFolder();
const pit = useSimulator({ dataDir });
const EXTRA = ACS_CASES.filter(({ plan }) => plan === "acs-extra").map(({ id }) => id);
const ids = (text) => text.split(" ").map((word) => (/^\d+$/.test(word) ? `XA-${word}` : word));

const browser = useChromium();
let own;
let forAnotherHost;
beforeAll(async () => {
  [own, forAnotherHost] = await Promise.all([selfSigned(), selfSigned({ host: "DNS:acs.example" })]);
});

/** `more` gives the profile's other keys from the foreign ACS's address. A case that waits in vain needs fewer `pageSeconds`. */
async function play(fault, cases, { pageSeconds = 60, steps, more = () => ({}) } = {}) {
  const pageTls = { "serves its pages over HTTP": null, "has a page certificate for another host": forAnotherHost }[
    fault
  ];
  const simulator = { ahsUrl: pit.ahsUrl, clientCa: pit.tlsCa };
  const acs = await startForeignAcs({
    ...simulator,
    tls: own,
    pageTls: pageTls === undefined ? own : pageTls,
    signer: own,
    fault,
  });
  const written = {
    acsUrl: acs.url,
    tlsRoots: newFile(own.cert + forAnotherHost.cert),
    signingRoots: own.certFile,
    features: ["activation"],
    cards: { enrolled: ISSUER_CARD },
    cardholder: { password: PASSWORD, pageSeconds, identity: { ".birthday": "0229" }, selectors: SELECTORS, steps },
    ...more(`curl -sk --noproxy '*' ${acs.pagesUrl}`),
  };
  const tester = pit.tester();
  const progress = {};
  await runAcsCases({
    api: new ApiClient({ url: pit.url }),
    run: tester.run,
    profile: await loadProfile(newFile(JSON.stringify(written))),
    cases: ACS_CASES.filter(({ id }) => cases.includes(id)),
    browser,
    shell: new Shell(process.env),
    onFinished: ({ id }, { verdict }) => Object.assign(progress, { [id]: verdict }),
  }).finally(acs.close);
  const played = (await tester.report("screenshots=true")).cases.filter(({ id }) => cases.includes(id));
  const verdicts = Object.fromEntries(played.map(({ id, verdict }) => [id, verdict]));
  expect(progress).toEqual(verdicts);
  const findings = played.flatMap(({ id, findings }) => summaryOf(findings).map((finding) => `${id} ${finding}`));
  return { tester, played, verdicts, findings, received: acs.received };
}

const all = (cases, verdict) => Object.fromEntries(cases.map((id) => [id, verdict]));

async function expectToPass(fault, cases, options) {
  const { verdicts, findings } = await play(fault, ids(cases), options);
  expect(findings).toEqual([]);
  expect(verdicts).toEqual(all(ids(cases), "passed"));
}

const ON_PAGES = ACS_CASES.filter(({ pages }) => pages).map(({ id }) => id);

test("a sound ACS passes every case about its pages", { timeout: 300_000 }, () =>
  expectToPass("returns by a button", ON_PAGES.join(" ")),
);

const IN_VAIN = { pageSeconds: 10 };
// A fault, the cases that it fails, the rule, and the nearest case that it must not fail.
const FAULTS = [
  ["serves its pages over HTTP", "05", /page.plain-http/],
  ["has a page certificate for another host", "05", /page.certificate/],
  ["puts the card in its URL", "08", /page.card-sent/, "12"],
  ["hides the card in base64", "08", /page.card-sent/],
  ["hashes the card into the acctID", "08", /page.card-sent/],
  ["keeps the card in a cookie", "08", /page.card-sent/],
  ["sends the password in a URL", "09", /page.password-sent/],
  ["refuses framing", "10 11 12", /acs.cardholder/, "ACS-02"],
  ["shows minor units", "11 14 16", /page.amount/, "15", IN_VAIN],
  ["shows the whole card", "08 12", /page.card/],
  ["needs its cookie", "13", /acs.cardholder/, "10", IN_VAIN],
  ["shows the display amount", "14", /page.amount/, undefined, IN_VAIN],
  ["always shows two decimals", "15 16", /page.amount/, undefined, IN_VAIN],
  ["cuts MD at 255 bytes", "17", /form.changed/, "18"],
  ["does not escape MD", "18", /form.changed/],
  ["does not escape the merchant's name", "19", /page.markup/],
  ["reads UTF-8 as Latin-1", "19", /page.merchant/, undefined, IN_VAIN],
  ["takes any TermUrl", "20", /page.term-url/],
  ["accepts an empty password", "21", /acs.answer/],
  ["forgets wrong passwords on a reload", "22", /acs.cardholder/, undefined, IN_VAIN],
];

describe("an ACS that", { concurrent: true, timeout: 600_000 }, () => {
  const few = [
    "hides the card in base64",
    "refuses framing",
    "does not escape the merchant's name",
    "takes any TermUrl",
  ];
  test.each(sample(FAULTS, ...few).map((row) => [...row, undefined, undefined].slice(0, 5)))(
    "%s fails %s",
    async (fault, failing, rule, near, options) => {
      const cases = [...ids(failing), ...(near ? ids(near) : []), ...(process.env.ALL_CASES ? EXTRA : [])];
      const { verdicts, played } = await play(fault, cases, options);
      expect(verdicts).toEqual({ ...all(cases, "passed"), ...all(ids(failing), "failed") });
      for (const { verdict, findings, screenshots = [] } of played) {
        if (verdict === "failed") expect(summaryOf(findings).join()).toMatch(rule);
        expect(screenshots.length > 0).toBe(verdict === "failed");
      }
    },
  );

  test("asks for no password fails ACS-02, and a case that is not about its pages only warns", async () => {
    expect((await play("asks for no password", ids("ACS-02 17"))).findings).toEqual([
      "ACS-02 error acs.cardholder Cardholder",
      "XA-17 warning acs.cardholder Cardholder",
    ]);
  });

  test.runIf(FULL)("checks the password in the page for 2 s passes", () =>
    expectToPass("checks the password in the page", "ACS-02 ACS-06"),
  );

  test("reports late is never shown as incomplete", () => expectToPass("reports late", "ACS-02"));

  test.runIf(FULL)("refuses a reload with a page of its own passes", () =>
    expectToPass("refuses a reload", "22", IN_VAIN),
  );

  test.runIf(FULL)("ends the purchase at the fourth guess is not reloaded on its way back", async () => {
    const { verdicts, received } = await play("returns by itself after 4 s", ["XA-22"]);
    expect([verdicts, received.filter((xml) => xml.includes("<PAReq>")).length]).toEqual([{ "XA-22": "passed" }, 4]);
  });

  test("never reports keeps the screenshots of pages that had long gone", async () => {
    const { played } = await play(["sends no PATransReq", "returns by a button"], ["ACS-02"], {
      more: () => ({ historySeconds: 1 }),
    });
    expect(played[0].screenshots.map(({ caption }) => caption)).toEqual([
      expect.stringMatching(/^Page 1: https:.*\/auth$/),
      expect.stringMatching(/^Page 2: https:.*\/step$/),
    ]);
  });

  test.runIf(FULL)("locks a card passes with a card for the case", () =>
    expectToPass("locks a card", "US001 US005", { more: () => ({ cases: { US001: { card: "4929000000004484" } } }) }),
  );

  test("locks a card passes with a command that resets it", () =>
    expectToPass("locks a card", "US001 US005", {
      more: (curl) => ({ commands: { resetCard: `${curl}/unlock -d card=$PIT_CARD` } }),
    }));

  test("locks a card is not blamed for it, but the run cannot pass without the case", async () => {
    const { played, tester } = await play("locks a card", ids("US001 US005"));
    expect(played).toMatchObject([
      {
        id: "US001",
        verdict: "skipped",
        required: true,
        reason: expect.stringMatching(/US005 may have locked.*resetCard/),
      },
      { id: "US005", verdict: "passed" },
    ]);
    expect((await tester.report("require=US001")).gate.passed).toBe(false);
  });

  test("sends a one-time code passes by steps and a command", () =>
    expectToPass("sends a code", "ACS-05 21", {
      steps: {
        authenticate: [
          { select: ".method", value: "SMS" },
          { click: ".next" },
          { fill: ".code", value: "{code}" },
          { click: ".send" },
        ],
      },
      more: (curl) => ({ commands: { code: `${curl}/phone/code` } }),
    }));

  test("has only an app passes by a command, and is not held to the password cases", async () => {
    const { played } = await play("has only an app", ids("ACS-02 ACS-05 ACS-09"), {
      steps: { authenticate: [{ wait: ".app" }] },
      more: (curl) => ({ commands: { approve: `${curl}/phone/app -d decision=$PIT_DECISION` } }),
    });
    expect(played).toMatchObject([
      { verdict: "passed" },
      { verdict: "skipped", required: false },
      { verdict: "passed" },
    ]);
  });
});

test("a step that never matches and a command that fails are named", async () => {
  const steps = { authenticate: [{ fill: "#nope", value: "{password}" }] };
  await expect(play(undefined, ["ACS-02"], { steps, pageSeconds: 1 })).rejects.toThrow(
    /"#nope" \(cardholder.steps.authenticate\[0\]\) matched nothing/,
  );
  const more = () => ({ commands: { resetCard: "echo no such card; echo try again; exit 3" } });
  await expect(play(undefined, ["US006"], { more })).rejects.toThrow(
    "commands.resetCard exited with code 3. It printed: no such card | try again",
  );
});

test("a profile's command that fails shows neither the card nor the password", async () => {
  const more = () => ({ commands: { resetCard: `echo "cannot set $PIT_CARD to ${PASSWORD}, cvc=7391"; exit 3` } });
  await expect(play(undefined, ["US006"], { more })).rejects.toThrow(
    "It printed: cannot set 492900******0006 to ********, cvc=********",
  );
});

test("after all of that, the log holds neither the issuer's card nor its password", () => {
  const stored = readdirSync(dataDir)
    .map((name) => readFileSync(join(dataDir, name), "latin1"))
    .join();
  expect(stored).toContain("492900******0006");
  expect(
    [ISSUER_CARD, "4929 0000 0000 0006", PASSWORD, "open+sesame"].filter((secret) => stored.includes(secret)),
  ).toEqual([]);
});
