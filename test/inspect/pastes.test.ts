import { inspect as printInNode } from "node:util";
import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { LIMITS } from "../../dist/common/limits.js";
import { inspectAny } from "../../dist/inspect/inspect.js";
import { summaryOf } from "../support/client.js";
import { pit as command } from "../support/command.js";
import { sample } from "../support/emv-samples.js";
import { encode, pareq, vereq } from "../support/messages.js";
import { toField } from "../support/three-ds-server.js";

/** Each message as "type line: findings". */
const found = async (input) =>
  (await inspectAny(input, [])).messages.map(({ type, line, findings }) =>
    `${type} ${line}: ${summaryOf(findings)}`.trim(),
  );
const json = JSON.stringify;
const pretty = (message) => json(message, null, 2);
const [creq, ares, badRres] = [sample("CReq"), sample("ARes Y"), sample("RRes", { resultsStatus: "1" })];
const BAD = "error field.format resultsStatus";
const badVereq = vereq().replace("<deviceCategory>0", "<deviceCategory>x");
const BAD_V1 = "error field.format VEReq.Browser.deviceCategory";
const wrap = (text, width, between) => text.replace(new RegExp(`.{${width}}(?=.)`, "g"), `$&${between}`);
const prefixed = (prefix, text) => text.replace(/^/gm, prefix);
const post = (name, value) => ({ request: { postData: { text: `${name}=${value}`, params: [{ name, value }] } } });

describe("every message is checked, with its line, in", () => {
  test.each([
    ["a log", `\nout ${json(creq)}\nidle\nin ${json(badRres)} took 3 ms`, ["CReq 2:", `RRes 4: ${BAD}`]],
    ["JSON lines", `${json(creq)}\n${json(badRres)}\n`, ["CReq 1:", `RRes 2: ${BAD}`]],
    ["an array", pretty([creq, badRres]), ["CReq 2:", `RRes 9: ${BAD}`]],
    ["a log that repeats one", `a ${json(creq)}\nb ${json(creq)}`, ["CReq 1:", "CReq 2:"]],
    [
      "a log that cuts one",
      `${json(creq).slice(0, 70)}\n${json(badRres)}`,
      ["CReq 1: error json.syntax JSON", `RRes 2: ${BAD}`],
    ],
    [
      "a log of escaped text",
      [creq, badRres].map((each) => `msg=${json(json(each))}`).join("\n"),
      ["CReq 1:", `RRes 2: ${BAD}`],
    ],
    [
      "a log of structured lines",
      [{ threeDSServerTransID: creq.acsTransID, level: 3 }, { body: json(creq) }, { body: badRres }]
        .map((line) => json(line))
        .join("\n"),
      ["CReq 2:", `RRes 3: ${BAD}`],
    ],
    ["a log of base64", `${toField(creq)}\n${toField(badRres)}`, ["CReq 1:", `RRes 2: ${BAD}`]],
    ["a log of forms", `creq=${toField(creq)}&a=1\ncres=${toField(badRres)}&a=1`, ["CReq 1:", `RRes 2: ${BAD}`]],
    [
      "an HTTP dump",
      `POST /ds HTTP/1.1\nHost: a\n\n${json(creq)}\nHTTP/1.1 200 OK\nServer: b\n\n${json(badRres)}\nclosed`,
      ["CReq 4:", `RRes 8: ${BAD}`],
    ],
    [
      "a HAR file",
      pretty({ log: { entries: [post("creq", toField(creq)), post("cres", toField(badRres))] } }),
      ["CReq 7:", `RRes 20: ${BAD}`],
    ],
    ["a gzipped log", gzipSync(`a ${json(creq)}\nb ${json(badRres)}`), ["CReq 1:", `RRes 2: ${BAD}`]],
    ["a file of XML", `${vereq()}\n${badVereq}`, ["VEReq 1:", `VEReq 2: ${BAD_V1}`]],
    [
      "a log that cuts XML",
      `a ${vereq().slice(0, 150)}\nb ${badVereq}`,
      [expect.stringMatching(/^VEReq 1: error xml.malformed/), `VEReq 2: ${BAD_V1}`],
    ],
    [
      "both protocols",
      `a ${json(ares)}\nb PaReq=${encode(pareq("1"))}\nc ${badVereq}\nd ${json(creq)}`,
      ["ARes 1:", "PAReq 2:", `VEReq 3: ${BAD_V1}`, "CReq 4:"],
    ],
  ])("%s", async (_name, input, expected) => expect(await found(input)).toEqual(expected));
});

