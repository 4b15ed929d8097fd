import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { http, summaryOf } from "../support/client.js";
import { field, SUCCESS } from "../support/messages.js";
import { ownSimulator, useSimulator } from "../support/simulator.js";
import { storedTexts } from "../support/stored.js";
import { newFile, newFolder } from "../support/tools.js";

const dataDir = newFolder();
const simulator = useSimulator({ dataDir });
const NINETEEN = "4012010000000000009";
const form = (fields) => String(new URLSearchParams(fields));

/** A purchase that is ready for its authorization. */
async function bought(card = SUCCESS, at = simulator) {
  const tester = at.tester();
  const { pares, xid } = await tester.purchase(card);
  const post = (body, headers, tail = "") => http(`${at.acquirerUrl}/${tester.run}${tail}`, { body, headers });
  return { tester, post, pan: card, xid, cavv: field(pares, "cavv") };
}

const DIALECTS = {
  "flat JSON": ({ pan, cavv, xid }) =>
    JSON.stringify({ PAN: pan, Eci: 5, CAVV: cavv, XID: xid, japan: "1".repeat(16) }),
  "nested JSON, with an order number that looks like a card": ({ pan, cavv, xid }) =>
    JSON.stringify({
      order: { number: "2026000000000001" },
      payments: [
        { card: { number: pan }, threeDS: { eciFlag: "05", authenticationValue: cavv, xid, dsTransID: null } },
      ],
    }),
  "JSON in UTF-16, with the same card twice": ({ pan, cavv, xid }) =>
    Buffer.from(`\uFEFF${JSON.stringify({ source: { number: pan }, card: pan, eci: "05", cavv, xid })}`, "utf16le"),
  "a form with brackets and hex": ({ pan, cavv, xid }) =>
    form({
      "card[number]": pan.replace(/.{4}/g, "$& "),
      "3ds[eci]": "05",
      "3ds[cavv]": Buffer.from(cavv, "base64").toString("hex"),
      x_xid: xid,
    }),
  "SOAP, with an attribute, CDATA and character references": ({ pan, cavv, xid }) =>
    `<?xml version="1.0"?><s:Envelope xmlns:s="urn:s"><s:Body><Auth ECI="05"><Card><Number>${pan}</Number></Card>
    <CAVV><![CDATA[${cavv}]]></CAVV><XID>${xid.replace("=", "&#61;")}</XID></Auth></s:Body></s:Envelope>`,
  "XML in a form field": ({ pan, cavv, xid }) =>
    form({ xml: `<a><cardNumber>${pan}</cardNumber><eci>05</eci><cavv>${cavv}</cavv><xid>${xid}</xid></a>` }),
};

