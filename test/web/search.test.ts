import { randomBytes } from "node:crypto";
import { beforeAll, expect, test } from "vitest";
import { http } from "../support/client.js";
import { NOT_ENROLLED, SUCCESS } from "../support/messages.js";
import { useSimulator } from "../support/simulator.js";
import { areqFor, cardOf, EmvTester } from "../support/three-ds-server.js";

const pit = useSimulator();
const search = async (query) => (await http(`${pit.url}/search?${new URLSearchParams(query)}`)).text;
const casesOn = (page) => [...page.matchAll(/<strong>([A-Z]+-\d+)</g)].map(([, id]) => id);
const xid = Buffer.from("order-00000000004711");
const areq = areqFor(cardOf(10), { merchantName: "Müller Straße", acquirerMerchantID: "Shop-7" });
let purchase;

beforeAll(async () => {
  await pit.tester("Nightly").purchase(SUCCESS, { Purchase: { xid: xid.toString("base64") } });
  await new EmvTester(pit.url).post({ ...areq, threeDSServerURL: pit.url });
  purchase = await pit.tester("Nightly").attempt("MPI-09");
});

test.each([
  ["a UUID in upper case", () => ({ id: areq.threeDSServerTransID.toUpperCase() }), "EMV-10"],
  ["a name in upper case", () => ({ merchant: "MÜLLER STRASSE" }), "EMV-10"],
  ["a name with its accent apart", () => ({ merchant: "Mu\u0308ller" }), "EMV-10"],
  ["a merchant's id in another letter case", () => ({ merchant: "SHOP-7" }), "EMV-10"],
  ["a run in another letter case", () => ({ run: "nightly" }), "MPI-09"],
  ["an attempt's id in upper case", () => ({ id: purchase.id.toUpperCase() }), "MPI-09"],
  ["an xid in hex", () => ({ id: xid.toString("hex").toUpperCase() }), "MPI-09"],
  ["an xid as text", () => ({ xid: xid.toString() }), "MPI-09"],
  ["an xid with no padding", () => ({ id: xid.toString("base64").slice(0, -1) }), "MPI-09"],
  ["an xid from a URL", () => ({ id: encodeURIComponent(xid.toString("base64")) }), "MPI-09"],
])("a search finds %s", async (_, query, id) => {
  expect(casesOn(await search(query()))).toEqual([id]);
});

test("From and To include the purchase's own second, minute and day, and no other", async () => {
  for (const [length, span] of [
    [19, 1000],
    [16, 60_000],
    [10, 86_400_000],
  ]) {
    const around = (shift) => {
      const time = new Date(Date.parse(purchase.startedAt) + shift).toISOString().slice(0, length);
      return search({ run: "Nightly", from: time, to: time }).then(casesOn);
    };
    expect([await around(-span), await around(0), await around(span)]).toEqual([[], ["MPI-09"], []]);
  }
  expect(casesOn(await search({ id: randomBytes(20).toString("hex") }))).toEqual([]);
});

test("a search counts, shows each row's id, and leads back by one page and to its run", async () => {
  expect(await search({ run: "Nightly" })).toMatch(/>Run Nightly<.*>1 attempt<.*>b3JkZXItMDAwMDAwMDAwMDQ3MTE=</s);
  const tester = pit.tester();
  await Promise.all(Array.from({ length: 103 }, () => tester.enrol(NOT_ENROLLED)));
  const press = (page, name) => search(new RegExp(`search\\?([^"]*)">${name}<`).exec(page)[1].replaceAll("&amp;", "&"));
  const first = await search({ run: tester.run });
  const second = await press(first, "Older");
  const third = await press(second, "Older");
  expect(third).toMatch(/>103 attempts<.*page 3/);
  expect(casesOn(third)).toHaveLength(3);
  expect([await press(third, "Newer"), await press(second, "Newer")]).toEqual([second, first]);
});
