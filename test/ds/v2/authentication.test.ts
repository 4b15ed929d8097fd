import { randomUUID } from "node:crypto";
import { connect } from "node:net";
import { describe, expect, test } from "vitest";
import { summaryOf } from "../../support/client.js";
import { until, useEmv } from "../../support/emv.js";
import { field } from "../../support/messages.js";
import { areqFor, cardOf, erroAbout, REQUESTOR_INITIATED, VERSIONS } from "../../support/three-ds-server.js";

const emv = useEmv();
const PASSED = ["passed"];

describe.concurrent.each(VERSIONS)("in %s", (messageVersion) => {
  test.each([
    [10, { transStatus: "Y", eci: "05" }, "authorize"],
    [11, { transStatus: "A", eci: "06" }, "authorize"],
    [12, { transStatus: "N", transStatusReason: "01" }, "decline"],
    [13, { transStatus: "U", transStatusReason: messageVersion === "2.1.0" ? "08" : "22" }, "decline"],
    [14, { transStatus: "R", transStatusReason: "11" }, "decline"],

    [19, { transStatus: "Y", messageExtension: [{ criticalityIndicator: false }] }, "authorize"],
    [30, { messageType: "Erro", errorCode: "403", errorComponent: "D" }, "decline"],
  ])("EMV-%i answers as the plan says", async (number, expected, decision) => {
    const purchase = await emv.tester().buy(number, { messageVersion });
    expect(purchase.ares).toMatchObject({
      messageVersion,
      threeDSServerTransID: purchase.areq.threeDSServerTransID,
      ...expected,
    });
    expect(await purchase[decision]()).toMatchObject({ case: `EMV-${number}`, verdict: "passed", findings: [] });
  });

  test.each([
    [35, "201", ({ ares }) => ares.transStatus === "Y" && !ares.authenticationValue],
    [36, "301", ({ ares, areq }) => ares.threeDSServerTransID !== areq.threeDSServerTransID],
    [37, "201", ({ ares }) => !ares.dsTransID],
    [38, "202", ({ ares }) => ares.messageExtension[0].criticalityIndicator],
    [40, "102", ({ ares }) => ares.messageVersion !== messageVersion],
    [41, "204", ({ response }) => response.text.includes('"transStatus":"N","transStatus":"Y"')],
    [42, "203", ({ ares }) => ares.transStatus === "X"],
  ])("EMV-%i is incomplete until Erro %s comes", async (number, code, hasFault) => {
    const purchase = await emv.tester().buy(number, { messageVersion });
    expect(hasFault(purchase)).toBe(true);
    expect(await purchase.decline()).toMatchObject({ verdict: "incomplete", findings: [] });
    expect(await purchase.erro(code)).toMatchObject({ status: 200, text: "" });
    expect(await purchase.standing()).toEqual(PASSED);
  });
});

describe.concurrent("an Erro from the 3DS Server", () => {
  test.each([
    ["with another code is a warning", 35, "203", ["passed", "warning erro.other-code errorCode"]],
    ["about a sound ARes fails the case", 19, "203", ["failed", "error erro.unprovoked errorCode"]],
    ["about an Erro is a warning", 30, "403", ["passed", "warning erro.about-erro errorCode"]],
    ["about half an ARes is welcome", 34, "101", PASSED],
    ["for a timer leaves the case to be played again", 10, "402", ["incomplete", "warning erro.timed-out errorCode"]],
  ])("%s", async (_, number, code, standing) => {
    const purchase = await emv.tester().buy(number);
    await purchase.erro(code);
    expect(await purchase.standing()).toEqual(standing);
  });

  test("must itself be valid", async () => {
    const purchase = await emv.tester().buy(35);
    await purchase.erro("201", { errorDetail: undefined });
    expect(await purchase.standing()).toEqual(["failed", "error field.missing errorDetail"]);
  });

  test("counts for its own purchase alone, under either id", async () => {
    const tester = emv.tester();
    const [first, second] = [await tester.buy(36), await tester.buy(36)];
    await tester.post(erroAbout(first.ares, "301", { dsTransID: undefined, acsTransID: undefined }));
    await tester.post(erroAbout({ messageVersion: "2.2.0" }, "301", { errorMessageType: "ARes" }));
    expect([await first.standing(), await second.standing()]).toEqual([PASSED, ["incomplete"]]);
    expect(summaryOf((await tester.case("UNMATCHED")).findings)).toContain(
      "warning erro.unmatched threeDSServerTransID",
    );
  });

  test.each([39, 43])("about the C of EMV-%i is followed by its RReq", async (number) => {
    const purchase = await emv.tester().buy(number, { onRreq: (rreq) => erroAbout(rreq, "301") });
    expect(purchase.ares.acsURL).toBe(number === 39 ? undefined : "javascript:void(0)");
    await purchase.erro(number === 39 ? "201" : "203");
    await until(async () => expect(await purchase.standing()).toEqual(PASSED));
    expect(purchase.rreqs).toMatchObject([{ transStatus: "U", challengeCancel: "06" }]);
  });
});

