import { createPublicKey, generateKeyPairSync } from "node:crypto";
import { CompactEncrypt } from "jose";
import { expect, test } from "vitest";
import { faultFor } from "../../../dist/protocol/v2/erro.js";
import { decryptCReq, decryptCRes, encryptChallenge } from "../../../dist/protocol/v2/jose/challenge.js";
import { decryptDeviceData } from "../../../dist/protocol/v2/jose/device-data.js";
import { concatKdf, deriveKey, sharedSecret } from "../../../dist/protocol/v2/jose/keys.js";
import { summaryOf } from "../../support/client.js";
import { SDK_KEY } from "../../support/emv-samples.js";
import { CIPHERS, Sdk } from "../../support/sdk.js";
import { fromField, toField } from "../../support/three-ds-server.js";

const jwk = (x, y, d) => ({ kty: "EC", crv: "P-256", x, y, ...(d && { d }) });

// EMVCo's worked samples for the app channel.
const CHALLENGE = {
  own: jwk(
    "gI0GAILBdu7T53akrFmMyGcsF3n5dO7MmwNBHKW5SV0",
    "SLW_xSffzlPWrHEVI30DHM_4egVwt3NQqeUD7nMFpps",
    "0_NxaRPUMQoAJt50Gz8YiTr8gRTwyEaCumd-MToTmIo",
  ),
  peer: SDK_KEY,
  text: "A Dummy SDK Reference Number",
  z: "9E56D91D817135D372834283BF84269CFB316EA3DA806A48F6DAA7798CFE90C4",
  key: "4B57071C56A1393B613B05948621D2FAC5D37C30CBEF51D4642A8D1BB22A1C23",
};
const DEVICE_DATA = {
  own: jwk(
    "2_v-MuNZccqwM7PXlakW9oHLP5XyrjMG1UVS8OxYrgA",
    "rm1ktLmFIsP2R0YyJGXtsCbaTUesUK31Xc04tHJRolc",
    "rAZel3KoyQbPejeMRfKzwnqvZfX23fIKek4OKX-5Iu0",
  ),
  peer: jwk("C1PL42i6kmNkM61aupEAgLJ4gF1ZRzcV7lqo1TG0mL4", "cNToWLSdcFQKG--PGVEUQrIHP8w6TcRyj0pyFx4-ZMc"),
  text: "A000000802",
  z: "5C32BC13F8ECEB148ABAF2A6B9DD1F6891BB2A80AB09347C64068231A59E8CA2",
  key: "A79A1FD4598AAEDC6738B3412BE4958E82BA4A263483A2ABD478BEB547E41952",
};

test.each([CHALLENGE, DEVICE_DATA])("the key for $text is the published one", ({ own, peer, text, z, key }) => {
  expect(sharedSecret(own, peer).toString("hex").toUpperCase()).toBe(z);
  expect(deriveKey(own, peer, text).toString("hex").toUpperCase()).toBe(key);
});

const KEYS = { acsPrivateJwk: CHALLENGE.own, sdkPublicJwk: SDK_KEY, sdkReferenceNumber: CHALLENGE.text };
const [KEY, Z] = [CHALLENGE.key, CHALLENGE.z].map((hex) => Buffer.from(hex, "hex"));
const TEXT = '{"messageType":"CReq"}';

const encrypt = (header, key, text = TEXT) =>
  new CompactEncrypt(Buffer.from(text)).setProtectedHeader(header).encrypt(key);
const direct = (enc, key) => encrypt({ alg: "dir", enc }, enc === "A128GCM" ? key.subarray(0, 16) : key);
const withHeader = (jwe, changes) => jwe.replace(/^[^.]+/, (header) => toField({ ...fromField(header), ...changes }));

test.each(CIPHERS)("with %s each direction has its part of the key", async (enc) => {
  expect(await decryptCReq(await direct(enc, KEY), KEYS)).toEqual({ text: TEXT, enc, findings: [] });
  const cres = await encryptChallenge(TEXT, { key: KEY, enc, kid: "id", sender: "acs", counter: 5 });
  expect(await decryptCRes(cres, KEY)).toEqual({ text: TEXT, findings: [] });
  if (enc === "A128GCM")
    expect(Buffer.from(cres.split(".")[2], "base64url").toString("hex")).toBe(`${"ff".repeat(11)}05`);
});

const publicKeyOf = ({ x, y }) => createPublicKey({ key: jwk(x, y), format: "jwk" });
const MISTAKES = [
  ["jwe.library-kdf", (enc) => encrypt({ alg: "ECDH-ES", enc }, publicKeyOf(CHALLENGE.own))],
  [
    "jwe.library-kdf",
    (enc) => direct(enc, concatKdf(Z, { algorithm: enc, partyV: CHALLENGE.text, bits: enc === "A128GCM" ? 128 : 256 })),
  ],
  ["jwe.directory-server-id", (enc) => direct(enc, concatKdf(Z, { partyV: "A000000003" }))],
  ["jwe.halves-swapped", (enc) => direct(enc, Buffer.concat([KEY.subarray(16), KEY.subarray(0, 16)]))],
  ["jwe.no-party", (enc) => direct(enc, concatKdf(Z, {}))],
  ["jwe.no-kdf", (enc) => direct(enc, Z)],
];

