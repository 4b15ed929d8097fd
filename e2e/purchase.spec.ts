import { hiddenField } from "../test/support/client.js";
import { decode, field, SUCCESS } from "../test/support/messages.js";
import { expect, test } from "./fixtures.js";

const press = (frame, name) => frame.getByRole("button", { name, exact: true }).click();
const statusesAt = ({ returns }) => returns.map(({ PaRes }) => field(decode(PaRes), "status"));
const fitsItsFrame = (frame) =>
  frame.locator("html").evaluate((html) => html.scrollWidth <= 390 && html.scrollHeight <= 400);

for (const javaScriptEnabled of [true, false]) {
  test.describe(`with JavaScript ${javaScriptEnabled ? "on" : "off"}`, () => {
    test.use({ javaScriptEnabled });

    test("a purchase goes from the merchant through the framed ACS back to TermUrl", async ({ page, merchant }) => {
      const frame = await merchant.pay(page, SUCCESS);
      await expect(frame.locator("main")).toContainText(/Test Shop.*\$12.50.*1112.*Y: Authenticated/s);
      expect(await fitsItsFrame(frame)).toBe(true);
      await press(frame, "Submit");
      await expect(frame.getByText("Thank you")).toBeVisible();
      expect(merchant.returns).toMatchObject([{ url: "/return?a=1&b=2", MD: 'a+b "<i>' }]);
      expect(statusesAt(merchant)).toEqual(["Y"]);
      expect(await merchant.tester.case("MPI-09")).toMatchObject({ verdict: "passed", findings: [] });
      expect(await page.context().cookies()).toEqual([]);
    });

    test("X-41 posts its PaRes twice", async ({ page, merchant }) => {
      const frame = await merchant.pay(page, "4012001038000416");
      if (!javaScriptEnabled) await press(frame, "Post it a first time");
      await press(frame, "Submit");
      await expect(frame.getByText("Thank you")).toBeVisible();
      await expect.poll(() => merchant.returns).toEqual([merchant.returns[0], merchant.returns[0]]);
    });

    test("Try it buys in the demo shop, in a run of its own", async ({ page, pit }) => {
      await page.goto(`${pit.url}/runs/default?plan=mpi`);
      await press(page, "Try it in the demo shop: MPI-07");
      if (!javaScriptEnabled) await press(page, "Show the issuer's page");
      const frame = page.frameLocator("[name=acs]");
      await press(frame, "Submit");
      if (!javaScriptEnabled) await frame.getByRole("link", { name: "See why" }).click();
      await expect(page.locator("main")).toContainText(/The merchant declined.*signature does not verify/s);
      await page.getByRole("link", { name: "See the messages" }).click();
      await expect(page.locator("h1")).toContainText("passed MPI-07");
      await expect(page.getByText("On purpose.")).toBeVisible();
      expect((await pit.tester().api("/runs")).json().runs).toMatchObject([{ run: "demo-shop" }]);
    });
  });
}

test("the pages of mpi-extra do in a browser what their cases say", async ({ page, merchant, context }) => {
  // The shop is on the simulator's own host, where no cookie would be held back unless the page saw to it.
  merchant.url = merchant.url.replace("localhost", "127.0.0.1");
  await context.addCookies([{ name: "session", value: "1", url: merchant.url, sameSite: "Lax" }]);
  const cookies = [];
  page.on("requestfinished", (request) => {
    if (request.url().includes("/return")) cookies.push(request.headerValue("cookie"));
  });
  const pay = async (card, shownIn) => {
    const frame = await merchant.pay(page, card);
    await frame.locator("[data-pit-next]").click();
    await expect((shownIn ?? frame).getByText("Thank you")).toBeVisible();
    return frame;
  };

  await test.step("XF-08 returns with no Lax cookie, unlike MPI-09", async () => {
    await pay(SUCCESS);
    await pay("4012001039000084");
    await expect.poll(() => Promise.all(cookies)).toEqual(["session=1", null]);
  });

  await test.step("XF-09 returns to the parent frame", async () => {
    await pay("4012001039000092", page);
    expect(page.url()).toContain("/return");
  });

  await test.step("XF-10 has no PaRes in its HTML", async () => {
    const html = page.waitForResponse(/PIT\/ACS/).then((response) => response.text());
    const frame = await merchant.pay(page, "4012001039000100");
    expect(hiddenField(await html, "PaRes")).toBe("");
    await press(frame, "Submit");
    await expect(frame.getByText("Thank you")).toBeVisible();
  });

  await test.step("XF-05 can be gone back to, and posts the same PaRes again", async () => {
    const frame = await pay("4012001039000050");
    await page.evaluate(() => history.back());
    await expect(frame.getByText("press Back")).toBeVisible();
    expect(await fitsItsFrame(frame)).toBe(true);
    await press(frame, "Submit");
    await expect(frame.getByText("Thank you")).toBeVisible();
    expect(merchant.returns.at(-1)).toEqual(merchant.returns.at(-2));
  });

  expect(statusesAt(merchant)).toEqual(Array(6).fill("Y"));
  for (const id of ["XF-05", "XF-08", "XF-09", "XF-10"])
    expect(await merchant.tester.case(id)).toMatchObject({ verdict: "passed", findings: [] });
});

test.describe("--acs-page auto", () => {
  test.use({ settings: { acsPage: "auto" } });

  test("posts by itself, also after an extra page and a delay", async ({ page, merchant }) => {
    await expect((await merchant.pay(page, "4012001037490014")).getByText("Thank you")).toBeVisible();
    await merchant.tester.setScenarios({
      id: "FIELD",
      card: "4999000000000001",
      page: { interstitial: true, returnDelaySeconds: 2 },
    });
    const frame = await merchant.pay(page, "4999000000000001");
    await press(frame, "Continue");
    await expect(frame.getByText("Thank you")).toBeVisible();
    expect(statusesAt(merchant)).toEqual(["Y", "Y"]);
  });

  test("a page that refuses to be framed is blocked by the browser", async ({ page, merchant }) => {
    await merchant.tester.setScenarios({ id: "FIELD", card: "4999000000000001", page: { denyFraming: true } });
    const blocked = page.waitForEvent("requestfailed");
    await merchant.pay(page, "4999000000000001");
    expect((await blocked).failure().errorText).toContain("BLOCKED_BY_RESPONSE");
    expect(merchant.returns).toEqual([]);
    expect(await merchant.tester.case("FIELD")).toMatchObject({
      verdict: "failed",
      findings: [{ rule: "page.framed" }],
    });
  });
});

test.describe("--acs-page password", () => {
  test.use({ settings: { acsPage: "password" } });

  test("gives another try, and a cancelled purchase does not pass its case", async ({ page, merchant }) => {
    const frame = await merchant.pay(page, SUCCESS);
    await frame.getByLabel("Password").fill("wrong");
    await press(frame, "Submit");
    await expect(frame.getByRole("alert")).toContainText("2 tries left");
    expect(await fitsItsFrame(frame)).toBe(true);
    await frame.getByLabel("Password").fill("test1234");
    await press(frame, "Submit");
    await expect(frame.getByText("Thank you")).toBeVisible();
    expect((await merchant.tester.case("MPI-09")).verdict).toBe("passed");

    await press(await merchant.pay(page, SUCCESS), "Cancel");
    await expect(frame.getByText("Thank you")).toBeVisible();
    expect(statusesAt(merchant)).toEqual(["Y", "N"]);
    expect((await merchant.tester.case("MPI-09")).verdict).toBe("incomplete");
  });
});
