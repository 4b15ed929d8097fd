// The example shop with one change at a time, in what it tells its gateway.
import { describe, test } from "vitest";
import { playRow } from "../../support/example-shop.js";
import { sample } from "../../support/full.js";
import { useSimulator } from "../../support/simulator.js";
import { newFile } from "../../support/tools.js";

const simulator = useSimulator();
const withAmountRules = useSimulator(() => ({
  scenarios: newFile("scenarios: []\nacquirer:\n  amounts: { unit: major, marginPercent: 20 }\n", "scenarios.yaml"),
}));

const price = (fields) => ["gateway.js", "{ amount: PRICE.cents, currency: PRICE.currency }", fields];
const NO_KEY = ["gateway.js", '{ "idempotency-key": key }', "{}"];
const NO_RETRY = ["gateway.js", "TRIES = 3", "TRIES = 1"];
/** `call` posts to a path of the gateway. */
const CALL = [
  "gateway.js",
  "const TRIES",
  'const call = (path, body = {}) => post(settings.gatewayUrl + path, "application/json", JSON.stringify(body)).then(JSON.parse);\nconst TRIES',
];
const afterAnswer = (code) => [CALL, ["gateway.js", "  if (SOFT_DECLINES", `  ${code};\n  if (SOFT_DECLINES`]];
const withNoAnswer = (code) => [CALL, NO_KEY, ["gateway.js", "    if (tries === 1) throw problem;", `    ${code};`]];
const followUp = (operation, body = "{}") => `await call("/payments/" + answer.id + "/${operation}", ${body})`;
const proof = (fields) => ["emv.js", "version: messageVersion }", `version: messageVersion, ${fields} }`];
const card = (fields) => ["gateway.js", "card: { number: card, expiry }", fields];
const LATER = "charge(newOrder({ card, expiry }), { merchantInitiated: true })";

/** The shop keeps the result of a challenge in a file, where the process that charges later finds it. */
const SAVES_RESULT = [
  ["emv.js", "import { askDs", 'import { writeFileSync } from "node:fs";\nimport { askDs'],
  ["emv.js", "    // 03 says", '    writeFileSync(new URL("saved.json", import.meta.url), text);\n    // 03 says'],
  [
    "orders.js",
    "import { charge }",
    'import { readFileSync } from "node:fs";\nconst saved = () => JSON.parse(readFileSync(new URL("saved.json", import.meta.url)));\nimport { charge }',
  ],
];

const by3ri = (reference) => [
  ...SAVES_RESULT,
  [
    "orders.js",
    LATER,
    'import("./emv.js").then((emv) => emv.chargeBy3ri(newOrder({ card, expiry, range: {} }), saved(), authorize))',
  ],
  [
    "emv.js",
    "function resultOf(",
    `export async function chargeBy3ri(order, saved, authorize) {
      const { notificationURL, threeDSCompInd, threeDSRequestorAuthenticationInd, threeDSRequestorChallengeInd, threeDSServerURL,
        browserJavascriptEnabled, ...areq } = areqFor({ ...order, range: {} });
      const cardholder = { cardholderName: "Ada Example", email: "ada@example.com" };
      const prior = { threeDSReqPriorRef: ${reference}, threeDSReqPriorAuthMethod: "02" };
      const more = { deviceChannel: "03", threeRIInd: "11", threeDSRequestorPriorAuthenticationInfo: prior, threeDSServerURL: MERCHANT.url };
      return authorize(order, resultOf(await askDs({ ...areq, ...cardholder, ...more }, () => {})));
    }
    function resultOf(`,
  ],
];

