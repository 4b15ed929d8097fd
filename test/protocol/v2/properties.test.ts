import fc from "fast-check";
import { expect, test } from "vitest";
import { inspectAny } from "../../../dist/inspect/inspect.js";
import { Masker } from "../../../dist/masking/masker.js";
import { parseForm } from "../../../dist/protocol/form.js";
import { buildErro, faultFor } from "../../../dist/protocol/v2/erro.js";
import { readField, readMethodData, readSessionData } from "../../../dist/protocol/v2/form.js";
import { decryptCReq } from "../../../dist/protocol/v2/jose/challenge.js";
import { newEphemeralKey } from "../../../dist/protocol/v2/jose/keys.js";
import { parseJson } from "../../../dist/protocol/v2/json/parse.js";
import { MESSAGE_TYPES } from "../../../dist/protocol/v2/message.js";
import { V2 } from "../../../dist/protocol/v2/protocol.js";
import { readMessage } from "../../../dist/protocol/v2/read.js";
import { SAMPLES, SDK_KEY } from "../../support/emv-samples.js";
import { toField } from "../../support/three-ds-server.js";

const runs = (numRuns) => ({ seed: 2310, numRuns });
const transaction = { deviceChannel: "02", messageCategory: "01" };
const read = (text) => readMessage(text, { types: MESSAGE_TYPES, transaction });
const nameOf = (path) =>
  path
    .map((step) => (typeof step === "number" ? `[${step}]` : `.${step}`))
    .join("")
    .slice(1);

/** The message's JSON, with what `write` gives in place of one `"name":value`. */
function rewritten(message, path, write) {
  const copy = structuredClone(message);
  const parent = path.slice(0, -1).reduce((inner, step) => inner[step], copy);
  const name = path.at(-1);
  const written = write(name, parent[name]);
  parent[name] = written === undefined ? undefined : "MARK";
  return JSON.stringify(copy).replace(`"${name}":"MARK"`, () => written);
}

const pair = (name, value) => `"${name}":${JSON.stringify(value)}`;
const isText = (_field, value) => typeof value === "string";
const absent = ({ isRequired }) => (isRequired ? "201" : "203");
const CODE_LISTS = /^(deviceChannel|chAccAgeInd|challengeWindowSize|resultsStatus|transStatusReason|threeRIInd)$/;

const CHANGES = [
  { name: "left out", fits: ({ isRequired }) => isRequired, write: () => undefined, code: () => "201" },
  {
    name: "misspelt",
    fits: ({ isRequired }) => isRequired,
    write: (name, value) => pair(name.toUpperCase(), value),
    code: () => "201",
  },
  { name: "null", write: (name) => pair(name, null), code: absent },
  { name: "empty", write: (name) => pair(name, ""), code: absent },
  { name: "a number", write: (name) => pair(name, 1), code: () => "203" },
  { name: "in an array", write: (name, value) => pair(name, [value]), fits: isText, code: () => "203" },
  {
    name: "as a string",
    write: (name, value) => pair(name, JSON.stringify(value)),
    fits: (field, value) => !isText(field, value),
    code: () => "203",
  },
  {
    name: "too long",
    write: (name, value) => pair(name, value.padEnd(64_001, "0")),
    fits: isText,
    code: ({ path }) => (path[0] === "messageVersion" ? "102" : "203"),
  },
  { name: "twice", write: (name, value) => `${pair(name, value)},${pair(name, value)}`, code: () => "204" },
  {
    name: "no ISO code",
    write: (name) => pair(name, "001"),
    fits: ({ path }) => /(Currency|Country(Code)?)$/.test(path.at(-1)),
    code: () => "304",
  },
  {
    name: "a reserved code",
    write: (name) => pair(name, "79"),
    fits: ({ path }) => CODE_LISTS.test(path.at(-1)),
    code: (_field, version) => (version === "2.3.1" ? "207" : "203"),
  },
];

const TRIALS = SAMPLES.flatMap(({ name, version, message, fields }) =>
  fields
    .filter(({ path }) => path[0] !== "messageType")
    .flatMap((field) => {
      const value = field.path.reduce((inner, step) => inner[step], message);
      return CHANGES.filter(({ fits }) => fits?.(field, value) ?? true).map((change) => ({
        name,
        version,
        message,
        field,
        change,
      }));
    }),
);

test.each(SAMPLES)("a sound $name in $version has no finding", ({ message }) => {
  expect(read(JSON.stringify(message)).findings).toEqual([]);
});

test("one changed field gives an error on that field alone, and a sound Erro with the right code", () => {
  fc.assert(
    fc.property(fc.noBias(fc.nat(TRIALS.length - 1)), (index) => {
      const { name, version, message, field, change } = TRIALS[index];
      const what = `${name} ${version}: ${nameOf(field.path)} ${change.name}`;
      const { findings, fields } = read(rewritten(message, field.path, change.write));
      const errors = findings.filter(({ severity }) => severity === "error");
      expect(
        errors.map((each) => each.field),
        what,
      ).toEqual([nameOf(field.path)]);
      expect(JSON.stringify(errors[0]), what).not.toMatch(/:""[,}]|undefined/);
      const erro = buildErro(faultFor(findings, version), "D", { ...fields, messageVersion: version });
      expect(erro.errorCode, what).toBe(change.code(field, version));
      if (erro.errorCode !== "102") expect(erro.errorDetail, what).toBe(nameOf(field.path).replace(/\[\d+\]/g, ""));
      expect(read(JSON.stringify(erro)).findings, what).toEqual([]);
    }),
    runs(1000),
  );
});

