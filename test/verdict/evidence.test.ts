// A pass needs evidence: no case passes a peer that never got what the case is about.
import { beforeAll, describe, expect, test } from "vitest";
import { postForm, postXml, summaryOf } from "../support/client.js";
import { until, useEmv } from "../support/emv.js";
import { encode, NOT_ENROLLED, pareq, SUCCESS, TERM_URL, vereq } from "../support/messages.js";
import { beginPurchase, completePurchase } from "../support/purchases.js";
import { loadDsKeys, Sdk } from "../support/sdk.js";
import { cardOf, DECOUPLED, REQUESTOR_INITIATED } from "../support/three-ds-server.js";
import { freePort } from "../support/tools.js";

const emv = useEmv({ acsPage: "password" });
const problemsOf = async (tester, query) => (await tester.report(query)).gate.problems;
let cases;
let dsKeys;
beforeAll(async () => {
  ({ cases } = (await emv.tester().api("/cases?plan=all")).json());
  dsKeys = await loadDsKeys(emv.simulator.url);
});

/** Plays each case in a run of its own, and gives the ids of those that were played, and of those that passed. */
async function playEach(some, play) {
  const [played, passed] = [[], []];
  for (const each of some) {
    const tester = emv.tester();
    await play(tester, each);
    const { verdict, attempts } = (await tester.report(`require=${each.id}`)).cases.find(({ id }) => id === each.id);
    if (attempts > 0) played.push(each.id);
    if (verdict === "passed") passed.push(each.id);
  }
  expect(played.length).toBeGreaterThan(0);
  return passed;
}

describe("no case of 1.0.2 passes an MPI that", () => {
  const purchases = () => cases.filter((each) => each.side === "mpi" && each.card && !each.emv);
  const atAcs = () =>
    purchases().filter(({ does }) => does.includes("The ACS answers") && !does.includes(" after 5 s"));

  test("calls only the dead URL, whatever it then decides", async () => {
    const play = async (tester, { card }) => {
      await postXml(`${tester.url}/PIT/DS-down/${tester.run}`, vereq(card)).catch(() => {});
      await tester.outcome({ pan: card, decision: "decline" });
    };
    expect(await playEach(purchases(), play)).toEqual([]);
  });

  test("has its CRReq refused", async () => {
    const ranges = cases.filter(({ flow }) => flow === "card-ranges");
    expect(
      await playEach(ranges, (tester) => tester.ds("<ThreeDSecure><Message id='1'><CRReq/></Message></ThreeDSecure>")),
    ).toEqual([]);
  });

  test("stops at the VERes, where the case goes on to the ACS", async () => {
    expect(await playEach(atAcs(), (tester, { card }) => tester.enrol(card))).toEqual([]);
  });

  test("has its cardholder cancel on the password page, where the case is about another answer", async () => {
    const asking = atAcs().filter(({ does }) => /answers with (PARes Y|Error)/.test(does.split("The ACS")[1]));
    const play = async (tester, { card }) => {
      const { acctID, acsUrl } = await tester.enrol(card);
      const form = { PaReq: encode(pareq(acctID)), TermUrl: TERM_URL, MD: "" };
      await postForm(acsUrl.replaceAll("&amp;", "&"), form);
      await postForm(`${tester.url}/PIT/ACS-cardholder?ref=${acctID}`, { ...form, step: "password", action: "cancel" });
      await tester.outcome({ pan: card, decision: "decline" });
    };
    expect(await playEach(asking, play)).toEqual([]);
  });

  test("does not wait for a slow or silent DS", async () => {
    const held = purchases().filter(({ does }) => /silence| after 5 s/.test(does));
    const play = async (tester, { id, card }) => {
      const leaving = new AbortController();
      const asked = tester.ds(vereq(card), { signal: leaving.signal }).catch(() => {});
      await until(async () => expect((await tester.case(id)).attempts).toBe(1));
      await tester.outcome({ pan: card, decision: "authorize", eci: "07" });
      leaving.abort();
      await asked;
    };
    expect(await playEach(held, play)).toEqual([]);
  });
});

