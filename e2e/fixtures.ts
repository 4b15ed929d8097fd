import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import { test as base, expect } from "@playwright/test";
import { encode, pareq } from "../test/support/messages.js";
import { startForTest } from "../test/support/start.js";
import { listen } from "../test/support/tools.js";

export { expect };

const AXE = readFileSync("node_modules/axe-core/axe.min.js", "utf8");

/** What axe finds in a page or a frame. It runs every rule, and describes only the faults. */
export async function violationsIn(frame) {
  if (!(await frame.evaluate("Boolean(window.axe)"))) await frame.evaluate(`${AXE}; null`);
  return frame.evaluate(`axe.run({ resultTypes: ["violations"] }).then(({ violations }) => violations)`);
}

/** The page has no serious fault by axe, and is no wider than its window. */
export async function expectUsable(page, name = page.url()) {
  const serious = (await violationsIn(page)).filter(({ impact }) => ["serious", "critical"].includes(impact));
  expect(
    serious.map(({ id, nodes }) => `${id} ${nodes[0].html}`),
    name,
  ).toEqual([]);
  expect(await page.evaluate(() => document.documentElement.scrollWidth), name).toBeLessThanOrEqual(
    page.viewportSize().width,
  );
}

export const test = base.extend({
  settings: [{}, { option: true }],

  /** A simulator of the test's own. */
  pit: async ({ settings }, use) => {
    const simulator = await startForTest(settings);
    await use(simulator);
    await simulator.close();
  },

  /** A merchant on another site than the simulator, whose page shows the ACS in a 390 by 400 frame. */
  merchant: async ({ pit }, use) => {
    const merchant = { tester: pit.tester(), returns: [] };
    const server = createServer(async (request, response) => {
      response.setHeader("content-type", "text/html");
      if (request.method === "POST") {
        const form = new URLSearchParams(Buffer.concat(await request.toArray()).toString());
        merchant.returns.push({ url: request.url, ...Object.fromEntries(form) });
        return response.end("Thank you");
      }
      if (!/^\/\d+$/.test(request.url)) return response.end();
      const { acsUrl, acctID } = await merchant.tester.enrol(request.url.slice(1));
      const fields = {
        PaReq: encode(pareq(acctID)),
        TermUrl: `${merchant.url}/return?a=1&amp;b=2`,
        MD: "a+b &quot;&lt;i&gt;",
      };
      const inputs = Object.entries(fields).map(
        ([name, value]) => `<input type="hidden" name="${name}" value="${value}">`,
      );
      response.end(`<iframe name="acs" width="390" height="400"></iframe>
        <form method="post" action="${acsUrl}" target="acs">${inputs.join("")}<button>Pay</button></form>`);
    });
    merchant.url = `http://localhost:${await listen(server)}`;
    merchant.pay = async (page, card) => {
      await page.goto(`${merchant.url}/${card}`);
      await page.getByRole("button", { name: "Pay" }).click();
      return page.frameLocator("[name=acs]");
    };
    await use(merchant);
    server.close().closeAllConnections();
  },
});
