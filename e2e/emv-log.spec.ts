import { pit as command } from "../test/support/command.js";
import { areqFor, cardOf, EmvTester } from "../test/support/three-ds-server.js";
import { expect, expectUsable, test } from "./fixtures.js";

test("the test log shows EMV's parties, screens and faulty fields", async ({ page, pit }) => {
  const tester = new EmvTester(pit.url);
  const open = async (id) => page.goto(`${pit.url}/attempts/${(await tester.case(id)).latestAttempt}`);
  await page.goto(pit.url + tester.runPath);
  const markup = "<i id=hit>";
  const areq = areqFor(cardOf(10), { threeDSServerURL: pit.url, browserColorDepth: "30", merchantName: markup });
  await tester.post(areq);
  await command(["demo", "--url", pit.url, "--run", tester.run, "--cases", "EMV-20,EMV-72,EMV-75,EMV-91"]);

  await test.step("a run lists the plans that it uses", async () => {
    await expect(page.locator("#case-EMV-20")).toContainText("passed");
    await expect(page.locator("#case-MPI-09")).toHaveCount(0);
    await expectUsable(page);
    await page.getByRole("link", { name: /^MPI \d/ }).click();
    await expect(page.locator("#case-MPI-09")).toHaveCount(1);
  });

  await test.step("a search by any id leads to the marked field", async () => {
    await page.goto(`${pit.url}/search`);
    await page.getByLabel("Transaction or message id").fill(areq.threeDSServerTransID);
    await page.getByRole("button", { name: "Search" }).click();
    await page.getByRole("link", { name: "EMV-10" }).click();
    await expect(page.locator("mark")).toHaveText('"browserColorDepth": "30",');
    await expect(page.locator("main")).toContainText(markup);
    await expect(page.locator("i")).toHaveCount(0);
  });

  await test.step("the diagram has the RReq inside the challenge, and both halves of a fallback", async () => {
    await open("EMV-20");
    await expect(page.getByRole("img", { name: /: CReq.*DS to 3DS Server: RReq.*: RRes.*: CRes/ })).toBeVisible();
    await open("EMV-91");
    await expect(page.getByRole("img", { name: /: AReq.*MPI to DS: VEReq.*: PARes.*: Outcome/ })).toBeVisible();
  });

  await test.step("an app's screens are drawn, its HTML in a sandbox", async () => {
    await page.setViewportSize({ width: 375, height: 800 });
    await open("EMV-72");
    await expect(page.locator(".phone")).toHaveText([/Text message.*E-mail/s, /1234/]);
    await expectUsable(page);
    await open("EMV-75");
    await expect(page.frameLocator(".phone iframe").locator("body")).toContainText("1234");
    const frame = page.locator(".phone iframe");
    await expect(frame).toHaveAttribute("sandbox", "");
    const alone = await page.goto(pit.url + (await frame.getAttribute("src")));
    expect(alone.headers()["content-security-policy"]).toMatch(/^sandbox; default-src 'none'/);
  });
});