describe("no EMV case passes a 3DS Server that", () => {
  const purchases = () => cases.filter((each) => each.side === "mpi" && each.card && each.emv);
  const isHeld = ({ does }) => does.includes("silence");

  /** A sound AReq with all that the case needs, but no Method and no challenge indicator. */
  function buy(tester, { card, emv: needs }, changes) {
    const { deviceChannel, messageCategory, threeDSRequestorDecReqInd } = needs;
    const channel = { "01": () => new Sdk(dsKeys).areqFields(), "02": () => ({}), "03": () => REQUESTOR_INITIATED };
    const silent = { onRreq: () => undefined };
    return tester.buy(card, {
      ...channel[deviceChannel](),
      messageCategory,
      ...(threeDSRequestorDecReqInd && DECOUPLED),
      ...silent,
      ...changes,
    });
  }

  test("has its AReq or its PReq refused", async () => {
    const play = (tester, each) =>
      each.card
        ? buy(tester, each, { threeDSRequestorID: undefined })
        : tester.preq({ threeDSServerRefNumber: undefined }, { query: each.emv.dsQuery ?? "" });
    expect(
      await playEach(
        cases.filter((each) => each.side === "mpi" && each.emv),
        play,
      ),
    ).toEqual([]);
  });

  test("stops at the first answer, where the case needs a Method, an indicator, an Erro, a CReq or an RRes", async () => {
    const needMore = purchases().filter(
      (each) => !isHeld(each) && /Method|ChallengeInd|Send (an )?Erro|RReq|no CReq/.test(each.must),
    );
    expect(needMore.length).toBeGreaterThanOrEqual(40);
    const play = async (tester, each) => (await buy(tester, each)).decline();
    expect(await playEach(needMore, play)).toEqual([]);
  });

  test("never comes back, where a PRes calls for another message", async () => {
    const ranges = cases.filter((each) => each.emv?.dsQuery);
    expect(await playEach(ranges, (tester, each) => tester.preq({}, { query: each.emv.dsQuery }))).toEqual([]);
  });

  test("has its cardholder cancel, where the case is about another result", async () => {
    const answering = purchases().filter(
      ({ emv: { deviceChannel, cardholder } }) => deviceChannel === "02" && ["answers", "leaves"].includes(cardholder),
    );
    const play = async (tester, { card }) => {
      const purchase = await tester.buy(card);
      if (!purchase.ares.acsURL) return;
      // SH-21's acsURL is on an origin that only the tester's browser reaches.
      const { pathname, search } = new URL(purchase.ares.acsURL);
      const { text } = await postForm(tester.url + pathname + search, { creq: purchase.creq() });
      expect(text, card).toContain("ACS-cardholder");
      const action = /action="([^"]*ACS-cardholder[^"]*)"/.exec(text)[1];
      await postForm(new URL(action, tester.url).href, { step: "0", action: "cancel" });
      await purchase.decline();
    };
    expect(await playEach(answering, play)).toEqual([]);
  });
});

describe("no ACS case of 1.0.2 passes an ACS that", () => {
  const ofAcs = () => cases.filter(({ plan }) => plan === "acs" || plan === "acs-extra");
  const start =
    (acsUrl) =>
    (tester, { id }) =>
      tester.api(`${tester.runPath}/acs-tests`, { case: id, acsUrl, unattended: true });

  test("is down", async () => {
    expect(await playEach(ofAcs(), start(`https://127.0.0.1:${await freePort()}/`))).toEqual([]);
  });

  test("is never sent its PAReq", async () => {
    const withPareq = ofAcs().filter(({ must }) => must.includes("PARes"));
    expect(await playEach(withPareq, start(`${emv.simulator.tlsUrl}/PIT/ACS/VEReq`))).toEqual([]);
  });
});