describe.concurrent("the gateway", () => {
  test.for(Object.keys(DIALECTS))("reads %s", async (name) => {
    const purchase = await bought();
    const { status, text } = await purchase.post(DIALECTS[name](purchase), {}, "/v1/payments");
    expect([status, text]).toEqual([200, expect.stringContaining("approved")]);
    expect(await purchase.tester.case("MPI-09")).toMatchObject({ verdict: "passed", outcomeChecked: true });
  });

  test("reads a multipart form, and every digit of a card that is a JSON number", async () => {
    const [one, { tester, post, cavv, xid }] = [await bought(), await bought(NINETEEN)];
    const body = new FormData();
    for (const name of ["pan", "cavv", "xid"]) body.set(name, one[name]);
    body.set("eci", "05");
    await fetch(`${simulator.acquirerUrl}/${one.tester.run}`, { method: "POST", body });
    await post(`{"pan": ${NINETEEN}, "eci": "05", "cavv": "${cavv}", "xid": "${xid}"}`);
    for (const each of [await one.tester.case("MPI-09"), await tester.case("MPI-11")])
      expect(each).toMatchObject({ verdict: "passed", outcomeChecked: true });
  });

  test("approves a wrong authorization as a gateway would, and fails its case", async () => {
    const { tester, post, pan, cavv, xid } = await bought();
    expect(
      (await post(JSON.stringify({ pan, cavv, xid, indicator: "05", amount: 1250, currency: 840 }))).json().approved,
    ).toBe(true);
    const { findings } = await tester.case("MPI-09");
    expect(summaryOf(findings)).toEqual(["error outcome.eci Outcome.eci", "warning acquirer.names Authorization.eci"]);
    expect(findings[1].message).toContain("pan, cavv, xid, indicator");
  });

  test.for([
    [
      "no card",
      '{"kort": {"nummer": "4012001037141112"}, "sum": 5}',
      "acquirer.no-card",
      /kort\.nummer, sum.*fields: \{ pan:/,
    ],
    ["two cards", `pan=${SUCCESS}&backup[cardNumber]=${NINETEEN}`, "acquirer.ambiguous", /pan, backup\.cardNumber/],
    ["one key twice", `{"pan": "${SUCCESS}", "eci": "07", "eci": "05"}`, "acquirer.ambiguous", /guess the ECI/],
    ["a claim for a card with no purchase", `pan=${NINETEEN}&eci=05`, "acquirer.no-purchase", /no VEReq or AReq/],
    ["broken JSON", '{"pan": ', "acquirer.unreadable", /line 1/],
    ["broken XML", "<a><pan></a>", "acquirer.unreadable", /line 1/],
    ["a DOCTYPE", '<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>', "acquirer.unreadable", /DOCTYPE/],
    ["nothing", "", "acquirer.unreadable", /empty/],
    ["deep JSON", "[".repeat(100_000), "acquirer.unreadable", /nested over 64/],
    ["deep XML", "<a>".repeat(500) + "</a>".repeat(500), "acquirer.unreadable", /nested over 64/],
    ["too many parts", `<a>${"<b/>".repeat(50_000)}</a>`, "acquirer.unreadable", /over 20000 parts/],
    ["too many bytes", "a=".padEnd(1_100_000, "b"), "limit.body", /over 1048576 bytes/],
  ])("refuses %s, and fails the run", async ([, body, rule, words]) => {
    const { tester, post } = await bought();
    const { status, json } = await post(body);
    expect([status, json().error]).toEqual([rule === "limit.body" ? 413 : 400, expect.stringMatching(words)]);
    expect(await tester.case("UNMATCHED")).toMatchObject({ verdict: "failed", findings: [{ rule }] });
    expect((await tester.case("MPI-09")).outcomeChecked).toBe(false);
  });

  test("stores no security code, key or real card, under whatever name", async () => {
    const real = "4556737586899855";
    const { tester, post } = await bought(real);
    const answers = [
      await post(
        `{"pan": "${real}", "cavv": "7391", "prüfziffer": "7391", "key": "s3cret"}`,
        { "x-login": "s3cret" },
        "?c=7391",
      ),
      await post(`<a><kort>${real}</kort><code>7391</code></a>`),
      await post(`{"cvv": "7391", "pan": "${real}"`),
      await post(`${real}|7391|name=x`),
    ];
    expect(answers.map(({ status }) => status)).toEqual([200, 400, 400, 400]);
    const { attempts } = (await tester.api(`${tester.runPath}/attempts`)).json();
    const logged = await Promise.all(attempts.map(async ({ id }) => (await tester.api(`/attempts/${id}`)).json()));
    const calls = logged.flatMap(({ exchanges }) => exchanges).filter(({ to }) => to === "Acquirer");
    expect(calls).toHaveLength(4);
    expect(JSON.stringify(calls)).toContain("prüfziffer");
    expect(JSON.stringify(calls)).not.toMatch(/(?<![\w:-])7391(?![\w-])|s3cret/);
    expect(storedTexts(dataDir).filter((text) => text.includes(real) || text.includes("s3cret"))).toHaveLength(0);
  });

  test("answers any body with 200 or 400", async () => {
    const purchase = await bought();
    const samples = Object.values(DIALECTS).map((write) => String(write(purchase)));
    const pieces = ["<", ">", "</", "{", "]", '"', "&", "=", "%", "\0", "\uD800", "<!--", "<![CDATA[", "&#0;", "<?"];
    const names = ["<__proto__>1</__proto__>", '<a constructor="1"/>', '"__proto__":{},', "<toString/>", "pan="];
    const edit = fc.tuple(fc.nat(400), fc.nat(12), fc.oneof(fc.constantFrom(...pieces, ...names), fc.string()));
    const edited = fc
      .tuple(fc.constantFrom(...samples), fc.array(edit, { maxLength: 3 }))
      .map(([text, edits]) =>
        edits.reduce((all, [at, cut, put]) => all.slice(0, at) + put + all.slice(at + cut), text),
      );
    const type = fc.constantFrom("text/xml", "text/plain", ";", "multipart/form-data; boundary=x");
    const body = fc.oneof({ arbitrary: edited, weight: 5 }, fc.uint8Array().map(Buffer.from));
    const property = fc.asyncProperty(body, type, async (sent, contentType) => {
      expect([200, 400]).toContain((await purchase.post(sent, { "content-type": contentType })).status);
    });
    await fc.assert(property, { seed: 15, numRuns: Number(process.env.FUZZ_RUNS ?? 250) });
  });
});

test("the scenario file says where the values are, and what to reply", async () => {
  const scenarios = newFile(`acquirer:
  fields: { pan: kort.nummer, eci: sli }
  reply: { status: 201, body: '{"ok": 1, "order": "{{ref}}"}' }`);
  const { tester, post, pan, cavv, xid } = await bought(SUCCESS, await ownSimulator({ scenarios }));
  const sent = { betaling: { Kort: { nummer: pan } }, pan: NINETEEN, sli: "05", cavv, xid, ref: 'a"b' };
  const { status, json } = await post(JSON.stringify(sent));
  expect([status, json()]).toEqual([201, { ok: 1, order: 'a"b' }]);
  expect(await tester.case("MPI-09")).toMatchObject({ verdict: "passed", outcomeChecked: true });
});
