import { createServer } from "node:http";
import { beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { ACS_CASES } from "../../../dist/scenarios/v1/issuer/acs-cases.js";
import { hiddenField, postForm, postXml, summaryOf } from "../../support/client.js";
import { ISSUER_CARD, ISSUER_KEYS, selfSigned, startForeignAcs } from "../../support/foreign-acs.js";
import { sample } from "../../support/full.js";
import { field, vereq } from "../../support/messages.js";
import { useSimulator } from "../../support/simulator.js";
import { freePort, listen } from "../../support/tools.js";

const pit = useSimulator();
const CASES = ACS_CASES.filter(({ id, plan }) => plan === "acs" && id !== "ACS-07");
const ids = (text) => text.split(" ").map((word) => (/^\d+$/.test(word) ? `US${word.padStart(3, "0")}` : word));

// The cases by what the sound foreign ACS answers.
const PARES_Y = ids("ACS-02 ACS-03 ACS-04 ACS-05 ACS-06 ACS-15 ACS-16 1 26 27 43 44 45 52 53");
const PARES_A = ids("ACS-08 2 3");
const PARES_N_OR_U = ids("ACS-09 ACS-10 4 5");
const UNKNOWN_ACCOUNT = ids("ACS-12 9 10 11");
const ANY_PARES = [...PARES_Y, ...PARES_A, ...PARES_N_OR_U, ...UNKNOWN_ACCOUNT];
const VERES_Y = ids("6 7 55 56 77 78 79");
const VERES_N_OR_U = ids("ACS-11 22 23");
const ANY_ERROR = ids("ACS-13 ACS-14 8");
const UNNAMED_ERROR = ids("16 17 18 19 20 21 28 38 39 64");
const NAMED_ERROR = ids(
  "12 13 14 15 24 25 29 30 31 32 33 34 35 36 37 40 41 42 46 47 48 49 50 51 54 57 58 59 60 61 62 63 65 66 67 68 69 70 71 72 73 74 75 76",
);
const MAY_BE_Y = ids("28 69 72");

const FAULTS = [
  [
    "always answers Y",
    [
      ...PARES_A,
      ...PARES_N_OR_U,
      ...UNKNOWN_ACCOUNT,
      ...VERES_N_OR_U,
      ...ANY_ERROR,
      ...UNNAMED_ERROR,
      ...NAMED_ERROR,
    ].filter((id) => !MAY_BE_Y.includes(id)),
    /acs.answer|acs.unnamed/,
  ],
  ["has a wrong ECI", [...PARES_Y, ...PARES_A], /pares.eci/],
  ["leaves the card unmasked", [...PARES_Y, ...PARES_A, ...PARES_N_OR_U], /pares.pan/],
  ["has a wrong echo", ANY_PARES, /reply.echo/],
  ["has a bad signature", ANY_PARES, /signature.invalid/],
  ["has an untrusted chain", ANY_PARES, /chain.untrusted/],
  ["has a wrong CAVV", ids("ACS-15 ACS-16"), /vcms.cavv/],
  ["sends no PATransReq", ANY_PARES, /timeout.patransreq/],
  ["names no field", NAMED_ERROR, /acs.unnamed-field/],
  ["accepts the expired certificate", ["ACS-01"], /acs.expired-accepted/],
  ["is too strict", [...VERES_Y, ...UNNAMED_ERROR, ...NAMED_ERROR].filter((id) => id !== "US050"), /acs.answer/],
];

const certificates = {};
beforeAll(async () => {
  for (const [name, purpose] of [
    ["tls", "server"],
    ["signer", "signing"],
  ]) {
    const { text } = await pit.tester().api("/certificates", { purpose, hosts: "127.0.0.1" });
    certificates[name] = { cert: text, key: text };
  }
});

async function foreignAcs(fault, more) {
  const signer = [fault].flat().includes("has an untrusted chain") ? await selfSigned() : certificates.signer;
  const acs = await startForeignAcs({
    ...certificates,
    signer,
    ahsUrl: pit.ahsUrl,
    clientCa: pit.tlsCa,
    fault,
    ...more,
  });
  onTestFinished(acs.close);
  return acs.url;
}

const start = async (tester, test) => (await tester.api(`${tester.runPath}/acs-tests`, test)).json();

const TYPING = {
  "right-password": ["open sesame"],
  "wrong-password": ["no"],
  "empty-password": [""],
  "wrong-passwords": Array(9).fill("no"),
  "prove-identity": ["0229"],
  "fail-identity": Array(9).fill("no"),
  "choose-password": ["new"],
};

const ENTITIES = { amp: "&", lt: "<", gt: ">", quot: '"' };

/** Plays the cardholder with plain requests. */
async function authenticate(tester, { id }, actions, pareq) {
  const { url, ...fields } = (await tester.api(`/attempts/${id}/pareq`, { pareq })).json();
  let page = (await postForm(url, fields)).text;
  for (const form of actions.flatMap((action) => TYPING[action]?.map((answer) => ({ answer })) ?? { leave: "1" })) {
    const key = hiddenField(page, "key");
    if (key) page = (await postForm(new URL("/step", url).href, { key, ...form })).text;
  }
  await postForm(fields.TermUrl, {
    PaRes: hiddenField(page, "PaRes"),
    MD: hiddenField(page, "MD").replace(/&(\w+);/g, (_, name) => ENTITIES[name]),
  });
}

async function playAll(acsUrl, historySeconds = 60, cases = CASES, more = {}) {
  const tester = pit.tester();
  for (const { id, cardholder, cavvKeys } of cases) {
    const card = cavvKeys === "issuer" ? ISSUER_CARD : undefined;
    const attempt = await start(tester, { case: id, acsUrl, card, historySeconds, ...more });
    if (attempt.awaits) await authenticate(tester, attempt, cardholder);
    if (cavvKeys) await tester.api(`/attempts/${attempt.id}/vcms`, { pan: card, keys: ISSUER_KEYS });
  }
  return tester.report(`wait=${cases.map(({ id }) => id)}`);
}

test("a sound ACS that shares no design with ours passes all 94", async () => {
  const { cases, summary } = await playAll(await foreignAcs());
  expect(cases.flatMap(({ id, findings }) => summaryOf(findings).map((finding) => `${id} ${finding}`))).toEqual([]);
  expect(summary.passed).toBe(94);
});

test.each(sample(FAULTS, "always answers Y", "has a bad signature"))(
  "an ACS that %s fails just the cases that it should",
  async (fault, failing, rule) => {
    const { cases, summary } = await playAll(await foreignAcs(fault), fault === "sends no PATransReq" ? 1 : 60);
    const failed = cases.filter(({ verdict }) => verdict === "failed");
    expect(failed.map(({ id }) => id).sort()).toEqual(failing.toSorted());
    for (const { id, findings } of failed) expect(summaryOf(findings).join(), id).toMatch(rule);
    expect(summary.passed).toBe(94 - failing.length);
  },
);

test("the table of faults lists each of the 94 cases", () => {
  expect([...new Set(FAULTS.flatMap(([, failing]) => failing))].sort()).toEqual(CASES.map(({ id }) => id).sort());
});

const casesNamed = (text) => ACS_CASES.filter(({ id }) => ids(text).includes(id));
const findingsIn = ({ cases }) =>
  cases.flatMap(({ id, findings }) => summaryOf(findings).map((each) => `${id} ${each}`));
const failedIn = ({ cases }) => cases.filter(({ verdict }) => verdict === "failed").map(({ id }) => id);
const SOME = casesNamed("ACS-02 ACS-05 ACS-08 ACS-10 ACS-14 US043");

test.each([
  ["uses Mastercard's cavvAlgorithm", "ACS-02 ACS-05 ACS-08 43", "error pares.cavv-algorithm"],
  ["repeats its CAVV", "ACS-05 43", "error pares.cavv-reused"],
  ["reports no SignedPARes", "ACS-02 ACS-05 ACS-08 ACS-10 43", /SignedPARes|timeout.patransreq/],
  ["reports another PARes", "ACS-02 ACS-05 ACS-08 ACS-10 43", "error history.other-pares"],
])("an ACS that %s fails %s", async (fault, failing, rule) => {
  const report = await playAll(await foreignAcs(fault), 1, SOME);
  expect(failedIn(report)).toEqual(ids(failing));
  for (const id of ids(failing))
    expect(
      findingsIn(report)
        .filter((each) => each.startsWith(id))
        .join(),
    ).toMatch(rule);
});

describe("a correct ACS that", () => {
  test("names fields in words passes", async () => {
    const report = await playAll(await foreignAcs("names fields in words"), 60, casesNamed(NAMED_ERROR.join(" ")));
    expect([findingsIn(report), report.summary.passed]).toEqual([[], NAMED_ERROR.length]);
  });

  test("answers a bad version with Error 6 passes", async () => {
    const report = await playAll(await foreignAcs("takes a bad version for an old one"), 60, casesNamed("47 50"));
    expect([findingsIn(report), report.summary.passed]).toEqual([["US047 warning acs.tolerated Error.errorCode"], 2]);
  });

  test("lays its PATransReq out another way passes with warnings", async () => {
    const report = await playAll(await foreignAcs("lays its PATransReq out another way"), 60, SOME);
    expect(report.summary.passed).toBe(SOME.length);
    expect(findingsIn(report)).toContain("ACS-02 warning field.missing PATransReq.ACSAuth");
  });
});

describe("in acs-extra, with no browser", () => {
  const EXTRA = ACS_CASES.filter(({ plan, pages }) => plan === "acs-extra" && !pages);
  const SIGNERS = {
    "signs with a key for encryption": { extension: "keyUsage=keyEncipherment" },
    "signs with a TLS server's key": { extension: "extendedKeyUsage=serverAuth,clientAuth" },
    "signs with 1024 bits": { bits: 1024 },
    "has a signer that is also marked for TLS clients": { extension: "extendedKeyUsage=clientAuth" },
  };

  test.each([
    ["has a signer that is also marked for TLS clients", []],
    ["takes no certificate for a good one", ["XA-01 error acs.anonymous-accepted Client certificate"]],
    ["checks only a certificate's dates", ["XA-02 error acs.foreign-accepted Client certificate"]],
    ["speaks TLS 1.1", ["XA-03 error acs.old-tls-accepted TLS version"]],
    ["expands entities", ["XA-04 error acs.answer VERes.CH.enrolled"]],
    ["signs with a key for encryption", ["XA-06 error signer.purpose Signature.KeyInfo"]],
    ["signs with a TLS server's key", ["XA-06 error signer.purpose Signature.KeyInfo"]],
    ["signs with 1024 bits", ["XA-07 error signer.strength Signature.KeyInfo"]],
    ["serves any merchant", ["XA-23 error acs.answer PARes.TX.status"]],
    ["serves any acquirer", ["XA-24 error acs.answer PARes.TX.status"]],
  ])("an ACS that %s gets %j", async (fault, findings) => {
    const signer = SIGNERS[fault] && (await selfSigned(SIGNERS[fault]));
    const report = await playAll(await foreignAcs(fault, signer && { signer }), 60, EXTRA, {
      signingRoots: signer?.cert,
    });
    expect([findingsIn(report), report.summary.passed]).toEqual([findings, EXTRA.length - findings.length]);
  });

  test("a case about the pages is refused by hand, and cannot pass until a browser has reported", async () => {
    const [tester, acsUrl] = [pit.tester(), await foreignAcs()];
    expect((await start(tester, { case: "XA-12", acsUrl })).error).toContain("pit test-acs --cases XA-12");
    await authenticate(tester, await start(tester, { case: "XA-12", acsUrl, unattended: true }), ["right-password"]);
    expect(await tester.attempt("XA-12")).toMatchObject({ verdict: "incomplete", awaits: "pages" });
  });

  test("the built-in ACS's released route serves a DS with no certificate, and its strict one does not", async () => {
    const ask = (base, path) => postXml(`${base}/PIT/ACS/${path}`, vereq("4005551122334450"), { ca: pit.tlsCa });
    for (const base of [pit.url, pit.tlsUrl]) {
      expect(field(await ask(base, "VEReq"), "enrolled")).toBe("Y");
      await expect(ask(base, "VEReq/strict")).rejects.toThrow("socket hang up");
    }
  });
});

test.each([
  ["the simulator's card and no keys, by hand", {}, undefined, "failed"],
  ["the simulator's card and keys, by hand", {}, { keyA: "0123456789abcdef", keyB: "FEDCBA9876543210" }, "failed"],
  ["a profile that names the simulator's", { unattended: true }, undefined, "passed"],
])("ACS-15 with %s says so", async (_, more, keys, verdict) => {
  const tester = pit.tester();
  const attempt = await start(tester, { case: "ACS-15", acsUrl: await foreignAcs(), ...more });
  await authenticate(tester, attempt, ["right-password"]);
  await tester.api(`/attempts/${attempt.id}/vcms`, { keys });
  expect(await tester.case("ACS-15")).toMatchObject({ verdict, findings: [{ rule: "vcms.not-own" }] });
});

test("the API takes no command", async () => {
  const refused = await start(pit.tester(), {
    case: "US006",
    acsUrl: await foreignAcs(),
    commands: { resetCard: "true" },
  });
  expect(refused.error).toContain('"commands" is not a known key');
});

test.each([
  [{}, true, false],
  [{ features: ["activation"] }, true, false],
  [{ region: "US", features: ["activation"] }, true, true],
  [{ region: "Europe" }, false, false],
  [{ region: "Europe", features: ["activation"] }, false, true],
])("of an issuer %j, acs-required demands the US cases: %s, and activation: %s", async (issuer, us, activation) => {
  const tester = pit.tester();
  await start(tester, { case: "ACS-11", acsUrl: await foreignAcs(), ...issuer });
  const { required } = (await tester.report("require=acs-required")).gate;
  expect(["ACS-02", "US006", "US001", "XA-01"].map((id) => required.includes(id))).toEqual([
    true,
    us,
    activation,
    false,
  ]);
});

test("--require all does not ask for ACS-07", async () => {
  const tester = pit.tester();
  await start(tester, { case: "ACS-11", acsUrl: await foreignAcs() });
  expect((await tester.report("require=all")).gate.required).toEqual(CASES.map(({ id }) => id));
});

test("an ACS's own roots are trusted where they are given, and nowhere else", async () => {
  const [own, tester] = [await selfSigned(), pit.tester()];
  const acsUrl = await foreignAcs(undefined, { tls: own, signer: own });
  expect((await start(tester, { case: "ACS-02", acsUrl })).findings).toMatchObject([
    { rule: "acs.unreachable", fix: expect.stringContaining("root") },
  ]);
  await authenticate(
    tester,
    await start(tester, { case: "ACS-02", acsUrl, tlsRoots: own.cert, signingRoots: own.cert }),
    ["right-password"],
  );
  expect((await tester.case("ACS-02")).verdict).toBe("passed");
  expect((await start(pit.tester(), { case: "ACS-02", acsUrl })).findings).toMatchObject([{ rule: "acs.unreachable" }]);
});

test("an ACS that is down does not pass ACS-01", async () => {
  const acsUrl = `https://127.0.0.1:${await freePort()}/`;
  expect((await start(pit.tester(), { case: "ACS-01", acsUrl })).verdict).toBe("failed");
});

describe("an edit", () => {
  test.each([
    ["US006", "restores the missing field", vereq("4005551122334450")],
    ["ACS-13", "makes the invalid message valid", vereq("4005551122334450")],
    ["US018", "breaks another field instead", vereq("4005551122334450", { Merchant: { acqBIN: "" } })],
    ["ACS-03", "uses a card of another length", vereq("4005551122334450")],
  ])("of %s that %s cannot pass", async (id, _, edited) => {
    const { verdict, findings } = await start(pit.tester(), { case: id, acsUrl: await foreignAcs(), vereq: edited });
    expect([verdict, findings[0].rule]).toEqual(["failed", "case.undone"]);
  });

  test("that keeps the point passes", async () => {
    const edited = vereq(ISSUER_CARD, { Browser: { accept: undefined } });
    expect((await start(pit.tester(), { case: "US006", acsUrl: await foreignAcs(), vereq: edited })).verdict).toBe(
      "passed",
    );
  });
});

describe("a call to an ACS", () => {
  async function acsThat(handle) {
    const server = createServer(handle);
    onTestFinished(() => server.close().closeAllConnections());
    return `http://127.0.0.1:${await listen(server)}/`;
  }

  test("follows no redirect", async () => {
    const paths = [];
    const acsUrl = await acsThat(
      ({ url }, response) => paths.push(url) && response.writeHead(307, { location: "/other" }).end(),
    );
    expect((await start(pit.tester(), { case: "US006", acsUrl })).findings).toMatchObject([{ rule: "http.status" }]);
    expect(paths).toEqual(["/"]);
  });

  test.each([
    ["size", (_, response) => response.end("<".repeat(3_000_000)), "limit.body"],
    ["time", () => {}, "acs.unreachable"],
  ])("is bounded in %s", async (_, handle, rule) => {
    expect((await start(pit.tester(), { case: "US006", acsUrl: await acsThat(handle) })).findings).toMatchObject([
      { rule },
    ]);
  });

  test("carries the change that its case makes", async () => {
    let received;
    const acsUrl = await acsThat(async (request, response) => {
      received = Buffer.concat(await request.toArray()).toString();
      response.end();
    });
    await start(pit.tester(), { case: "US036", acsUrl });
    expect(field(received, "merID")).toHaveLength(25);
  });
});