test.each([
  ["JSON", json(creq), json(badRres), BAD],
  ["indented JSON", pretty(creq), pretty(badRres), BAD],
  ["base64url", toField(creq), toField(badRres), BAD],
  ["a printed object", printInNode(creq), printInNode(badRres), BAD],
  ["XML past its declaration", vereq(), badVereq, BAD_V1],
])("wherever %s is cut, the next message is still checked", async (_name, first, second, fault) => {
  const missed = [];
  for (let length = first.indexOf("<ThreeDSecure") + 1; length < first.length; length++) {
    for (const prefix of ["", "got "]) {
      const messages = await found(`${prefix}${first.slice(0, length)}\n${prefix}${second}`);
      if (!messages.at(-1).endsWith(fault)) missed.push(`${prefix}${length}`);
    }
  }
  expect(missed.join()).toBe("");
});

test("a message whose values hold escapes is found once", async () => {
  const areq = sample("browser AReq", {
    notificationURL: "https://shop.example/?a=%22b%22&amp;c",
    merchantName: 'A "B"',
  });
  expect(await found(`sent ${json(areq)}`)).toEqual(["AReq 1:"]);
});

test("an ARes takes its category from the AReq before it", async () => {
  const bare = json({ ...ares, authenticationValue: undefined });
  const after = async (messageCategory) =>
    (await found(`${json(sample("browser AReq", { messageCategory }))}\n${bare}`))[1];
  expect([await after("01"), await after("02")]).toEqual([
    "ARes 2: error field.missing authenticationValue",
    "ARes 2:",
  ]);
});

test("past 1,000 messages, the unchecked rest is an error", async () => {
  const messages = await found(`${json(creq)}\n`.repeat(1001));
  expect([messages.length, messages[0]]).toEqual([1000, "CReq 1: error input.too-large Input"]);
});

test.each([
  "web-1  | ",
  "shop_1 | 2026-01-02 03:04:05,678 DEBUG ",
  "2026-01-02T03:04:05.678901Z stdout F ",
  "[pod/shop-7d/web] ",
  "Jan  2 03:04:05 host shop[81]: ",
  "03:04:05.678 [main] INFO com.shop.Client - ",
  "> ",
])("a message is read with %j before each line", async (prefix) => {
  const indented = vereq().replaceAll("><", ">\n  <");
  expect(await found(prefixed(prefix, `start\n${pretty(badRres)}`))).toEqual([`RRes 2: ${BAD}`]);
  expect(await found(prefixed(prefix, `start\n${indented}`))).toEqual(["VEReq 2:"]);
  expect(await found(prefixed(prefix, `creq=${wrap(toField(creq), 60, "\n")}`))).toEqual(["CReq 1:"]);
});

test.each([
  ["base64url", `creq=${toField(creq)}`, "CReq 1:"],
  ["base64", `PaReq=${encode(pareq("1"))}`, "PAReq 1:"],
  ["JSON", json(badRres), `RRes 1: warning input.saved JSON,${BAD}`],
  ["JSON in a log", `got ${json(creq)}`, "CReq 1: warning input.saved JSON"],
  ["XML", vereq(), "VEReq 1: warning input.saved XML"],
])("%s that is wrapped and indented is joined", async (_name, text, expected) => {
  expect(await found(wrap(text, 72, "\r\n    "))).toEqual([expected]);
});

test.each([
  ["JSON that is nested with no escapes", `{"id":7,"raw":"${json(ares)}","state":"done"}`, "ARes 1:"],
  ["a JWT", `jwt=${toField({ alg: "HS256" })}.${toField({ step: { payload: toField(creq) } })}.c2ln`, "CReq 1:"],
  [
    "a curl command",
    `curl https://acs.example -d 'creq=${toField(creq)}&threeDSSessionData=a%20b'`,
    "CReq 1: warning form.session-data threeDSSessionData",
  ],
])("a message is found in %s", async (_name, input, expected) => expect(await found(input)).toEqual([expected]));

