// What a pass of an EMV ACS case rests on, and what it says that it leaves open.
import { describe, test } from "vitest";
import { NOT_PROVED } from "../../../../dist/verdict/not-proved.js";
import { hiddenField, http, postForm } from "../../../support/client.js";
import { PASSWORD } from "../../../support/emv-acs/cards.js";
import { errorsOf, ids, notPassed, useEmvAcsTester } from "./tester.js";

const { simulator, api, certificates, startAcs, play, playAgainst } = useEmvAcsTester();
const ONE_VERSION = { versions: ["2.2.0"] };
const LONG = { timeout: 120_000 };
let runs = 0;

async function acsFor({ onTestFinished }, options) {
  const acs = await startAcs(options);
  onTestFinished(acs.close);
  return { ...acs.profile(), ...ONE_VERSION };
}

/** Begins a case through the API, and gives what a person would do with each purchase. */
async function begin({ acsUrl, cards, features }, id, more) {
  const attempt = await api().json(`/runs/by-hand-${++runs}/emv-acs-tests`, { case: id, acsUrl, features, ...more });
  const call = (number, name, body = {}) => api().json(`/attempts/${attempt.id}/purchases/${number}/${name}`, body);
  const send = ({ number, card }) => call(number, "areq", { card: cards[card] });
  async function answer({ number }, typed) {
    const { dsCa: ca } = await certificates();
    const post = async (url, fields) => {
      const headers = { "content-type": "application/x-www-form-urlencoded" };
      return (await http(url, { body: new URLSearchParams(fields).toString(), headers, ca })).text;
    };
    const { url, fields, returnUrl } = await call(number, "creq");
    const page = await post(url, fields);
    const last = await post(new URL("/answer", url).href, { id: hiddenField(page, "id"), ...typed });
    const cres = { cres: hiddenField(last, "cres"), threeDSSessionData: fields.threeDSSessionData };
    await postForm(simulator.url + new URL(returnUrl).pathname, cres);
  }
  return { ...attempt, call, send, answer, now: () => api().json(`/attempts/${attempt.id}`) };
}

describe.concurrent("through the API", LONG, () => {
  const [RIGHT, CANCEL] = [{ code: PASSWORD }, { cancel: "1" }];

  test.for([
    ["EA-51", "passed", [RIGHT]],
    ["EA-55", "passed", [CANCEL]],
    ["EA-52", "incomplete", [RIGHT]],
    ["EA-53", "incomplete", [CANCEL]],
    ["EA-54", "incomplete", [CANCEL]],
    ["EA-63", "incomplete", [CANCEL, RIGHT]],
    ["EA-66", "incomplete", [CANCEL]],
  ])("%s by hand, with one answer to each challenge, is %s", async ([id, verdict, answers], context) => {
    const attempt = await begin(await acsFor(context), id);
    for (const [number, typed] of answers.entries()) {
      const purchase = attempt.purchases[number];
      await attempt.send(purchase);
      await attempt.answer(purchase, typed);
      // A person's word does not stand in for what the simulator did not see.
      await attempt.call(number, "steps", { played: purchase.steps.length });
    }
    const now = await attempt.now();
    context.expect(now.verdict).toBe(verdict);
    const steps = now.expectations.find(({ name }) => name === "acs-steps");
    context.expect(steps.why).toBe(verdict === "passed" ? undefined : "case-not-played");
  });

  test.for([false, true])("EA-20 needs its AReqs at once, with unattended %s", async (unattended, context) => {
    const profile = await acsFor(context);
    const [inTurn, atOnce] = await Promise.all([1, 2].map(() => begin(profile, "EA-20", { unattended })));
    for (const purchase of inTurn.purchases) await inTurn.send(purchase);
    await Promise.all(atOnce.purchases.map(atOnce.send));
    context.expect([(await inTurn.now()).verdict, (await atOnce.now()).verdict]).toEqual(["incomplete", "passed"]);
  });

  test("purchases out of their order do not pass", async (context) => {
    const attempt = await begin(await acsFor(context), "EA-38");
    for (const purchase of attempt.purchases.toReversed()) await attempt.send(purchase);
    context.expect((await attempt.now()).verdict).toBe("incomplete");
  });

  test("a late RReq does not pass, though nobody was waiting for it", async (context) => {
    const profile = await acsFor(context, { timers: { firstCreqSeconds: 5 } });
    const attempt = await begin(profile, "EA-41", { timers: { firstCreqSeconds: 1, graceSeconds: 1 } });
    for (const purchase of attempt.purchases) await attempt.send(purchase);
    const rules = async () =>
      (await attempt.now()).exchanges.flatMap(({ findings }) => findings.map(({ rule }) => rule));
    await context.expect.poll(rules, { timeout: 60_000, interval: 500 }).toContain("timeout.acs-rreq");
    context.expect((await attempt.now()).verdict).not.toBe("passed");
  });
});