test.each(CIPHERS.flatMap((enc) => MISTAKES.map(([rule, make]) => [rule, enc, make])))(
  "the mistake %s is named with %s, and still gets Erro 302",
  async (rule, enc, make) => {
    const { text, findings } = await decryptCReq(await make(enc), KEYS);
    expect([text, findings[0].rule, faultFor(findings).code]).toEqual([TEXT, rule, "302"]);
  },
);

test.each([
  ["is compressed", (jwe) => withHeader(jwe, { zip: "DEF" })],
  ["enc is not one", (jwe) => withHeader(jwe, { enc: "A256GCM" })],
  ["alg is not one", (jwe) => withHeader(jwe, { alg: "PBES2-HS256+A128KW", p2c: 2 ** 31 })],
  ["over 131072 characters", () => encrypt({ alg: "dir", enc: "A128CBC-HS256" }, KEY, " ".repeat(100_000))],
  ["not in compact form", (jwe) => `${jwe}==`],
  ["an IV of 3 bytes", (jwe) => jwe.replace(/\.\.[^.]+/, "..AAAA")],
  ["changed on the way", (jwe) => withHeader(jwe, { kid: "another" })],
])("Erro 302 says: %s", async (cause, change) => {
  const { text, findings } = await decryptCReq(await change(await direct("A128CBC-HS256", KEY)), KEYS);
  expect([text, faultFor(findings)]).toEqual([undefined, { code: "302", detail: expect.stringContaining(cause) }]);
});

const [rsa, ec] = [
  generateKeyPairSync("rsa", { modulusLength: 2048 }),
  generateKeyPairSync("ec", { namedCurve: "P-256" }),
];
const open = (jwe, version = "2.2.0") => decryptDeviceData(jwe, { rsa: rsa.privateKey, ec: ec.privateKey }, version);
const deviceData = (dsKey, enc, data) =>
  new Sdk({ rsa: rsa.publicKey, ec: ec.publicKey }, { enc, dsKey }).deviceData(data);

test.each(
  CIPHERS.flatMap((enc) => [
    ["rsa", enc],
    ["ec", enc],
  ]),
)("device data for the %s key in %s opens, unless it was changed", async (dsKey, enc) => {
  const jwe = deviceData(dsKey, enc, { DV: "1.6" });
  expect(await open(jwe, "2.3.1")).toEqual({
    text: '{"DV":"1.6"}',
    findings: [],
    directoryServerId: dsKey === "ec" ? "A000000003" : undefined,
  });
  expect(summaryOf((await open(withHeader(jwe, { kid: "another" }))).findings)).toEqual([
    "error jwe.undecryptable sdkEncData",
  ]);
});

test("device data is refused with its cause", async () => {
  const rulesOf = async (jwe, version) => (await open(jwe, version)).findings.map(({ rule }) => rule);
  const [enc, data] = ["A128GCM", '{"DV":"1.6"}'];
  expect(await rulesOf(withHeader(deviceData("ec", enc), { epk: { ...SDK_KEY, y: SDK_KEY.x } }))).toEqual(["jwe.epk"]);
  expect(await rulesOf(await encrypt({ alg: "ECDH-ES", enc }, ec.publicKey, data))).toEqual(["jwe.library-kdf"]);
  expect(await rulesOf(await encrypt({ alg: "RSA-OAEP", enc }, rsa.publicKey, data))).toEqual(["jwe.header"]);
  expect(await rulesOf(deviceData("rsa", enc, { DD: {} }))).toEqual(["device-data.content"]);
  expect(await rulesOf(await encrypt({ alg: "RSA-OAEP-256", enc }, rsa.publicKey, data), "2.3.1")).toEqual([
    "device-data.no-kid",
  ]);
});

test.each(["A000000004", "A000000025", "A000000152", "A000000324", "A000000042", "A000000065", "A000000999"])(
  "device data opens with the directory server id %s just if it is a scheme's",
  async (id) => {
    const key = deriveKey(CHALLENGE.own, ec.publicKey.export({ format: "jwk" }), id);
    const header = { alg: "dir", enc: "A128CBC-HS256", epk: jwk(CHALLENGE.own.x, CHALLENGE.own.y) };
    const { findings } = await open(await encrypt(header, key, '{"DV":"1.6"}'));
    expect(findings.map(({ rule }) => rule)).toEqual(id === "A000000999" ? ["jwe.undecryptable"] : []);
  },
);

test("device data may say dir beside its epk", async () => {
  const key = deriveKey(CHALLENGE.own, ec.publicKey.export({ format: "jwk" }), "A000000003");
  const header = { alg: "dir", enc: "A128CBC-HS256", epk: jwk(CHALLENGE.own.x, CHALLENGE.own.y) };
  expect((await open(await encrypt(header, key, '{"DV":"1.6"}'))).findings).toEqual([]);
});
