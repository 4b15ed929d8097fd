import { createDecipheriv } from "node:crypto";
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { ALL_CHECKS } from "../../../dist/demo/v2/enabled-checks.js";
import { ApiClient } from "../../../dist/http/api-client.js";
import { playDemo } from "../../../dist/testers/merchant/demo-merchant.js";
import { FULL, sample } from "../../support/full.js";
import { useSimulator } from "../../support/simulator.js";

const pit = useSimulator();
// Many merchants share this process, so an answer may be slow.
const PATIENT = { ...ALL_CHECKS, timerSeconds: 60 };
const ids = (...numbers) => numbers.map((number) => `EMV-${String(number).padStart(2, "0")}`);
const skipping = (name, ...caught) => [
  name,
  { checks: ALL_CHECKS.checks.filter((check) => check !== name) },
  ids(...caught),
];

/** GCM is counter mode with a tag, so it can be decrypted with no look at the tag. */
async function decryptBlindly(jwe, key) {
  const [, , iv, text] = jwe.split(".").map((part) => Buffer.from(part, "base64url"));
  const decipher = createDecipheriv("aes-128-ctr", key.subarray(16), Buffer.concat([iv, Buffer.of(0, 0, 0, 2)]));
  return { text: decipher.update(text).toString(), findings: [] };
}

const SERVERS = [
  skipping("required fields", 35, 37, 39, 53),
  skipping("field formats", 4, 42, 43),
  skipping("key given twice", 41),
  skipping("critical extension", 38),
  skipping("transaction ids", 36, 52),
  skipping("messageVersion", 40),
  skipping("versions of the card's range", 18),
  skipping("3DS Method", 15, 16, 25),
  skipping("Method's notification", 16),
  skipping("result from the RReq alone", 50, 51, 52, 53, 54),
  skipping("first RReq alone", 54),
  skipping("repeated CRes", 27),
  [
    "both transaction ids and result from the RReq alone",
    { checks: ALL_CHECKS.checks.filter((check) => !/^(transaction ids|result from)/.test(check)) },
    ids(36, 50, 51, 52, 53, 54, 55),
  ],
];

const SDKS = [
  skipping("signature", 76),
  skipping("chain", 77),
  skipping("own sdkEphemPubKey", 78),
  skipping("CRes counter", 79),
  ["CRes tag", { decryptCRes: decryptBlindly }, ids(80)],
];

const extra = (name, ...caught) => [
  name,
  skipping(name)[1],
  caught.map((number) => `EX-${String(number).padStart(2, "0")}`),
];

const EXTRAS = [
  extra("schemes' required data", 9),
  extra("challenge indicator", 1, 2, 6),
  extra("recurring indicator", 3),
  extra("ECI as given", 2, 3),
  extra("value of an exemption", 1, 2),
  extra("dsTransID in the authorization", 4),
  extra("whole acsURL", 8),
  extra("required fields", 20),
  extra("links in acsHTML", 21),
  extra("threeDSRequestorAppURL", 22),
];

async function failedCases(plans, enabled) {
  const tester = pit.tester();
  // These two cost time, and no check bears on them.
  const cases = (await tester.api(`/cases?plan=${plans}`))
    .json()
    .cases.filter(({ id, emv }) => emv && !ids(3, 31).includes(id));
  await playDemo(
    { api: new ApiClient({ url: pit.url }), run: tester.run, enabled: { ...PATIENT, ...enabled } },
    cases,
    () => {},
  );
  const report = await tester.report(`wait=${cases.map(({ id }) => id)}&waitSeconds=60`);
  const played = report.cases.filter(({ id }) => cases.some((each) => each.id === id));
  return played
    .filter(({ verdict }) => verdict !== "passed")
    .map(({ id, verdict }) => (verdict === "failed" ? id : `${id} ${verdict}`));
}

const ROWS = [...SERVERS.map((row) => [...row, "emv,emv-3ri"]), ...SDKS.map((row) => [...row, "emv-app"])];

test.concurrent.for(sample(ROWS, "required fields", "result from the RReq alone", "chain"))(
  "a merchant without its check of %s fails the cases meant for it, and no other that it plays",
  async ([, enabled, caught, plans], { expect }) => {
    expect(await failedCases(plans, enabled)).toEqual(caught);
  },
);

test.concurrent.for(EXTRAS)(
  "in the plan emv-extra, a merchant without its %s fails the cases meant for it, and no other",
  async ([, enabled, caught], { expect }) => {
    expect(await failedCases("emv-extra", enabled)).toEqual(caught);
  },
);

test.runIf(FULL)("a merchant without all that is new in emv-extra still passes the older plans", async () => {
  // EMV-17 needs the indicator too, and older cases the required fields.
  const isNew = (check) => EXTRAS.some(([name]) => name === check) && !/^(challenge ind|required f)/.test(check);
  const checks = ALL_CHECKS.checks.filter((check) => !isNew(check));
  expect(await failedCases("emv,emv-3ri,emv-app", { checks })).toEqual([]);
});

test("the docs show this table, and it has every check", () => {
  const docs = readFileSync("docs/emv-checks.md", "utf8");
  const rows = [...SERVERS, ...SDKS, ...EXTRAS];
  for (const [name, , caught] of rows) expect(docs).toContain(`| ${name} | ${caught.join(", ")} |`);
  expect(rows.map(([name]) => name)).toEqual(expect.arrayContaining(ALL_CHECKS.checks));
});
