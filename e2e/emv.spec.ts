import { randomUUID } from "node:crypto";
import { createServer } from "node:http";
import { test as base, expect } from "@playwright/test";
import { startForTest } from "../test/support/start.js";
import { cardOf, EmvTester, fromField, resultsServer, toField } from "../test/support/three-ds-server.js";
import { listen } from "../test/support/tools.js";
import { violationsIn } from "./fixtures.js";

const SIZES = { "01": [250, 400], "02": [390, 400], "03": [500, 600], "04": [600, 400], "05": ["100%", 680] };
/** All that 2.3.1 lets a challenge's frame do. */
const SANDBOX = "allow-forms allow-scripts allow-same-origin allow-pointer-lock";
const LONGEST_NAME = "The Very Long Named Trading Company Ltd.";

/** A merchant on another site than the simulator. Each of its pages posts one form into a frame. */
async function useShop(settings, use) {
  const [pit, results, pages, posts] = [await startForTest(settings), await resultsServer(), new Map(), new Map()];
  const server = createServer(async (request, response) => {
    response.setHeader("content-type", "text/html");
    const form = new URLSearchParams(Buffer.concat(await request.toArray()).toString());
    posts.get(request.url)?.push(Object.fromEntries(form));
    response.end(pages.get(request.url) ?? "Thank you");
  });
  const origin = `http://localhost:${await listen(server)}`;
  const inbox = () => {
    const path = `/${randomUUID()}`;
    posts.set(path, []);
    return { url: origin + path, posts: posts.get(path) };
  };
  const frame = async (page, action, fields, [width, height]) => {
    const path = `/${randomUUID()}`;
    const inputs = Object.entries(fields).map(
      ([name, value]) => `<input type="hidden" name="${name}" value="${value}">`,
    );
    pages.set(
      path,
      `<form method="post" action="${action}" target="acs">${inputs.join("")}<button>Pay</button></form>
      <iframe name="acs" sandbox="${SANDBOX}" width="${width}" height="${height}" frameborder="0"></iframe>`,
    );
    await page.goto(origin + path);
    await page.getByRole("button", { name: "Pay" }).click();
    return page.frameLocator("[name=acs]");
  };
  await use({
    async method(page, number) {
      const [tester, threeDSServerTransID, notified] = [new EmvTester(pit.url, results), randomUUID(), inbox()];
      const threeDSMethodData = toField({ threeDSServerTransID, threeDSMethodNotificationURL: notified.url });
      const { threeDSMethodURL } = await tester.rangeOf(cardOf(number));
      const acs = await frame(page, threeDSMethodURL, { threeDSMethodData }, SIZES["01"]);
      return { acs, posts: notified.posts, ran: { tester, threeDSServerTransID, threeDSCompInd: "Y" } };
    },
    async challenge(page, number, size, { tester = new EmvTester(pit.url, results), ...changes } = {}) {
      const returned = inbox();
      const purchase = await tester.buy(number, {
        notificationURL: returned.url,
        merchantName: LONGEST_NAME,
        ...changes,
      });
      const fields = { creq: purchase.creq({ challengeWindowSize: size }), threeDSSessionData: "a &quot;&lt;b&gt;" };
      return { purchase, posts: returned.posts, acs: await frame(page, purchase.ares.acsURL, fields, SIZES[size]) };
    },
  });
  server.close().closeAllConnections();
  results.close();
  await pit.close();
}

const test = base.extend({
  shop: ({ browserName: _ }, use) => useShop({}, use),
  autoShop: ({ browserName: _ }, use) => useShop({ acsPage: "auto" }, use),
});

async function expectPage(acs, name) {
  await expect(acs.locator(`[data-pit-page=${name}] #pit-cancel`)).toBeVisible();
  const overflow = (root) => [root.scrollWidth - root.clientWidth, root.scrollHeight - root.clientHeight];
  await expect.poll(() => acs.locator("html").evaluate(overflow)).toEqual([0, 0]);
}

test("the Method and three pages fit a cross-site frame of each size", async ({ page, shop }) => {
  for (const size of Object.keys(SIZES)) {
    const method = await shop.method(page, 25);
    await expect.poll(() => method.posts).toHaveLength(1);
    expect(fromField(method.posts[0].threeDSMethodData)).toEqual({
      threeDSServerTransID: method.ran.threeDSServerTransID,
    });
    const { purchase, acs, posts } = await shop.challenge(page, 25, size, method.ran);
    await expectPage(acs, "choice");
    await acs.locator("#pit-submit").click();
    await expectPage(acs, "code");
    await acs.locator("#pit-submit").click();
    await expect(acs.getByRole("alert")).toContainText("2 tries left");
    await expectPage(acs, "code");
    await acs.locator("#pit-code").fill("1234");
    await acs.locator("#pit-submit").click();
    await expectPage(acs, "out-of-band");
    await acs.locator("#pit-submit").click();
    await expect.poll(() => posts).toMatchObject([{ threeDSSessionData: 'a "<b>' }]);
    expect(fromField(posts[0].cres).transStatus).toBe("Y");
    expect((await purchase.authorize()).verdict).toBe("passed");
  }
});

test("the keyboard is enough, and axe finds nothing", async ({ page, shop }) => {
  const { acs, posts } = await shop.challenge(page, 20, "02", { merchantName: "<i>Shop</i>" });
  await expect(acs.locator("dl")).toContainText("<i>Shop</i>");
  await expect(acs.locator("dl")).toContainText("19.99 USD");
  expect((await violationsIn(page.frame("acs"))).map(({ id }) => id)).toEqual([]);
  await expect(acs.locator("#pit-code")).toBeFocused();
  await page.keyboard.type("1234");
  await page.keyboard.press("Enter");
  await expect.poll(() => posts.map(({ cres }) => fromField(cres).transStatus)).toEqual(["Y"]);
});

test("with --acs-page auto the pages play each case by themselves", async ({ page, autoShop }) => {
  for (const [number, statuses] of [
    [21, ["N"]],
    [22, ["N"]],
    [27, ["Y", "Y"]],
  ]) {
    const { purchase, posts } = await autoShop.challenge(page, number, "02");
    await expect.poll(() => posts.map(({ cres }) => fromField(cres).transStatus)).toEqual(statuses);
    expect((await purchase.standing())[0]).toBe("passed");
  }
});

test.describe("with JavaScript off", () => {
  test.use({ javaScriptEnabled: false });

  test("the Method and a challenge take one click more", async ({ page, shop }) => {
    const method = await shop.method(page, 25);
    await method.acs.locator("#pit-continue").click();
    await expect.poll(() => method.posts).toHaveLength(1);
    const { purchase, acs, posts } = await shop.challenge(page, 25, "01", method.ran);
    await acs.locator("[data-pit-page=choice] #pit-submit").click();
    await acs.locator("#pit-code").fill("1234");
    await acs.locator("#pit-submit").click();
    await acs.locator("[data-pit-page=out-of-band] #pit-submit").click();
    await acs.locator("#pit-continue").click();
    await expect.poll(() => posts).toHaveLength(1);
    expect((await purchase.authorize()).verdict).toBe("passed");
  });
});