describe.concurrent("a DS that fails", () => {
  test("resets the connection, and takes the same AReq again as a retry", async () => {
    const tester = emv.tester();
    const purchase = await tester.buy(32);
    expect(purchase.failure.code).toBe("ECONNRESET");
    await expect(tester.post(purchase.areq)).rejects.toThrow();
    await purchase.outcome({ decision: "authorize", eci: "07" });
    expect(await tester.case("EMV-32")).toMatchObject({ verdict: "passed", findings: [], attemptsWithoutOutcome: 0 });
  });

  test("gives HTTP 503, or half an ARes whose proof must not be used", async () => {
    expect((await emv.tester().buy(33)).response.status).toBe(503);
    const purchase = await emv.tester().buy(34);
    const [, authenticationValue] = /"authenticationValue":"([^"]+)"/.exec(purchase.response.text);
    await purchase.outcome({ decision: "authorize", eci: "05", authenticationValue });
    expect(await purchase.standing()).toEqual(["failed", "error outcome.eci Outcome.eci"]);
  });

  test("stays silent until the 3DS Server hangs up, or reports its outcome", async () => {
    for (const hangsUp of [true, false]) {
      const [tester, socket] = [emv.tester(), connect(new URL(emv.simulator.url).port, "127.0.0.1")];
      const buying = tester.buy(31, { options: { agent: undefined, createConnection: () => socket } });
      await until(async () => expect((await tester.case("EMV-31")).verdict).toBe("incomplete"));
      if (hangsUp) socket.resetAndDestroy();
      else await tester.outcome({ pan: cardOf(31), decision: "decline" });
      await until(async () => expect((await tester.case("EMV-31")).verdict).toBe("passed"));
      socket.destroy();
      expect((await buying).response).toBeUndefined();
    }
  });

  test("answers late where a scenario says so", async () => {
    const purchase = await emv.tester().buyWith({ ares: { delaySeconds: 0.2 } });
    expect(await purchase.authorize()).toMatchObject({ verdict: "passed" });
  });
});

describe.concurrent("what a case needs", () => {
  test.each([
    [60, {}, "deviceChannel"],
    [61, {}, "messageCategory"],
    [62, {}, "threeDSRequestorDecReqInd"],
    [62, { messageVersion: "2.1.0" }, "messageVersion"],
    [70, {}, "deviceChannel"],
    [15, REQUESTOR_INITIATED, "deviceChannel"],
    [20, REQUESTOR_INITIATED, "deviceChannel"],
    [20, { threeDSRequestorChallengeInd: "06" }, "threeDSRequestorChallengeInd"],
    [10, { deviceChannel: "80" }, "deviceChannel"],
  ])("EMV-%i with %j fails, and names %s", async (number, changes, field) => {
    const purchase = await emv.tester().buy(number, changes);
    expect(purchase.ares.transStatus).toBe("N");
    expect(await purchase.standing()).toEqual(expect.arrayContaining(["failed", `error case.needs ${field}`]));
  });

  test("3RI, non-payment and an exemption pass", async () => {
    const tester = emv.tester();
    expect(await (await tester.buy(60, REQUESTOR_INITIATED)).authorize()).toMatchObject({ verdict: "passed" });
    await tester.buy(61, { messageCategory: "02", threeDSRequestorAuthenticationInd: "04" });
    expect(await tester.case("EMV-61")).toMatchObject({ verdict: "passed", hasOutcome: false });
    const exempt = await tester.buy(17, { threeDSRequestorChallengeInd: "05" });
    expect(exempt.ares).toMatchObject({ transStatus: "I", eci: "07" });
    expect(await exempt.authorize()).toMatchObject({ verdict: "passed" });
  });

  test("EMV-18 takes 2.1.0 alone", async () => {
    const tester = emv.tester();
    const tooNew = await tester.buy(18);
    expect(tooNew.ares).toMatchObject({ errorCode: "102", errorDetail: "2.1.0" });
    expect(await tooNew.standing()).toEqual(["failed", "error version.unsupported messageVersion"]);
    expect(await (await tester.buy(18, { messageVersion: "2.1.0" })).authorize()).toMatchObject({ verdict: "passed" });
  });

  test.each([90, 91])("EMV-%i is one attempt in both protocols", async (number) => {
    const tester = emv.tester();
    const purchase = await tester.buy(number);
    const { xid, pares } = await tester.purchase(cardOf(number));
    await tester.outcome({ pan: cardOf(number), decision: "authorize", eci: "05", xid, cavv: field(pares, "cavv") });
    const { exchanges, verdict } = await purchase.attempt();
    expect([verdict, ...exchanges.map(({ request }) => request.name)]).toEqual([
      "passed",
      "AReq",
      "VEReq",
      "PAReq",
      "PATransReq",
      "Outcome: authorize",
    ]);
  });

  test("a card of the fallback gets U, and no outcome passes before 1.0.2", async () => {
    const purchase = await emv.tester().buy(91);
    expect(purchase.ares).toMatchObject({ transStatus: "U", transStatusReason: "13" });
    expect(await purchase.standing()).toEqual(["incomplete"]);
    expect(summaryOf((await purchase.decline()).findings)).toEqual(["error outcome.no-fallback Outcome.decision"]);
  });
});

