import { randomUUID } from "node:crypto";
import { deflateSync, gunzipSync, gzipSync, inflateSync } from "node:zlib";
import fc from "fast-check";
import { expect, test } from "vitest";
import { Masker } from "../../dist/masking/masker.js";
import { SUCCESS } from "../support/messages.js";

const [CARD, MASKED] = ["4539578763621486", "453957******1486"];
const masker = (own) => new Masker((card) => card === SUCCESS, own);
const each = (text, write) => [...text].map((character) => write(character.charCodeAt(0))).join("");
const hex = (code) => code.toString(16).padStart(2, "0");

test.each([
  [`<Message id="${CARD}">`, `<Message id="${MASKED}">`],
  [`id="order-a${CARD}"`, `id="order-a${MASKED}"`],
  [`MD=%22${CARD}%22&a=100%${CARD}`, /^MD=%224539..\*{6}1486%22&a=100%453957\*{6}1486$/],
  ["MD=4539%205787%206362%201486", "MD=4539%2057**%20****%201486"],
  ["3782-822463-10005 6011.0009.9013.9424", "3782-82****-*0005 6011.00**.****.9424"],
  ["6205 5000 0000 0000 004", "6205 50** **** ***0 004"],
  ["8171999927660000 9792030000000000", "817199******0000 979203******0000"],
  ['{"acctNumber": "4539578763621480", "n": 1}', '{"acctNumber": "453957******1480", "n": 1}'],
  ["<pan>4539578763621480*</pan>", "<pan>453957******1480*</pan>"],
  ["<password>ab<cd</e>f</password><a/>", "<password>********</password><a/>"],
  ["<a><x:Pasword> ab<cd</Merchant>", "<a><x:Pasword>********</Merchant>"],
  ["<password><![CDATA[a]b]]></password>", "<password>********</password>"],
  ["&lt;password&gt;a&amp;lt;b&lt;/password&gt;", "&lt;password&gt;********&lt;/password&gt;"],
  ["https://me:p@ss<1@acs.example:8443/a?b=c@d", "https://me:********@acs.example:8443/a?b=c@d"],
  [
    "TermUrl=https%3A%2F%2Fme%3Apw%40shop%2F%3Fpwd%3Dx%26a",
    "TermUrl=https%3A%2F%2Fme%3A********%40shop%2F%3Fpwd%3D********%26a",
  ],
  ["step=password&newPassword=a%26b<c&card[cvc]=123", "step=password&newPassword=********&card[cvc]=********"],
  ['{"challengeDataEntry":"a\\"b","api_key" : "k"}', '{"challengeDataEntry":"********","api_key" : "********"}'],
  ['name="password"\r\n\r\nabc\r\n--', 'name="password"\r\n\r\n********\r\n--'],
  ["/runs?token=abc&run=1", "/runs?token=********&run=1"],
  ["PIT_TOKEN=abc\nSECRET_KEY=def\nprivateKey='ghi'", "PIT_TOKEN=********\nSECRET_KEY=********\nprivateKey='********'"],
  ['{"refresh_token":"abc","payTokenInd":true}', '{"refresh_token":"********","payTokenInd":true}'],
  ["paying with cvv: 123 and CVC = 4567", "paying with cvv: ******** and CVC = ********"],
  ["{ user: bob, password: hunter2, 'cvv': 123 }", "{ user: bob, password: ********, 'cvv': ******** }"],
  [
    "db:\n  password: correct horse\n  token: abc\nAPI key = k1",
    "db:\n  password: ********\n  token: ********\nAPI key = ********",
  ],
  ["pit report --token s3cret --run 1", "pit report --token ******** --run 1"],
  ["-H 'Authorization: Bearer a.b' -H 'X-Api-Key: k'", "-H 'Authorization: Bearer ********' -H 'X-Api-Key: ********'"],
])("%s is masked, and only once", (text, masked) => {
  const once = masker().text(text);
  if (typeof masked === "string") expect(once).toBe(masked);
  else expect(once).toMatch(masked);
  expect(masker().text(once)).toBe(once);
});

test.each([
  `<pan>${SUCCESS}</pan> %22${SUCCESS} <pan>0000000000001486</pan> pan=4012%200010%203714%201112`,
  `<merID>${CARD}</merID><begin>${CARD}</begin>{"startRange":"${CARD}"}`,
  `20261220150554 1797778800002 m3f${CARD}ab12cd34ef56ab`,
  "The certificate did not pass: it has expired. Unexpected token: x",
  '<pasword> is not defined here. Did you mean "password"?',
  "<password/><password></password><span>12345678901234</span> bypass=1 http://host:80?to=a@b",
])("%s stays as it is", (text) => expect(masker().text(text)).toBe(text));