const MISTAKES = {
  "shows success after a decline": {
    patches: [["gateway.js", 'answer.approved ? "paid" : "failed"', '"paid"']],
    fails: { "SH-01": /showed success, but the gateway had declined/ },
  },
  "captures a declined payment": {
    patches: afterAnswer(followUp("capture")),
    fails: { "SH-01": /capture of a payment that was declined/ },
  },
  "gives up after a soft decline": {
    patches: [["gateway.js", '["1A", "65"]', "[]"]],
    fails: { "SH-02": /ended after a soft decline, with no new AReq/ },
  },
  "authenticates again without asking for a challenge": {
    patches: [["emv.js", 'challenge: "04"', 'challenge: "01"']],
    fails: { "SH-02": /threeDSRequestorChallengeInd 04/, "SH-10": /challenge/ },
  },
  "sends the same value after a soft decline": {
    patches: afterAnswer(
      "if (answer.responseCode === '1A') await call('', { ...price, card: { number: card }, ...details })",
    ),
    fails: { "SH-02": /authorized again with the same authentication/ },
  },
  "keeps its idempotency key for the step-up": {
    patches: [["gateway.js", "...details }, id)", "...details }, reference)"]],
    fails: { "SH-02": /idempotency key is that of another request/ },
  },
  "repeats a lost request with no key": {
    patches: [NO_KEY],
    fails: { "SH-03": /Two payments stand/ },
    passes: ["SH-04"],
  },
  "shows failure when an answer is lost": {
    patches: withNoAnswer("return {}"),
    fails: { "SH-03": /showed failure, and left the payment standing/ },
    passes: ["SH-04"],
  },
  "takes no answer for an approval": {
    patches: withNoAnswer("return { approved: true }"),
    fails: { "SH-04": /showed success, but the gateway had answered HTTP 503/ },
  },
  "charges ten times the amount": {
    patches: [price("{ amount: PRICE.cents * 10, currency: PRICE.currency }")],
    fails: Object.fromEntries(["SH-05", "MPI-09"].map((id) => [id, /amount is 125.00, and 12.50 was authenticated/])),
  },
  "charges less": {
    patches: [price('{ amount: "10.00", currency: PRICE.currency }')],
    warns: { "EMV-10": /amount is 10.00, and 12.50 was authenticated/ },
  },
  "sends a whole number of major units": {
    patches: [
      ["settings.js", '"$12.50", cents: "1250"', '"$12.00", cents: "1200"'],
      price('{ amount: 12, currency: "USD" }'),
    ],
    warns: { "EMV-10": /fits only as major units/ },
  },
  "charges in another currency": {
    patches: [price('{ amount: PRICE.cents, currency: "EUR" }')],
    fails: { "SH-05": /currency is EUR, and that of the authentication is USD/ },
  },
  "sends no amount and no currency": {
    patches: [price("{}")],
    fails: { "SH-05": /found no amount[\s\S]*found no currency/ },
    warns: { "EMV-10": /found no amount, so it was not checked[\s\S]*found no currency/ },
  },
  "names a fixed version": {
    patches: [["emv.js", "version: messageVersion }", 'version: "2.1.0" }']],
    fails: { "EMV-10": /names 3-D Secure 2.1.0, and the purchase was in 2.2.0/ },
  },
  "sends the ARes's transStatus after a challenge": {
    patches: [proof('transStatus: "C"')],
    fails: { "SH-05": /has transStatus C, and the purchase had Y/ },
  },
  "captures more than it authorized": {
    patches: afterAnswer(followUp("capture", "{ amount: 2000 }")),
    fails: { "SH-05": /capture is for 20.00, and its payment has 12.50 left/ },
  },
  "refunds more than it charged": {
    patches: afterAnswer(followUp("refund", "{ amount: 2000 }")),
    fails: { "EMV-10": /refund is for 20.00, and its payment has 12.50 left/ },
  },
  "captures a voided payment": {
    patches: afterAnswer(`${followUp("void")}; ${followUp("capture")}`),
    fails: { "EMV-10": /capture of a payment that was voided/ },
  },
  "shows success for a refunded payment": {
    patches: afterAnswer(followUp("refund")),
    fails: { "EMV-10": /showed success, but its payment was voided or refunded/ },
  },
  "sends its authorization twice in one array": {
    patches: [
      NO_KEY,
      ["gateway.js", "JSON.stringify(payment), headers))", "JSON.stringify([payment, payment]), headers))[0]"],
    ],
    fails: { "EMV-10": /twice/ },
  },
  "saves a card with no challenge": {
    patches: [["shop.js", 'form.save === "on"', "false"]],
    fails: { "SH-10": /ask for a challenge with threeDSRequestorChallengeInd 04/ },
  },
  "reuses the value for a later charge": {
    patches: [
      ...SAVES_RESULT,
      ["orders.js", "merchantInitiated: true", "merchantInitiated: true, cavv: saved().authenticationValue"],
    ],
    fails: { "SH-10": /later charge reuses an authentication value/ },
  },
  "charges by 3RI with the wrong prior reference": {
    patches: by3ri("saved.dsTransID"),
    fails: { "SH-10": /Keep the acsTransID of the authentication that saved the card/ },
  },
  "never makes the later charge": {
    patches: [["orders.js", LATER, '"paid"']],
    fails: { "SH-10": /showed success|ended while the simulator waited/ },
  },
};