describe.concurrent("threeDSCompInd", () => {
  const wrong = (rule) => ["failed", `error method.${rule} threeDSCompInd`];

  test.each([
    [15, true, "Y", PASSED],
    [15, true, "U", wrong("untrue")],
    [15, false, "Y", wrong("untrue")],
    [15, false, "N", wrong("skipped")],
    [16, true, "N", PASSED],
    [16, true, "Y", wrong("untrue")],
    [16, false, "N", wrong("skipped")],
    [10, false, "Y", wrong("untrue")],
    [10, false, "N", ["passed", "warning method.needless threeDSCompInd"]],
  ])("of EMV-%i, Method run: %s, saying %s", async (number, runs, threeDSCompInd, standing) => {
    const tester = emv.tester();
    const threeDSServerTransID = randomUUID();
    if (runs) await tester.method(cardOf(number), threeDSServerTransID);
    expect(await (await tester.buy(number, { threeDSServerTransID, threeDSCompInd })).standing()).toEqual(standing);
    expect((await tester.case(`EMV-${number}`)).attempts).toBe(1);
  });

  test("N after a notification never passes", async () => {
    const tester = emv.tester();
    const { threeDSServerTransID } = await tester.method(cardOf(15));
    const [verdict] = await (await tester.buy(15, { threeDSServerTransID, threeDSCompInd: "N" })).standing();
    expect(verdict).not.toBe("passed");
  });

  test("another purchase's Method does not count, unless 2.3.1 names it", async () => {
    const tester = emv.tester();
    const { threeDSServerTransID } = await tester.method(cardOf(15));
    expect(await (await tester.buy(15, { threeDSCompInd: "Y" })).standing()).toEqual(wrong("untrue"));
    expect(await (await tester.buy(15, { threeDSCompInd: "Y", threeDSServerTransID })).standing()).toEqual(PASSED);
    const reuse = { messageVersion: "2.3.1", threeDSCompInd: "Y", threeDSMethodId: threeDSServerTransID };
    expect(await (await tester.buy(15, reuse)).standing()).toEqual(PASSED);
  });

  test("a Method at the cached URL of another run counts", async () => {
    const { threeDSServerTransID } = await emv.tester().method(cardOf(15));
    expect(await (await emv.tester().buy(15, { threeDSCompInd: "Y", threeDSServerTransID })).standing()).toEqual(
      PASSED,
    );
  });
});

describe.concurrent("cards and bad input", () => {
  test.each([
    ["5200000000001005", "EMV-10", "02", /^k[\w+/]{27}$/],
    ["4000000000002719", "EMV-11", "06", /^[\w+/]{27}=$/],
    ["340000000002708", "EMV-10", "05", /=$/],
    ["4111111111111111", "UNLISTED", "05", /=$/],
  ])("%s plays %s with ECI %s", async (card, id, eci, authenticationValue) => {
    const purchase = await emv.tester().buy(card);
    expect(purchase.ares).toMatchObject({ eci, authenticationValue: expect.stringMatching(authenticationValue) });
    expect(await purchase.authorize()).toMatchObject({
      case: id,
      verdict: "passed",
      cavvResult: expect.stringMatching(/[23]/),
    });
    expect(JSON.stringify(await purchase.attempt()).includes(card)).toBe(id !== "UNLISTED");
  });

  test("an unlisted card that fails the Luhn check gets N", async () => {
    expect((await emv.tester().buy("4111111111111112")).ares).toMatchObject({
      transStatus: "N",
      transStatusReason: "06",
    });
  });

  const sound = JSON.stringify(areqFor(cardOf(10), { threeDSServerURL: "https://shop.example/results" }));

  test.each([
    ["a number for a string", sound.replace('"1999"', "1999"), "203", "EMV-10"],
    ["a card as a number", sound.replace(`"${cardOf(10)}"`, cardOf(10)), "203", "EMV-10"],
    ["a missing brace", sound.slice(0, -1), "101", "EMV-10"],
    ["another version", sound.replace("2.2.0", "2.0.0"), "102", "EMV-10"],
    ["no card", sound.replace("acctNumber", "acctNum"), "201", "UNMATCHED"],
    ["nothing", "", "101", "UNMATCHED"],
    ["deep nesting", "[".repeat(100_000), "101", "UNMATCHED"],
    ["two megabytes", `{"a":"${"x".repeat(2 ** 21)}"}`, "101", "UNMATCHED"],
  ])("%s gets an Erro, and is filed", async (_, body, errorCode, id) => {
    const tester = emv.tester();
    const response = await tester.post(body);
    expect([response.status, response.json()]).toMatchObject([200, { messageType: "Erro", errorCode }]);
    expect((await tester.case(id)).verdict).toBe("failed");
  });
});