describe("an object that is printed by", () => {
  const browserUserAgent = "Mozilla/5.0 (X11; Linux) AppleWebKit/537.36 (KHTML, like Gecko)";
  const areq = JSON.parse(json(sample("browser AReq", { browserUserAgent, messageVersion: "2.3.1" })));
  const printer = ({ text, word, pair, object, list }) => {
    const print = (value) => {
      if (typeof value === "string") return text(value);
      if (typeof value !== "object" || value === null) return word(value);
      if (Array.isArray(value) && list) return list(value.map(print));
      return object(Object.entries(value).map(([key, item]) => pair(key, print(item))));
    };
    return print;
  };
  const inline = { word: String, object: (pairs) => `{${pairs.join(", ")}}`, list: (items) => `[${items.join(", ")}]` };
  const java = { ...inline, text: String, pair: (key, value) => `${key}=${value}` };
  const ruby = { ...inline, text: json, word: (value) => String(value ?? "nil") };
  const PYTHON = { true: "True", false: "False", null: "None" };

  test.each([
    ["Node", printInNode],
    [
      "Python",
      printer({
        ...inline,
        text: (text) => `'${text}'`,
        word: (value) => PYTHON[value] ?? value,
        pair: (key, value) => `'${key}': ${value}`,
      }),
    ],
    ["Ruby", printer({ ...ruby, pair: (key, value) => `"${key}"=>${value}` })],
    ["Ruby, with symbols", printer({ ...ruby, pair: (key, value) => `:${key}=>${value}` })],
    ["a Java map", printer(java)],
    ["a Java class", printer({ ...java, object: (pairs) => `Message(${pairs.join(", ")})` })],
    [
      "PHP's print_r",
      printer({
        text: String,
        word: (value) => (value ? String(Number(value)) : ""),
        pair: (key, value) => `    [${key}] => ${value}\n`,
        object: (pairs) => `Array\n(\n${pairs.join("")})\n`,
      }),
    ],
    [
      "PHP's var_dump",
      printer({
        text: (text) => `string(${text.length}) "${text}"`,
        word: (value) => (value === null ? "NULL" : `${typeof value === "number" ? "int" : "bool"}(${value})`),
        pair: (key, value) => `  ["${key}"]=>\n  ${value}\n`,
        object: (pairs) => `array(${pairs.length}) {\n${pairs.join("")}}`,
      }),
    ],
    [
      "PHP's var_export",
      printer({
        text: (text) => `'${text}'`,
        word: String,
        pair: (key, value) => `  '${key}' => ${value.startsWith("array") ? "\n  " : ""}${value},\n`,
        object: (pairs) => `array (\n${pairs.join("")})`,
      }),
    ],
  ])("%s is read, and its values are judged", async (_name, print) => {
    const { messages, fields } = await inspectAny(`DEBUG sent: ${print({ ...areq, acctID: null, mcc: "54" })}`, []);
    expect(messages.map(({ findings }) => summaryOf(findings))).toEqual([
      ["warning input.dump JSON", "error field.format mcc"],
    ]);
    expect(fields).toMatchObject({
      browserUserAgent,
      "acctInfo.chAccAgeInd": "05",
      "messageExtension[0].criticalityIndicator": "false",
    });
  });
});

describe("the sender is not blamed for", () => {
  test.each([
    [json(sample("browser AReq", { acctNumber: "401200******1112" })), "AReq 1: warning input.masked acctNumber"],
    [json({ ...ares, authenticationValue: "[REDACTED]" }), "ARes 1: warning input.masked authenticationValue"],
    [vereq("401200XXXXXX1112"), "VEReq 1: warning input.masked VEReq.pan"],
    [json({ result: { ...ares, acsURL: null, eci: null } }), "ARes 1: warning input.null eci"],
  ])("%s", async (input, expected) => expect((await found(input))[0]).toContain(expected));

  test("a value that a log cut short, though it does not pass", async () => {
    for (const input of [`creq=${toField(creq).slice(0, 99)}...`, `${json(creq).slice(0, 48)}...`]) {
      expect((await inspectAny(input, [])).findings).toMatchObject([
        { severity: "error", field: "JSON", message: expect.stringContaining("cut short") },
      ]);
    }
  });

  test("but a null in the message itself is the sender's", async () => {
    expect(await found(json({ ...ares, eci: null }))).toEqual(["ARes 1: error field.empty eci"]);
  });
});

test("the command lists all messages with their codes in words, and its exit code covers the second", async () => {
  const input = `${json(sample("Erro", { errorCode: "305" }))}\n${json(badRres)}`;
  const [text, asJson] = await Promise.all([
    command(["inspect", "-"], { input }),
    command(["inspect", "-", "--format", "json"], { input }),
  ]);
  expect([text.code, asJson.code]).toEqual([1, 1]);
  expect(text.stdout).toMatch(
    /errorCode 305 +The transaction data.*Message 2 of 2, on line 2: RRes.*2 messages, 1 with errors \(line 2\)/s,
  );
  const { messages, ...first } = JSON.parse(asJson.stdout);
  expect(messages).toMatchObject([first, { type: "RRes", line: 2 }]);
});

const PIECES = [
  '{"',
  '"a":',
  "{a=",
  "{'a': ",
  "[a] => ",
  "messageType",
  "Array\n(",
  "[",
  "(",
  "}",
  "'",
  '"',
  "\\",
  "\n",
  " ",
  ",",
  "%22",
  "&lt;",
  "web | ",
  "12:00:00 ",
  "> ",
  "ey-",
  "eyJhIjoi.",
  "a=b&",
  "<ThreeDSecure>",
  "<a ",
  " -d '",
  "POST / HTTP/1.1\n\n",
];

