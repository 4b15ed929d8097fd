import { readdirSync, readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { http } from "../../support/client.js";
import { pit } from "../../support/command.js";
import { openExampleShop, WITH_COOKIE } from "../../support/example-shop.js";
import { sample } from "../../support/full.js";
import { useSimulator } from "../../support/simulator.js";

const simulator = useSimulator();
const SLOW = { timeout: 600_000 };
const DRIVERS = ["command", "browser"];

/** Each is a change to a copy of the shop, and what each case that it fails must say. `sound` still passes. */
const MISTAKES = {
  "checks no signature": {
    patches: [["mpi.js", "signedPares(xml);", "parseXml(xml);"]],
    fails: { "MPI-07": /authorized a purchase that it must decline.*signature that does not verify/ },
  },
  "trusts the CRes": {
    patches: [
      [
        "shop.js",
        "emv.finish(order)",
        'emv.decode(form.cres).transStatus === "Y" ? { level: "authenticated" } : emv.finish(order)',
      ],
    ],
    fails: { "EMV-50": /authorized a purchase that it must decline.*CRes/ },
  },
  "sends the wrong ECI": {
    patches: [["orders.js", 'attempted: "06"', 'attempted: "05"']],
    fails: { "MPI-12": /has ECI 05.*liability shift/, "EMV-11": /has ECI 05.*liability shift/ },
  },
  "charges twice": {
    patches: [
      ["orders.js", "order.payment ??=", "order.payment ="],
      ["gateway.js", '{ "idempotency-key": key }', "{}"],
    ],
    fails: Object.fromEntries(["XF-05", "XF-06", "XF-07", "EMV-27"].map((id) => [id, /authorized twice/])),
  },
  "loses its session on the return": {
    patches: [
      ...WITH_COOKIE,
      ["shop.js", "({ form }) => finish(orders.get(form.MD),", "({ form, session }) => finish(session,"],
    ],
    fails: { "XF-08": /declined a purchase that it should authorize[\s\S]*cookie/ },
    sound: "MPI-09",
  },
  "cancels a paid order on a second post": {
    patches: [
      [
        "orders.js",
        "order.payment ??= authorize(order, result);",
        'order.payment = order.payment ? "failed" : authorize(order, result);',
      ],
    ],
    fails: { "X-41": /authorized the purchase.*showed failure/, "XF-06": /authorized the purchase.*showed failure/ },
  },
};

describe.concurrent("the example shop", SLOW, () => {
  test("passes the required cases, mpi-extra and emv-fallback by its script", async (context) => {
    const shop = await openExampleShop(simulator, context);
    const { code, failures, report, cases } = await shop.test(
      "command",
      "required,mpi-extra,emv-required,emv-fallback",
    );
    expect([failures, code]).toEqual([{}, 0]);
    expect(report.summary.passed).toBeGreaterThanOrEqual(38);
    expect(cases["MPI-07"]).toMatchObject({ outcomeChecked: true, outcomeInferred: true });
    expect(cases["MPI-09"]).toMatchObject({ outcomeChecked: true, outcomeInferred: false });
  });

  test("passes six cases in a browser, which skips a case that has no checkout", async (context) => {
    const shop = await openExampleShop(simulator, context);
    const ids = "MPI-07,XF-08,EMV-01,EMV-21,EMV-25,EMV-26";
    const { code, failures, cases } = await shop.test("browser", `${ids},EMV-60`, { by: pit });
    expect([failures, code]).toEqual([{}, 0]);
    for (const id of ids.split(",")) expect([id, cases[id].verdict]).toEqual([id, "passed"]);
    expect(cases["EMV-60"]).toMatchObject({ verdict: "skipped", reason: expect.stringContaining("--exec") });
  });

  const rows = Object.keys(MISTAKES).flatMap((mistake) =>
    DRIVERS.map((driver) => [`${mistake}, driven by a ${driver}`, mistake, driver]),
  );
  const few = [
    "trusts the CRes, driven by a command",
    "charges twice, driven by a command",
    "loses its session on the return, driven by a browser",
    "cancels a paid order on a second post, driven by a browser",
  ];
  test.for(sample(rows, ...few))("fails if it %s", async ([, mistake, driver], context) => {
    const { patches, fails, sound = [] } = MISTAKES[mistake];
    const shop = await openExampleShop(simulator, context, patches);
    const expected = Object.entries(fails).map(([id, words]) => [id, expect.stringMatching(words)]);
    const { code, failures, cases } = await shop.test(driver, Object.keys(fails).concat(sound).join());
    expect([failures, code]).toEqual([Object.fromEntries(expected), 1]);
    const { latestAttempt } = cases[Object.keys(fails)[0]];
    const picture = await http(`${simulator.url}/attempts/${latestAttempt}/screenshots/0`);
    expect(picture.status).toBe(driver === "browser" ? 200 : 404);
  });

  test("is followed into a pop-up that opens on a click, and asks for a password", async (context) => {
    const button = '<button id="go" onclick="document.forms[0].submit()">To your bank</button>';
    const shop = await openExampleShop(simulator, context, [
      ["pages.js", 'page(form(next, "_top"), SUBMIT)', `page(form(next, "_blank") + '${button}')`],
      ["profile.yaml", "success:", 'continue: "#go"\nsuccess:'],
    ]);
    await shop.tester.setScenarios({ id: "OWN-1", card: "4012001099000016", page: { dialog: "password" } });
    const { code, failures, cases } = await shop.test("browser", "OWN-1");
    expect([failures, code, cases["OWN-1"].outcomeInferred]).toEqual([{}, 0, false]);
  });

  test("is followed into a frame", async (context) => {
    const shop = await openExampleShop(simulator, context, [
      ["shop.js", "pages.redirectPage(step.form)", "pages.challengePage(step.form)"],
    ]);
    const { code, failures } = await shop.test("browser", "XF-05,XF-09");
    expect([failures, code]).toEqual([{}, 0]);
  });

  test("fails where it shows no result", async (context) => {
    const shop = await openExampleShop(simulator, context, [
      ["profile.yaml", 'success: "#paid"', 'success: "#thanks"\nresultSeconds: 1'],
    ]);
    expect((await shop.test("browser", "MPI-04")).failures).toEqual({
      "MPI-04": expect.stringContaining("neither success (#thanks) nor failure (#failed)"),
    });
  });

  test("cannot be tested with a step that matches nothing", async (context) => {
    const shop = await openExampleShop(simulator, context, [["profile.yaml", "input[name=card]", '"#pan"']]);
    const { code, stdout, stderr } = await shop.test("browser", "MPI-09");
    expect([code, stdout, stderr]).toEqual([2, "", expect.stringContaining('"#pan" (checkout[1]) matched nothing')]);
    expect(readFileSync(/Screenshot: (.+)/.exec(stderr)[1]).toString("latin1", 1, 4)).toBe("PNG");
  });

  test("imports nothing of the simulator", () => {
    const sources = readdirSync("examples/shop").filter((name) => name.endsWith(".js"));
    const text = sources.map((name) => readFileSync(`examples/shop/${name}`, "utf8")).join("");
    const imported = [...text.matchAll(/(?:from |import\()"([^"]+)"/g)].map(([, source]) => source);
    const foreign = new Set(imported.filter((source) => !/^(node:|\.\/[\w-]+\.js$)/.test(source)));
    expect([...foreign].sort()).toEqual(["@xmldom/xmldom", "xml-crypto"]);
  });
});
