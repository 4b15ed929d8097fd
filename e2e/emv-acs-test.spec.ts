import { createPrivateKey, X509Certificate } from "node:crypto";
import { pitHere } from "../test/support/in-process.js";
import { expect, expectUsable, test } from "./fixtures.js";

// The built-in ACS is reached over HTTPS, under the simulator's own CA.
test.use({ ignoreHTTPSErrors: true });

const press = (page, name) => page.getByRole("button", { name }).click();
const areqBox = (page) => page.getByRole("textbox", { name: "AReq" });

/** By the link that a run's page has for each ACS case. */
async function begin(page, pit, id) {
  await page.goto(`${pit.url}/acs-test?run=mine&case=${id}`);
  await press(page, "Begin");
}

async function passChallenge(page) {
  await press(page, "Send AReq");
  await press(page, "Open the challenge");
  const frame = page.frameLocator("[name=acs]");
  await frame.locator("#pit-code").fill("1234");
  await press(frame, "Submit");
  await frame.getByRole("link", { name: "See the attempt" }).click();
}

test("a tester takes EA-51 from its AReq through the challenge in a frame", async ({ page, pit }) => {
  await page.goto(`${pit.url}/acs-test`);
  await page.getByRole("link", { name: "Test an EMV ACS" }).click();
  await page.getByRole("combobox", { name: "Case" }).selectOption("EA-51");
  await page.waitForURL(/case=EA-51/);
  await expectUsable(page);
  await press(page, "Begin");
  await expect(areqBox(page)).toHaveValue(/"acctNumber": "4005552000000015"/);
  await expectUsable(page);
  await passChallenge(page);
  await expect(page.locator("#result")).toContainText(/passed\s+EA-51.*played by hand/s);
  await expect(page.locator("#overview")).toContainText(/3DS Server.*DS.*Browser.*ACS/s);
});

test("the right code alone does not pass the case about a wrong one", async ({ page, pit }) => {
  await begin(page, pit, "EA-52");
  await expect(page.getByText("can fail here but cannot pass")).toBeVisible();
  await passChallenge(page);
  await expect(page.locator("#steps")).toContainText("ARes C, RReq Y");
  await expect(page.locator("h1")).toContainText("incomplete");
});

test("an edited AReq leaves as typed, and does not pass the case", async ({ page, pit }) => {
  await begin(page, pit, "EA-10");
  await areqBox(page).fill((await areqBox(page).inputValue()).replace(/(?<="merchantName": ")[^"]+/, "<b>Edited"));
  await press(page, "Send AReq");
  await expect(page.locator(".exchange")).toContainText(/tester edited.*<b>Edited.*Response: ARes/s);
  await expect(page.locator("h1")).toContainText("incomplete");
});

test("ten purchases pass when they are sent at once, and not after one was sent alone", async ({ page, pit }) => {
  await begin(page, pit, "EA-20");
  await press(page, "Send all 10");
  await expect(page.locator("h1")).toContainText("passed");
  await begin(page, pit, "EA-20");
  await press(page, "Send AReq");
  await press(page, "Send all 9");
  await expect(page.locator("#steps").getByText("ARes Y")).toHaveCount(10);
  await expect(page.locator("h1")).toContainText("incomplete");
});

test("the Method runs in a hidden frame before each AReq", async ({ page, pit }) => {
  await begin(page, pit, "EA-50");
  for (const isLast of [false, true]) {
    await press(page, "Run the Method");
    await expect(page.getByText("It has notified.")).toBeVisible();
    await press(page, "Send AReq");
    if (!isLast) await page.getByRole("link", { name: "Next purchase" }).click();
  }
  await expect(page.locator("h1")).toContainText("passed");
});

test("the built-in ACS's Method does not stand in for another ACS's", async ({ page, pit }) => {
  await page.goto(`${pit.url}/acs-test/emv?case=EA-50`);
  await page.getByLabel("ACS URL").fill(`${pit.url}/my-acs`);
  await press(page, "Begin");
  await expect(page.getByRole("alert")).toContainText("still that of the built-in ACS");
});

test("a wrong card is named, and a right one is remembered with the other settings", async ({ page, pit }) => {
  await page.goto(`${pit.url}/acs-test/emv`);
  const card = page.getByLabel('Card "frictionless"');
  await page.getByLabel("2.3.1").check();
  await card.fill("4929");
  await press(page, "Begin");
  await expect(page.getByRole("alert")).toContainText("card");
  await card.fill("4929000000000006");
  await page.getByRole("combobox", { name: "Case" }).selectOption("EA-16");
  await page.waitForURL(/case=EA-16/);
  await expect(page.getByLabel("2.3.1")).toBeChecked();
  await press(page, "Begin");
  await press(page, "Send AReq");
  // The built-in ACS does not know that card.
  await expect(page.locator("#result")).toContainText(/failed.*Erro 305/s);
  await expect(page.locator(".exchange")).toContainText("492900******0006");
});

test("the log shows an app's messages decrypted, with a picture of each screen", async ({ page, pit }) => {
  const args = ["test-acs", "--protocol", "emv", "--url", pit.url, "--run", "app", "--cases", "EA-74,EA-75"];
  expect((await pitHere(args)).code).toBe(0);
  await page.goto(`${pit.url}/runs/app`);
  await page.getByRole("link", { name: /^EA-74/ }).click();
  await expect(page.locator("#overview")).toContainText(/DS.*SDK.*ACS/s);
  await expect(page.locator("#exchanges")).toContainText(/sdkCounterStoA.*acsCounterAtoS/s);
  await expect(page.locator(".phone .title")).toHaveText(["Confirm your purchase", "Confirm your purchase"]);
  await page.goBack();
  await page.getByRole("link", { name: /^EA-75/ }).click();
  await expect(page.locator(".phone iframe").first().contentFrame().getByLabel("Code")).toBeVisible();
});

test("the certificates page issues the three certificates of an EMV ACS", async ({ page, pit }) => {
  await page.goto(`${pit.url}/acs-test/certificates`);
  await page.getByLabel("Host names").fill("acs.test.example");
  for (const purpose of ["server", "client", "sdk-signing"]) {
    await page.getByLabel("Purpose").selectOption(purpose);
    const [download] = await Promise.all([page.waitForEvent("download"), press(page, "Issue and download")]);
    const pem = Buffer.concat(await (await download.createReadStream()).toArray()).toString();
    const root = await page.request.get(`${pit.url}/certs/${purpose === "sdk-signing" ? "ds-root" : "tls-ca"}.pem`);
    const certificate = new X509Certificate(pem);
    expect(certificate.verify(new X509Certificate(await root.text()).publicKey), purpose).toBe(true);
    expect(certificate.checkPrivateKey(createPrivateKey(pem)), purpose).toBe(true);
  }
});