describe("what a case is about", () => {
  test("EMV-17 needs an I, and a later purchase with one replaces the attempt that had a Y", async () => {
    const tester = emv.tester();
    const plain = await tester.buy(17);
    expect([plain.ares.transStatus, (await plain.authorize()).verdict]).toEqual(["Y", "incomplete"]);
    expect(await problemsOf(tester, "require=EMV-17&strict=true")).toMatchObject([
      { reason: expect.stringContaining("not played as planned") },
    ]);
    await (await tester.buy(17, { threeDSRequestorChallengeInd: "05" })).authorize();
    expect(await problemsOf(tester, "require=EMV-17&strict=true")).toEqual([]);
  });

  test("EMV-31 warns of a decline that comes at once, also with the socket open", async () => {
    const [tester, leaving] = [emv.tester(), new AbortController()];
    const buying = tester.buy(31, { options: { signal: leaving.signal } });
    await until(async () => expect((await tester.case("EMV-31")).attempts).toBe(1));
    const { findings } = await tester.outcome({ pan: cardOf(31), decision: "decline" });
    expect(summaryOf(findings)).toEqual(["warning timer.too-short Timer"]);
    leaving.abort();
    await buying;
  });

  test("ACS-07 does not pass by hand, since no 40-bit browser was seen", async () => {
    const tester = emv.tester();
    const acsUrl = `${emv.simulator.tlsUrl}/PIT/ACS/VEReq`;
    const { id } = (await tester.api(`${tester.runPath}/acs-tests`, { case: "ACS-07", acsUrl })).json();
    const { url, ...form } = (await tester.api(`/attempts/${id}/pareq`, {})).json();
    const atAcs = tester.url + url.slice(url.indexOf("/PIT/"));
    const { TermUrl, PaRes, MD } = (await postForm(atAcs, form, { accept: "application/json" })).json();
    await postForm(TermUrl, { PaRes, MD });
    await until(async () => expect((await tester.attempt("ACS-07")).awaits).toBe("as-planned"));
    expect(await tester.case("ACS-07")).toMatchObject({
      verdict: "incomplete",
      reason: expect.stringContaining("40-bit"),
    });
  });
});

test("no ACS failure but a locked card's can be turned into a skip", async () => {
  const tester = emv.tester();
  const request = { case: "ACS-02", acsUrl: `https://127.0.0.1:${await freePort()}/`, unattended: true };
  const { id } = (await tester.api(`${tester.runPath}/acs-tests`, request)).json();
  expect((await tester.api(`/attempts/${id}/locked-card`, { reason: "Locked." })).status).toBe(409);
  await tester.api(`${tester.runPath}/skips`, { case: "ACS-02", reason: "Not today." });
  expect((await tester.case("ACS-02")).verdict).toBe("failed");
});

describe("a failure is cleared", () => {
  const UNSIGNED = "4012001038000200";

  test("by no attempt that has only begun, and by no pass that lacks the outcome which failed", async () => {
    const tester = emv.tester();
    const failing = await beginPurchase(tester, UNSIGNED);
    await failing.authenticate();
    await failing.report("authorize");
    const retry = await beginPurchase(tester, UNSIGNED);
    expect(await problemsOf(tester, "require=none")).toMatchObject([{ case: "X-20" }]);
    await retry.authenticate();
    expect(await problemsOf(tester, "require=none")).toMatchObject([{ case: "X-20" }]);
    await retry.report("decline");
    expect(await problemsOf(tester, "require=none")).toEqual([]);
  });

  test("by no pass that turns out inconclusive", async () => {
    const tester = emv.tester();
    await tester.buy(10, { acquirerBIN: undefined });
    const retry = await tester.buy(10);
    expect((await tester.case("EMV-10")).verdict).toBe("passed");
    await retry.erro("402");
    expect((await tester.case("EMV-10")).verdict).toBe("failed");
  });
});