test("random ids stay as they are", () => {
  const ids = fc.sample(fc.noBias(fc.uuid()), { seed: 1, numRuns: 10_000 });
  const text = ids.map((id) => `${id} m${id.replaceAll("-", "")}`).join('"');
  expect(masker().text(text) === text).toBe(true);
});

test("the attempt's own card is hidden inside a longer number, though it fails the Luhn check", () => {
  const own = masker("453957******1480");
  expect(own.text("2026453957876362148001, 45 39 57 87 63 62 14 80")).toBe(
    "2026453957******148001, 45 39 57 ** ** ** 14 80",
  );
  expect(own.identifier(`4539578763621480/${CARD}`)).toBe(`453957******1480/${CARD}`);
});

test("a card and a password are hidden under any three wrappings, and the rest still unwraps", () => {
  const bytes = (text) => Buffer.from(text, "base64");
  const wrapping = fc.constantFrom(
    [encodeURIComponent, decodeURIComponent],
    [(text) => each(text, (code) => `%${hex(code)}`), decodeURIComponent],
    [
      (text) => each(text, (code) => `&#${code};`),
      (text) => text.replace(/&#(\d+);/g, (_, n) => String.fromCharCode(n)),
    ],
    [(text) => each(text, (code) => `\\u00${hex(code)}`), (text) => JSON.parse(`"${text}"`)],
    [JSON.stringify, JSON.parse],
    [btoa, atob],
    [(text) => Buffer.from(text).toString("base64url"), (text) => String(bytes(text))],
    [(text) => deflateSync(text).toString("base64"), (text) => String(inflateSync(bytes(text)))],
    [(text) => gzipSync(text).toString("base64"), (text) => String(gunzipSync(bytes(text)))],
  );
  fc.assert(
    fc.property(fc.array(wrapping, { maxLength: 3 }), (wrappings) => {
      const wrapped = wrappings.reduce((text, [wrap]) => wrap(text), `card ${CARD}, <password>a<b</password>`);
      const unwrapped = wrappings.reduceRight((text, [, unwrap]) => unwrap(text), masker().text(wrapped));
      expect(unwrapped).toBe(`card ${MASKED}, <password>********</password>`);
    }),
    { seed: 10, numRuns: 600 },
  );
});

test("a body is masked in its own encoding, and under a byte-order mark that is wrong", () => {
  const wide = (text) => Buffer.from(`\uFEFF${text}`, "utf16le");
  expect(masker().bytes(wide(CARD))).toEqual(wide(MASKED));
  expect(
    masker()
      .bytes(Buffer.from(`\xff\xfe${CARD}`, "latin1"))
      .toString("latin1"),
  ).toBe(`\xff\xfe${MASKED}`);
  expect(String(gunzipSync(masker().bytes(gzipSync(CARD))))).toBe(MASKED);
  const clean = Buffer.from(randomUUID());
  expect(masker().bytes(clean)).toBe(clean);
});

test("every text of a finding is masked, and masking it again changes nothing", () => {
  const finding = {
    rule: "field.format",
    field: "Merchant.password",
    message: CARD,
    actual: "(abc)",
    expected: CARD,
    fix: CARD,
  };
  const once = masker().finding(finding);
  expect(once).toMatchObject({ message: MASKED, actual: "******** (5 characters)", expected: MASKED, fix: MASKED });
  expect(masker().finding(once)).toEqual(once);
});

test("the attempt's own card is hidden even in the shape of a UUID", () => {
  expect(masker(CARD).text("45395787-6362-1486-8abc-def012345678")).toBe("453957**-****-1486-8abc-def012345678");
});

test("secrets are hidden on both sides of the simulator's own text, and in a copy of it that was changed", () => {
  const own = "<Signature><SignatureValue>c2lnbmVk</SignatureValue></Signature>";
  const masker = new Masker(() => false);
  masker.skip(own);
  const around = (card, password) => `<name>${card}</name>${own}<password>${password}</password>`;
  expect(masker.text(around("4111111111111111", "hunter2"))).toBe(around("411111******1111", "********"));
  expect(masker.text(own.replace("c2lnbmVk", "4111111111111111"))).toContain("411111******1111");
});