const PIECES = [
  '"',
  "{",
  "}",
  "[",
  "]",
  ",",
  ":",
  "\\",
  "\n",
  "\0",
  "'",
  "/*",
  "//",
  "null",
  "-",
  "1e999",
  "\\ud800",
  "\u00a0",
  '"__proto__":{"a":1},',
  '"constructor":',
];
const anySample = fc.constantFrom(...SAMPLES.map(({ message }) => message));
const damaged = fc
  .tuple(
    anySample,
    fc.array(fc.tuple(fc.nat(1500), fc.nat(6), fc.constantFrom("", ...PIECES)), { minLength: 1, maxLength: 4 }),
  )
  .map(([message, edits]) =>
    edits.reduce(
      (text, [at, cut, piece]) => text.slice(0, at % text.length) + piece + text.slice((at % text.length) + cut),
      JSON.stringify(message),
    ),
  );
const withAnyValue = fc
  .tuple(fc.constantFrom(...TRIALS), fc.jsonValue({ maxDepth: 3 }))
  .map(([{ message, field }, value]) => rewritten(message, field.path, (name) => pair(name, value)));

test("the reader takes just what JSON.parse takes, and reads the same", () => {
  fc.assert(
    fc.property(fc.oneof(damaged, fc.json()), (text) => {
      const { value, refusal } = parseJson(text);
      if (refusal) expect(() => JSON.parse(text)).toThrow();
      else expect(JSON.stringify(value)).toBe(JSON.stringify(JSON.parse(text)));
    }),
    runs(1500),
  );
});

test("no input makes a reader throw, and each refusal gives a sound Erro", async () => {
  const masker = new Masker(() => false);
  const bytes = fc.oneof(damaged.map(Buffer.from), withAnyValue.map(Buffer.from), fc.uint8Array().map(Buffer.from));
  await fc.assert(
    fc.asyncProperty(bytes, async (body) => {
      const { findings, fields, text, version } = read(body);
      const fault = faultFor(findings, version);
      if (fault) expect(read(JSON.stringify(buildErro(fault, "D", fields))).findings).toEqual([]);
      for (const finding of findings) V2.maskFinding(finding, masker);
      V2.maskHttpMessage({ name: "AReq", headers: [], body }, masker);
      const shown =
        V2.layOut(text, findings)
          ?.map((line) => line.text)
          .join("") ?? text;
      expect(shown.replace(/\s/g, "")).toBe(text.replace(/\s/g, ""));
      expect(JSON.parse(V2.errorAnswer(body, "The log is full.").body).errorCode).toBe("403");
      await inspectAny(body, []);
      for (const value of [body.toString("base64"), body.toString("latin1")]) {
        const form = parseForm(Buffer.from(`creq=${value}&threeDSMethodData=${value}&threeDSSessionData=${value}`));
        readField(form, "creq", { types: ["CReq"] });
        readMethodData(form, "request");
        readSessionData(form);
      }
    }),
    runs(250),
  );
});

test("no JWE header makes the decryption throw", async () => {
  const keys = { acsPrivateJwk: newEphemeralKey().privateJwk, sdkPublicJwk: SDK_KEY, sdkReferenceNumber: "SDK" };
  const or = (...values) => fc.oneof(fc.constantFrom(...values), fc.jsonValue({ maxDepth: 1 }));
  const epk = fc.record({ kty: or("EC"), crv: or("P-256"), x: or(SDK_KEY.x), y: or(SDK_KEY.y, SDK_KEY.x) });
  const header = fc.record(
    { alg: or("dir", "ECDH-ES"), enc: or("A128GCM"), epk: fc.oneof(or(SDK_KEY), epk), apv: or("AA"), crit: or(["x"]) },
    { requiredKeys: ["alg", "enc"] },
  );
  await fc.assert(
    fc.asyncProperty(header, async (fields) => {
      const { findings } = await decryptCReq(`${toField(fields)}..${"A".repeat(16)}.AAAA.${"A".repeat(22)}`, keys);
      expect(faultFor(findings).code).toBe("302");
    }),
    runs(100),
  );
});

// Work that grew with the square of the input would outlast the test's timeout many times over.
test.each(["[", '{"a":', '"email":[', '"email":{"', "\\", '{"messageType":"AReq"}', "email", '"\\'])(
  "a quarter of a megabyte of %s is read, masked and shown",
  async (piece) => {
    const body = Buffer.from(`{"messageType":"AReq","x":${piece.repeat(2 ** 18 / piece.length)}`);
    const { findings, text } = read(body);
    expect(faultFor(findings).code).toBe("101");
    V2.maskHttpMessage({ name: "AReq", headers: [], body }, new Masker(() => false));
    V2.layOut(text, findings);
    await inspectAny(body, []);
  },
);