describe.each([30, 34])("under --strict, a retry after EMV-%i needs one outcome,", (number) => {
  test.each(["first", "second"])("which may name the %s try", async (named) => {
    const tester = emv.tester();
    const tries = { first: await tester.buy(number), second: await tester.buy(number) };
    expect(await problemsOf(tester, `require=EMV-${number}&strict=true`)).toHaveLength(1);
    await tries[named].decline();
    expect(await problemsOf(tester, `require=EMV-${number}&strict=true`)).toEqual([]);
  });
});

test("a skip's reason is masked", async () => {
  const tester = emv.tester();
  const { reason } = (
    await tester.api(`${tester.runPath}/skips`, { case: "ACS-02", reason: "4539578763621486 is locked" })
  ).json();
  expect([reason, (await tester.case("ACS-02")).reason]).toEqual(Array(2).fill("453957******1486 is locked"));
});

describe("a report says what a pass does not prove", () => {
  const notProved = async (tester, id) => (await tester.case(id)).notProved.join(" ");

  test("where no outcome was reported, in every format", async () => {
    const tester = emv.tester();
    await tester.enrol(NOT_ENROLLED);
    for (const format of ["text", "json", "junit"])
      expect((await tester.api(`${tester.runPath}?format=${format}`)).text).toContain("No outcome was reported");
    await tester.outcome({ pan: NOT_ENROLLED, decision: "authorize", eci: "06" });
    expect(await notProved(tester, "MPI-04")).toBe("");
  });

  test("where a later request was taken for a fallback", async () => {
    const tester = emv.tester();
    await postXml(`${tester.url}/PIT/DS-down/${tester.run}`, vereq(SUCCESS)).catch(() => {});
    await tester.enrol(SUCCESS);
    expect(await notProved(tester, "MPI-02")).toContain("next purchase with that card would look the same");
  });

  test("where the case is about the browser's return", async () => {
    const tester = emv.tester();
    await completePurchase(tester, "4012001039000050");
    expect(await notProved(tester, "XF-05")).toContain("does not see what the browser posts");
  });

  test("where a masked number cleared a failure", async () => {
    const tester = emv.tester();
    await tester.buy("4539578763621486", { acquirerBIN: undefined });
    await tester.buy("4539578763621486");
    expect(await notProved(tester, "UNLISTED")).toContain("may be another card");
  });

  test("where an outcome was matched by its card alone, or is shared by retries", async () => {
    const tester = emv.tester();
    for (const _ of [1, 2]) await tester.enrol(NOT_ENROLLED);
    await tester.outcome({ pan: NOT_ENROLLED, decision: "authorize", eci: "06" });
    expect(await notProved(tester, "MPI-04")).toContain("named no transaction id");
    const first = await tester.buy(30);
    await tester.buy(30);
    await first.decline();
    expect(await notProved(tester, "EMV-30")).toContain("share one outcome");
  });
});

test("an outcome that is right for one open purchase and wrong for another passes neither, and asks for an id", async () => {
  const tester = emv.tester();
  await tester.setScenarios({ id: "OWN", card: "4999000000000001", page: { dialog: "password" } });
  await tester.purchase("4999000000000001");
  const { acctID, acsUrl } = await tester.enrol("4999000000000001");
  const form = { PaReq: encode(pareq(acctID)), TermUrl: TERM_URL, MD: "" };
  await postForm(acsUrl, form);
  await postForm(`${tester.url}/PIT/ACS-cardholder?ref=${acctID}`, { ...form, step: "password", action: "cancel" });
  const { verdict, findings } = await tester.outcome({ pan: "4999000000000001", decision: "decline" });
  expect([verdict, ...summaryOf(findings)]).toEqual(["incomplete", "warning outcome.ambiguous Outcome.pan"]);
});
