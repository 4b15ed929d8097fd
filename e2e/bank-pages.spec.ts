import { encode, pareq, SUCCESS } from "../test/support/messages.js";
import { expect, test } from "./fixtures.js";

test.use({ settings: { acsPage: "password" } });

const press = (frame, name) => frame.getByRole("button", { name, exact: true }).click();

async function buy(page, pit, id) {
  await page.goto(`${pit.url}/shop?case=${id}`);
  await press(page, "Buy");
  return page.frameLocator("[name=acs]");
}

for (const [id, right] of [
  ["MPI-09", "test1234"],
  ["EMV-20", "1234"],
]) {
  test(`the challenge of ${id} keeps the focus, and can be gone back in`, async ({ page, pit }) => {
    const frame = await buy(page, pit, id);
    const answer = async (text) => {
      await expect(frame.locator("input[autofocus]")).toBeFocused();
      await page.keyboard.type(text);
      await page.keyboard.press("Enter");
    };
    await answer("0");
    await expect(frame.getByRole("alert")).toContainText("2 tries left");
    await page.evaluate(() => history.back());
    await expect(frame.getByRole("alert")).toHaveCount(0);
    // The earlier page is out of date, so its answer uses up no try.
    await answer("0");
    await expect(frame.getByRole("alert")).toContainText("2 tries left");
    await answer(right);
    await expect(page.locator("h1")).toHaveText("The merchant authorized the purchase");
  });
}

test("a reload of the 1.0.2 password page uses up no try, and each page fits 250 by 400", async ({ page, pit }) => {
  const tester = pit.tester();
  await tester.setScenarios({ id: "ENROL", card: "4999000000000001", page: { dialog: "activation" } });
  await page.setViewportSize({ width: 250, height: 400 });
  const open = async (card) => {
    const { acctID, acsUrl } = await tester.enrol(card);
    const PaReq = encode(pareq(acctID, { Merchant: { name: "The Long Name Trading Co." } }));
    const inputs = Object.entries({ PaReq, TermUrl: "https://shop.example/", MD: "" }).map(
      ([name, value]) => `<input type="hidden" name="${name}" value="${value}">`,
    );
    await page.goto("about:blank");
    await page.setContent(`<form method="post" action="${acsUrl}">${inputs.join("")}<button>Pay</button></form>`);
    await press(page, "Pay");
  };
  const answer = async (label, text) => {
    await page.getByLabel(label).fill(text);
    await page.locator("#submit").click();
    await page.waitForLoadState();
    for (const button of await page.getByRole("button").all()) await expect(button).toBeInViewport({ ratio: 1 });
    expect(await page.evaluate(() => document.documentElement.scrollHeight)).toBeLessThanOrEqual(400);
  };
  await open(SUCCESS);
  await answer("Password", "wrong");
  await page.reload();
  await expect(page.getByRole("alert")).toContainText("2 tries left");
  await open("4999000000000001");
  await answer("last four digits", "0");
  await answer("last four digits", "1234");
  await page.goBack();
  await expect(page.getByLabel("last four digits")).toBeVisible();
});

test("a cancelled order says so, and marks the case's text as its plan", async ({ page, pit }) => {
  await press(await buy(page, pit, "EMV-20"), "Cancel");
  await expect(page.locator("h1")).toHaveText("The merchant declined the purchase");
  await expect(page.locator("main")).toContainText(
    /The cardholder cancelled.*incomplete.*not played as planned.*The case's plan.*Challenge passed.*The result is Y/s,
  );
});