test("no mix of messages and stray syntax makes a reader throw, and every line is one of the input", async () => {
  const whole = [json(creq), pretty(ares), printInNode(creq), toField(creq), vereq(), encode(vereq())];
  const cut = fc.tuple(fc.constantFrom(...whole), fc.nat(400)).map(([text, length]) => text.slice(0, length));
  await fc.assert(
    fc.asyncProperty(
      fc.array(fc.oneof(fc.constantFrom(...PIECES), fc.constantFrom(...whole), cut), { maxLength: 12 }),
      async (pieces) => {
        const input = pieces.join("");
        for (const { line, type, findings } of (await inspectAny(input, [])).messages) {
          expect(line).toBeLessThanOrEqual(input.split("\n").length);
          expect(type !== null || findings.length > 0).toBe(true);
        }
      },
    ),
    { seed: 25, numRuns: 300 },
  );
});

test("in a log of random lines, each message is found once, on its line", async () => {
  const forms = [
    json,
    toField,
    (message) => json({ body: json(message) }),
    (message) => printInNode(message, { breakLength: 999, compact: true }),
    (message) => encodeURIComponent(json(message)),
  ];
  const line = fc.tuple(
    fc.constantFrom("", "INFO ", "got: ", "web | "),
    fc.constantFrom(...forms),
    fc.constantFrom(creq, ares, badRres),
  );
  await fc.assert(
    fc.asyncProperty(fc.array(line, { minLength: 1, maxLength: 5 }), async (lines) => {
      const { messages } = await inspectAny(
        lines.map(([prefix, write, message]) => prefix + write(message)).join("\n"),
        [],
      );
      expect(
        messages.map(({ type, line, findings }) => [type, line, findings.some(({ severity }) => severity === "error")]),
      ).toEqual(lines.map(([, , message], index) => [message.messageType, index + 1, message === badRres]));
    }),
    { seed: 25, numRuns: 150 },
  );
});

// Work that grew with the square of the input would outlast the test's timeout many times over.
test.each(PIECES)("a quarter of a megabyte of %j is searched", async (piece) => {
  const { messages } = await inspectAny(`messageType: {a=${piece.repeat(2 ** 18 / piece.length)}`, []);
  expect(messages[0].findings[0].severity).toBe("error");
});

test("other work gets a turn for each message of a log, however slow the checks are", async () => {
  // By this clock every step uses up a whole turn.
  let [now, turns, isDone] = [0, 0, false];
  const clock = vi.spyOn(performance, "now").mockImplementation(() => (now += 1000));
  onTestFinished(() => clock.mockRestore());
  const takeTurn = () => isDone || (++turns && setImmediate(takeTurn));
  takeTurn();
  const { messages } = await inspectAny(`${json(creq)}\n`.repeat(50), []);
  isDone = true;
  // Each message is searched by both protocols, and then checked.
  expect([messages.length, turns >= 150]).toEqual([50, true]);
});

test("a message is found under six layers of encoding, and not under seven", async () => {
  const under = (layers) => Array.from({ length: layers }).reduce((text) => encodeURIComponent(text), json(creq));
  expect([await found(under(6)), await found(under(7))]).toEqual([["CReq 1:"], [expect.stringContaining("error")]]);
});

test.each(["inspectedParts", "decodedParts"])("past the limit %s, the unchecked rest is an error", async (name) => {
  const log = `got ${vereq().replaceAll("\n", "")}\n`.repeat(20);
  expect((await found(log)).join()).not.toContain("input.too-large");
  const limit = vi.spyOn(LIMITS, name, "get").mockReturnValue(10);
  onTestFinished(() => limit.mockRestore());
  expect((await found(log))[0]).toContain("error input.too-large");
});

test("a huge name is not repeated for each value under it", async () => {
  const name = "k".repeat(5000);
  const inputs = [json({ ...creq, [name]: [1, 2, 3] }), vereq().replace("<pan>", `<${name}><a/><a/></${name}><pan>`)];
  for (const input of inputs) {
    const paths = Object.keys((await inspectAny(input, [])).fields).filter((path) => path.includes("kkk"));
    expect([paths.length > 1, paths.filter((path) => path.length > 500)]).toEqual([true, []]);
  }
});

test.each([
  [3, "warning input.not-searched Input"],
  [6, "error input.too-large Input"],
])("%i layers of three kinds of escapes multiply the text past a limit: %s", async (length, finding) => {
  const layers = (text, write) => Array.from({ length }).reduce(write, text);
  const tangled = [
    layers('"', (text) => json(text)),
    layers(" ", (text) => encodeURIComponent(text)),
    layers("&", (text) => text.replace("&", "&amp;")),
  ];
  const { findings } = await inspectAny(`${json(creq)}\n${tangled.join(" ")}${" and".repeat(1200)}`, []);
  expect(summaryOf(findings)).toEqual([finding]);
});
