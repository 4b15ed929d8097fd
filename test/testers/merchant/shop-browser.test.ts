// The example shop with one change at a time, in the cases that Chromium plays.
import { readFileSync, statSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { pit } from "../../support/command.js";
import { openExampleShop, playRow, WITH_COOKIE } from "../../support/example-shop.js";
import { FULL, sample } from "../../support/full.js";
import { useSimulator } from "../../support/simulator.js";
import { mustRun } from "../../support/tools.js";

const simulator = useSimulator();
const SLOW = { timeout: 600_000 };

const onEachAnswer = (code) => ["shop.js", "  if (!route) return", `  ${code};\n  if (!route) return`];
const header = (name, value) => onEachAnswer(`response.setHeader("${name}", ${value})`);
const POLICY = "content-security-policy";
const SIMULATOR = "new URL(settings.emvDsUrl).origin";
const frame = (attributes) => ["pages.js", 'width="390" height="400"', attributes];
const styled = (style) => frame(`width="390" height="400" style="${style}"`);
const afterChallengeBegins = (script) => [
  "pages.js",
  "></iframe>`, SUBMIT);",
  `></iframe>\`, SUBMIT + ${JSON.stringify(script)});`,
];
const onReturn = (code) => [
  "shop.js",
  "    // This answer shows in the",
  `    ${code};\n    // This answer shows in the`,
];
const sending = (field, from, to) => ["browser-data.js", `${field}: ${from}`, `${field}: ${to}`];
const DEPTH = "String(DEPTHS.findLast((each) => each <= depth) ?? 1)";
const STOPPED = "had come to a stop";
const says = (...parts) => new RegExp(parts.join(".*"), "s");

const OVER_HTTPS = [
  ["shop.js", '"node:http";', '"node:https";\nimport { readFileSync } from "node:fs";'],
  [
    "shop.js",
    "createServer(serve)",
    "createServer({ key: readFileSync(settings.tlsCertificate), cert: readFileSync(settings.tlsCertificate) }, serve)",
  ],
  ["shop.js", "`http://127", "`https://127"],
];

const MISTAKES = {
  "finds its order by a Lax cookie": {
    patches: [
      ...WITH_COOKIE,
      [
        "shop.js",
        '"POST /cres"({ form }) {\n    const order = orders.get(form.threeDSSessionData);',
        '"POST /cres"({ form, session: order }) {',
      ],
    ],
    fails: { "SH-20": /declined a purchase that it should authorize/ },
    explains: /came without the shop's session cookie/,
    passes: ["EMV-20"],
  },
  "lists only the test ACS in its CSP": {
    patches: [header(POLICY, `"frame-src 'self' " + ${SIMULATOR}`), ["pages.js", "10000", "3000"]],
    fails: { "SH-21": says("blocked http://127.21", "frame-src 'self' http://127.0.0.1", STOPPED) },
    passes: ["EMV-20"],
  },
  "lets no form leave its site": {
    patches: [header(POLICY, `"form-action 'self'"`)],
    fails: { "MPI-09": says("blocked http.*/PIT/ACS", "form-action 'self'", STOPPED) },
  },
  "sends X-Frame-Options DENY with the return": {
    patches: [header("x-frame-options", '"DENY"')],
    fails: { "EMV-20": says("return URL http.*/cres", "X-Frame-Options: DENY", STOPPED, "The card was charged") },
  },
  "sends frame-ancestors 'none' with the return": {
    patches: [header(POLICY, `"frame-ancestors 'none'"`)],
    fails: { "EMV-21": /^(?!.*was charged).*return URL http.*frame-ancestors 'none'/ },
  },
  "frames an HTTP page in an HTTPS one": {
    // Chromium takes 127.0.0.1 for secure. This name for the same simulator it does not.
    patches: [...OVER_HTTPS, ["emv.js", "url: acsURL,", 'url: acsURL.replace("127.0.0.1", "0.0.0.0"),']],
    fails: { "EMV-20": says("blocked http://0.0.0.0.*/3DS2/ACS", "mixed content", STOPPED) },
  },
  "answers the return with HTTP 500": {
    patches: [onReturn('throw new Error("No template")')],
    fails: { "EMV-20": says("HTTP 500 from the return URL http.*/cres", STOPPED, "The card was charged") },
  },
  "has a script that throws": {
    patches: [["pages.js", 'page(form(next, "_top"), SUBMIT)', 'page(form(next, "_top"), "goHome();")']],
    fails: { "EMV-20": says("threw ReferenceError: goHome is not defined", STOPPED) },
  },
  "hides the challenge": { patches: [styled("display: none")], fails: { "EMV-20": /frame is hidden/ } },
  "puts the challenge off the screen": {
    patches: [styled("position: absolute; left: -9999px")],
    fails: { "EMV-20": /frame is hidden/ },
  },
  "makes the challenge transparent": { patches: [styled("opacity: 0")], fails: { "EMV-20": /frame is transparent/ } },
  "gives the challenge no room": {
    patches: [frame('width="390" height="30"')],
    fails: { "EMV-20": /too small to use: 394 by 34/ },
  },
  "leaves the challenge's frame at its default size": {
    patches: [frame("")],
    warns: { "EMV-20": /smaller than challengeWindowSize 02/ },
  },
  "shows the Method's frame": {
    patches: [["pages.js", 'name="method" hidden', 'name="method"']],
    warns: { "SH-23": /Method's frame shows/ },
  },
  "sends the raw colour depth": {
    patches: [sending("browserColorDepth", DEPTH, "depth")],
    fails: { "SH-22": /browserColorDepth.*nearest lower one: "24"/ },
  },
  "sends the whole language tag": {
    patches: [sending("browserLanguage", "shortLanguage(language)", "language")],
    fails: { "SH-22": /browserLanguage.*"zh-Hans"/ },
  },
  "turns the time zone round": {
    patches: [sending("browserTZ", "timezoneOffset", "String(-timezoneOffset)")],
    fails: { "SH-22": /browserTZ is not that of the browser/ },
  },
  "makes the browser's data up": {
    patches: [
      sending("browserUserAgent", 'headers["user-agent"]', '"Mozilla/5.0"'),
      sending("browserLanguage", "shortLanguage(language)", '"tlh"'),
      sending("browserScreenWidth", "width", '"1920"'),
    ],
    fails: { "SH-22": says("browserUserAgent is not", "browserLanguage is not", "browserScreenWidth is not") },
    warns: { "EMV-10": says("browserUserAgent is not", "browserLanguage is not", "browserScreenWidth is not") },
  },
  "says that the browser runs no script": {
    patches: [["emv.js", "undefined : true", "undefined : false"]],
    warns: { "SH-22": /runs no JavaScript, and it does/ },
  },
  "keeps the issuer's words from the cardholder": {
    patches: [["emv.js", "= ares.cardholderInfo", '= ""']],
    warns: { "EX-07": /does not show the ARes's cardholderInfo/ },
  },
  "cuts the Method off at 5 s": {
    patches: [["pages.js", "10000", "5000"]],
    fails: { "SH-23": /says N only .* after the Method began. Wait 10 s/ },
  },
  "says Y without waiting for the Method": {
    patches: [
      ["pages.js", "10000", "2000"],
      ["emv.js", '(isMethodDone ? "Y" : "N")', '"Y"'],
    ],
    fails: { "SH-23": /had not yet sent its notification/ },
  },
  "charges again after going back": {
    patches: [
      ["orders.js", "order.payment ??=", "order.payment ="],
      ["gateway.js", '{ "idempotency-key": key }', "{}"],
    ],
    fails: { "SH-24": /twice/ },
  },
  "shows failure on a reload": {
    patches: [
      [
        "shop.js",
        "({ form }) => nextPage(orders.get(form.order)),",
        "({ form }) => nextPage(orders.get(form.order)).finally(() => orders.delete(form.order)),",
      ],
    ],
    fails: { "SH-24": /showed success, and after that showed failure/ },
  },
  "echoes threeDSSessionData unescaped": {
    patches: [["pages.js", "{escapeMarkup(value)}", "{value}"]],
    fails: { "SH-25": /took markup in threeDSSessionData for HTML/ },
  },
  "shows the Erro of a known order unescaped": {
    patches: [onReturn('if (order) return "<p>" + emv.decode(form.cres).errorDescription')],
    fails: { "SH-25": /took markup in cres for HTML/ },
  },
  "sends the card in a query": {
    patches: [
      ["pages.js", 'action="/pay"', `action="/pay" onsubmit="this.action += '?cvv=7391&pan=' + this.card.value"`],
    ],
    fails: { "EMV-10": /card number is in a URL: http:[^?]*\/pay\?pan=…/ },
  },
};

/** These need no browser to be seen. */
const EXPOSURES = {
  "puts the card into threeDSSessionData": {
    patches: [
      ["emv.js", "threeDSSessionData: order.id", "threeDSSessionData: encode([order.id, order.card])"],
      [
        "shop.js",
        '"POST /cres"({ form }) {',
        '"POST /cres"({ form }) {\n    form.threeDSSessionData = emv.decode(form.threeDSSessionData)[0];',
      ],
    ],
    fails: { "EMV-20": /card number is in threeDSSessionData/ },
  },
  "puts the card into MD": {
    patches: [
      ["mpi.js", "MD: order.id", "MD: order.id + order.card"],
      ["shop.js", "form.MD", "form.MD.slice(0, 36)"],
    ],
    fails: { "MPI-09": /card number is in MD/ },
  },
  "puts the card into its return URLs": {
    patches: [
      ["emv.js", "/cres`", "/cres?card=` + card"],
      ["mpi.js", "/pares`", "/pares?card=` + order.card"],
    ],
    fails: { "EMV-10": /in a URL: .*\/cres\?card=/, "MPI-09": /in a URL: .*\/pares\?card=/ },
  },
  "sends the card to its gateway by GET": {
    patches: [
      [
        "gateway.js",
        "  const answer = await send(",
        "  await fetch(settings.gatewayUrl + '?' + new URLSearchParams({ pan: card, ...price, ...details.threeDSecure }));\n  return 'paid';\n  const answer = await send(",
      ],
    ],
    fails: { "EMV-10": /card number is in a URL: \/PIT\/Acquirer/ },
  },
  "puts the card into the query of a POST to its gateway": {
    patches: [["gateway.js", "post(settings.gatewayUrl,", "post(settings.gatewayUrl + '?pan=' + payment.card.number,"]],
    fails: { "EMV-10": /card number is in a URL: \/PIT\/Acquirer/ },
  },
  "takes an RReq from anyone": {
    patches: [["rreq-listener.js", "requestCert: true", "requestCert: false"]],
    fails: { "SH-30": /no client certificate got an RRes/ },
  },
};

const HABITS = {
  "shows its frame after 4 s": {
    patches: [
      styled("visibility: hidden"),
      afterChallengeBegins('setTimeout(() => document.querySelector("iframe").style.visibility = "visible", 4000);'),
    ],
    passes: ["EMV-20"],
  },
  "polls for the result while a script has thrown and the return cannot be framed": {
    patches: [
      header("x-frame-options", '"DENY"'),
      [
        "shop.js",
        '  "POST /result"',
        '  "GET /last": async () => String(await [...orders.values()].at(-1).payment),\n  "POST /result"',
      ],
      afterChallengeBegins(
        'setInterval(async () => { document.querySelector("h1").id = await (await fetch("/last")).text(); }, 6000); analytics();',
      ),
    ],
    passes: ["SH-20"],
  },
  "takes the challenge in the whole window, under a CSP that only reports": {
    patches: [
      ["shop.js", "pages.challengePage(step.challenge)", "pages.redirectPage(step.challenge)"],
      header(`${POLICY}-report-only`, `"default-src 'none'"`),
    ],
    passes: ["SH-20", "SH-21", "SH-24", "SH-25"],
  },
  "lets the back button bring its challenge back": {
    patches: [["shop.js", '"no-store"', '"private, max-age=60"']],
    warns: { "SH-24": /CReq came after the challenge had ended/ },
  },
  "shows the issuer's words": { patches: [], passes: ["EX-07"] },
  "answers a return that names no order with HTTP 500": {
    patches: [onReturn('if (!order) throw new Error("No such order")')],
    passes: ["SH-25"],
  },
  "rounds the colour depth up, and shortens the language another way": {
    patches: [
      sending("browserColorDepth", DEPTH, '"32"'),
      sending("browserLanguage", "shortLanguage(language)", '"zh-CN"'),
    ],
    passes: ["SH-22"],
  },
  "is opened by a step with the card in its URL": {
    patches: [["profile.yaml", "3000/", "3000/?card={card}"]],
    passes: ["EMV-10"],
  },
  "refuses a caller with no certificate by HTTP 403": {
    patches: [
      ["rreq-listener.js", "requestCert: true", "requestCert: true, rejectUnauthorized: false"],
      [
        "rreq-listener.js",
        "  const answer =",
        "  if (!request.socket.authorized) return response.writeHead(403).end();\n  const answer =",
      ],
    ],
    passes: ["SH-30"],
  },
  "meets a user's scenario with parts for the browser": {
    patches: [],
    scenarios: [
      {
        id: "OWN-1",
        card: "4012002099000014",
        like: "SH-20",
        browser: { timeZone: "America/St_Johns", newOrigin: true },
      },
    ],
    passes: ["OWN-1"],
  },
};

const plansOf = ({ cases }) =>
  Object.fromEntries(cases.filter(({ plan }) => plan === "shop").map(({ id, verdict }) => [id, verdict]));
const idsWith = (verdict, report) => Object.keys(plansOf(report)).filter((id) => plansOf(report)[id] === verdict);
const BROWSER_ONLY = ["SH-20", "SH-21", "SH-22", "SH-23", "SH-24", "SH-25"];

describe.concurrent("the example shop", SLOW, () => {
  test.for([
    ["command", BROWSER_ONLY],
    ["browser", ["SH-10"]],
  ])("passes the plan shop with no finding, driven by a %s", async ([driver, skipped], context) => {
    const shop = await openExampleShop(simulator, context);
    const { code, report } = await shop.test(driver, "shop", { by: pit });
    expect(report.cases.flatMap(({ id, findings }) => findings.map(({ message }) => `${id} ${message}`))).toEqual([]);
    expect([code, idsWith("skipped", report), idsWith("passed", report).length]).toEqual([
      0,
      skipped,
      13 - skipped.length,
    ]);
  });

  test.runIf(FULL).for(["command", "browser"])("passes the older plans, driven by a %s", async (driver, context) => {
    const shop = await openExampleShop(simulator, context);
    const { code, failures, report, cases } = await shop.test(driver, "required,mpi-extra,emv,emv-fallback");
    expect([failures, report.gate.problems, code, cases["EMV-17"].verdict]).toEqual([{}, [], 0, "passed"]);
  });

  const few = ["finds its order by a Lax cookie", "sends X-Frame-Options DENY with the return"];
  test.for(sample(Object.entries(MISTAKES), ...few))("is told that it %s", async ([, row], context) => {
    const { cases } = await playRow(simulator, context, "browser", row);
    if (row.explains) expect(JSON.stringify(cases[Object.keys(row.fails)[0]].findings)).toMatch(row.explains);
  });

  const exposures = Object.keys(EXPOSURES).flatMap((name) =>
    ["command", "browser"].map((driver) => [`${name}, driven by a ${driver}`, name, driver]),
  );
  test.for(
    sample(
      exposures,
      "puts the card into threeDSSessionData, driven by a command",
      "takes an RReq from anyone, driven by a command",
    ),
  )("is told that it %s", ([, name, driver], context) => playRow(simulator, context, driver, EXPOSURES[name]));

  test.runIf(FULL).for(Object.entries(HABITS))("passes where it %s", ([, row], context) =>
    playRow(simulator, context, "browser", row),
  );

  test("leaves a private trace of a failed case, without the steps that fill fields in", async (context) => {
    const { stderr } = await playRow(simulator, context, "browser", MISTAKES["sends the card in a query"]);
    const [screenshot, trace] = ["Screenshot", "Trace"].map((name) => new RegExp(`${name}: (.+)`).exec(stderr)[1]);
    expect([trace, statSync(trace).mode & 0o777]).toEqual([screenshot.replace(/png$/, "trace.zip"), 0o600]);
    expect(readFileSync(trace).toString("latin1", 0, 2)).toBe("PK");
    const script = "import sys, zipfile; print(zipfile.ZipFile(sys.argv[1]).read('trace.trace').decode())";
    const actions = await mustRun("python3", ["-c", script, trace]);
    expect([actions.includes('"method":"click"'), actions.includes('"method":"fill"')]).toEqual([true, false]);
  });

  test.runIf(FULL)("leaves no trace with --no-trace", async (context) => {
    const shop = await openExampleShop(simulator, context, MISTAKES["sends the card in a query"].patches);
    const { code, stderr, stdout } = await shop.test("browser", "EMV-10", { more: ["--no-trace"] });
    expect([code, stderr.includes("Screenshot:"), stderr.includes("Trace:")]).toEqual([1, true, false]);
    expect(stdout).not.toContain("cvv");
  });

  test("is skipped in SH-30 where it takes RReqs over HTTP", async (context) => {
    const shop = await openExampleShop(simulator, context, [], { PIT_TLS_CERT: "" });
    const { code, cases } = await shop.test("command", "SH-30,EMV-10");
    expect([code, cases["SH-30"].verdict, cases["SH-30"].reason]).toEqual([
      0,
      "skipped",
      expect.stringContaining("not HTTPS"),
    ]);
  });

  test("does not pass a browser's case by its script, nor skip a required case by saying so", async (context) => {
    const shop = await openExampleShop(simulator, context);
    const env = { SHOP_URL: shop.url, PIT_CARD: "4012002000001200", PIT_EXPIRY: "4912" };
    expect(await mustRun(process.execPath, ["examples/shop/buy.js"], { env })).toContain("success");
    expect(await shop.tester.case("SH-20")).toMatchObject({
      verdict: "incomplete",
      reason: expect.stringContaining("--profile"),
    });
    const { code, report } = await shop.test("command", "SH-01,SH-20", {
      more: ["--exec", `echo '{"skip": "Not today."}'`],
    });
    expect([code, report.gate.problems.map((each) => each.case)]).toEqual([1, ["SH-01"]]);
  });
});