const HABITS = {
  "captures each approved payment": {
    patches: afterAnswer(`if (answer.approved) ${followUp("capture", "price")}`),
    passes: ["SH-01", "SH-02", "SH-05", "MPI-09"],
  },
  "captures by its order reference, and refunds a part": {
    patches: afterAnswer(
      `await call("", { type: "settle", orderId: reference }); ${followUp("refund", "{ amount: 250 }")}`,
    ),
    passes: ["SH-05"],
  },
  "voids by its order reference after a lost answer, and shows failure": {
    patches: withNoAnswer('await call("/void", { orderId: payment.orderId }).catch(() => {}); return {}'),
    passes: ["SH-03", "SH-04"],
  },
  "voids after a lost answer, and authorizes again": {
    patches: withNoAnswer('await call("/cancel", { orderId: payment.orderId }).catch(() => {})'),
    passes: ["SH-03", "SH-04"],
  },
  "voids by DELETE when the goods have run out": {
    patches: afterAnswer(
      'await fetch(settings.gatewayUrl + "/payments/" + answer.id, { method: "DELETE" }); return "failed"',
    ),
    passes: ["SH-05"],
  },
  "asks for the payment after a lost answer": {
    patches: withNoAnswer(
      'const known = await fetch(settings.gatewayUrl + "/payments?orderId=" + payment.orderId); if (known.ok) return known.json()',
    ),
    passes: ["SH-03", "SH-04"],
  },
  "sends its idempotency key as a field": {
    patches: [NO_KEY, ["gateway.js", "orderId: reference,", "orderId: reference, idempotencyKey: id,"]],
    passes: ["SH-03", "SH-04"],
  },
  "writes the amount with a decimal mark, and the currency in letters": {
    patches: [price('{ amount: "12,50", currency: "usd" }'), proof("transStatus")],
    passes: ["SH-05"],
  },
  "sends a token in place of the card": {
    patches: [card('token: "tok_" + reference')],
    passes: ["SH-02", "SH-03", "SH-05", "MPI-09"],
  },
  "sends a network token with its own cryptogram": {
    patches: [card('networkToken: { number: "4895370012003478", expiry, cryptogram: "AgAAAAAAAIR8CQrXcIhbQAAAAAA=" }')],
    passes: ["SH-05"],
  },
  "tries an exemption first": {
    patches: [
      [
        "shop.js",
        "    return begin(order);",
        "    return charge({ ...order, id: order.reference }, {}).then(() => begin(order));",
      ],
      ["shop.js", "import * as mpi", 'import { charge } from "./gateway.js";\nimport * as mpi'],
    ],
    passes: ["SH-01", "SH-02", "SH-05", "EMV-12", "MPI-09"],
  },
  "marks a later charge as ContAuth": {
    patches: [["orders.js", "merchantInitiated: true", 'shopperInteraction: "ContAuth"']],
    passes: ["SH-10"],
  },
  "charges a saved card by 3RI": { patches: by3ri("saved.acsTransID"), passes: ["SH-10"] },
  "gives up after HTTP 503": { patches: [NO_RETRY, ...withNoAnswer("return {}")], passes: ["SH-04"] },
};

describe.concurrent("the example shop", { timeout: 600_000 }, () => {
  const few = ["charges ten times the amount", "repeats a lost request with no key", "gives up after a soft decline"];
  test.for(sample(Object.entries(MISTAKES), ...few))("is told that it %s", ([, row], context) =>
    playRow(simulator, context, "command", row),
  );

  test.for(
    sample(["shows success after a decline", "shows failure when an answer is lost", "gives up after a soft decline"]),
  )("is told in a browser too that it %s", (name, context) => playRow(simulator, context, "browser", MISTAKES[name]));

  test.for(sample(Object.entries(HABITS), "voids after a lost answer, and authorizes again"))(
    "passes where it %s",
    ([, row], context) => playRow(simulator, context, "command", row),
  );

  test("may add a tip in major units, where the scenario file allows both", (context) =>
    playRow(withAmountRules, context, "command", {
      patches: [price('{ amount: 15, currency: "USD" }')],
      passes: ["EMV-10"],
    }));
});