describe.concurrent("unattended", LONG, () => {
  test.for([
    ["rreq-after-frictionless", 10, "acs.rreq-unwanted"],
    ["crashes-on-erro", 38, "acs.erro-refused"],
  ])("the fault %s fails its case when that is played alone", async ([fault, id, rule], { expect }) => {
    const [row] = await playAgainst({ fault }, ids(id), ONE_VERSION);
    expect(errorsOf(row)).toMatchObject([{ rule }]);
  });

  test.for([
    ["acs-url-per-transaction", 61, ["acs-url"]],
    ["query-in-acs-url", 61, []],
    ["frictionless-non-payment", 41, ["acs-non-payment", "acs-no-challenge"]],
    ["refuses-with-erro-404", 1, ["acs-refusal"]],
    ["refuses-with-http-403", 1, []],
  ])("with the habit %s, case %i passes and leaves open %j", async ([habit, id, names], { expect }) => {
    const [row] = await playAgainst({ habits: [habit] }, ids(id), ONE_VERSION);
    expect(notPassed([row])).toEqual([]);
    expect(row.notProved).toEqual(names.map((name) => NOT_PROVED[name]));
  });

  test.for([
    ["takes-erro-with-http-400", 38, ["acs.erro-refused"]],
    ["ignores-server-fields", 32, ["acs.answer", "acs.answer"]],
    ["ignores-server-fields", 33, ["acs.answer", "acs.answer"]],
  ])("with the habit %s, case %i passes with a warning", async ([habit, id, rules], { expect }) => {
    const [row] = await playAgainst({ habits: [habit] }, ids(id), { ...ONE_VERSION, features: [] });
    expect(notPassed([row])).toEqual([]);
    expect(row.findings.map(({ rule }) => rule)).toEqual(rules);
  });

  test("the challenges that EA-22 leaves open fail no other case", async ({ expect }) => {
    const options = { habits: ["limits-open-challenges"], timers: { firstCreqSeconds: 6 } };
    const rows = await playAgainst(options, ids(22, 71, 76), ONE_VERSION);
    expect(notPassed(rows)).toEqual([]);
    expect(rows[0].notProved).toEqual([NOT_PROVED["acs-declined"]]);
  });

  test.for([
    [{ habits: ["empty-code-is-a-try"] }, "passed"],
    [{}, "passed"],
    [{ fault: "app-passes-no-entry" }, "failed"],
  ])("with one try and %j, EA-77 has %s", async ([options, verdict], { expect }) => {
    expect(await playAgainst({ ...options, tries: 1 }, ids(77), ONE_VERSION)).toMatchObject([{ verdict }]);
  });
});

describe.concurrent("a profile", LONG, () => {
  test("plays cardholder.steps in place of the selectors", async (context) => {
    const profile = await acsFor(context);
    const steps = {
      authenticate: [{ fill: "#otp", value: "{password}" }, { click: "#ok" }],
      cancel: [{ click: "#cancel" }],
    };
    const cardholder = { password: PASSWORD, selectors: { password: "#none", cancel: "#none" }, steps };
    context.expect(notPassed(await play({ ...profile, cardholder }, ids(52, 55)))).toEqual([]);
  });

  test.for([
    ["mail", "passed"],
    [undefined, "failed"],
  ])("with cardholder.choice %s has %s where only mail leads on", async ([choice, verdict], context) => {
    const profile = await acsFor(context, { habits: ["asks-how-to-send"], choice: "mail" });
    const rows = await play({ ...profile, cardholder: { ...profile.cardholder, choice } }, ids(71));
    context.expect(rows).toMatchObject([{ verdict }]);
  });

  test("sends its dsUrl in the AReq, and takes the RReq there", async (context) => {
    const dsUrl = `${simulator.tlsUrl}/3DS2/Results/elsewhere`;
    const [row] = await play({ ...(await acsFor(context)), dsUrl }, ids(71));
    context.expect(row).toMatchObject({ verdict: "passed", findings: [] });
    const { exchanges } = await api().json(`/attempts/${row.latestAttempt}`);
    context.expect(JSON.parse(exchanges[0].request.body).dsURL).toBe(dsUrl);
    context.expect(exchanges.find(({ request }) => request.name === "RReq").url).toMatch(/Results\/elsewhere$/);
  });

  test("gives a case its own card and code, and no other case", async (context) => {
    const profile = await acsFor(context);
    const cases = { "EA-10": { card: profile.cards.denied }, "EA-71": { password: "000000" } };
    const rows = await play({ ...profile, cases }, ids(10, 16, 71, 72));
    context.expect(rows.map(({ verdict }) => verdict)).toEqual(["failed", "passed", "failed", "passed"]);
    context.expect(errorsOf(rows[0])[0].actual).toBe("an ARes with N");
  });
});

// Last and alone, since the lag holds up the whole simulator.
test("a lag in which an unwanted RReq could be lost leaves a frictionless case inconclusive", async (context) => {
  const attempt = await begin(await acsFor(context), "EA-10");
  await attempt.send(attempt.purchases[0]);
  context.expect((await attempt.now()).verdict).toBe("passed");
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 3500);
  await api().json(`/attempts/${attempt.id}/quiet`, {});
  context.expect(await attempt.now()).toMatchObject({ verdict: "incomplete", expectations: [{ why: "lag" }] });
});
