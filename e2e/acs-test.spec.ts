import { readFileSync } from "node:fs";
import { expect, test } from "./fixtures.js";

// The built-in ACS is reached over HTTPS, under the simulator's own CA.
test.use({ ignoreHTTPSErrors: true });

const press = (page, name) => page.getByRole("button", { name, exact: true }).click();

async function sendVereq(page, pit, id) {
  await page.goto(`${pit.url}/acs-test`);
  await page.getByRole("combobox", { name: "Case" }).selectOption(id);
  await page.waitForURL(new RegExp(`case=${id}`));
  await press(page, "Send VEReq");
}

test("a tester takes ACS-16 from its VEReq to the VCMS", async ({ page, pit }) => {
  await sendVereq(page, pit, "ACS-16");
  await expect(page.locator("main")).toContainText(/Review VERes\/PAReq.*The VERes has no fault.*<enrolled>Y/s);
  const pareq = page.getByRole("textbox", { name: "PAReq" });
  await pareq.fill((await pareq.inputValue()).replace("PIT Demo Shop", "Edited Shop"));
  await press(page, "Send PAReq");
  await expect(page.getByText("Edited Shop")).toBeVisible();
  await page.getByLabel("Password").fill("test1234");
  await press(page, "Submit");
  await expect(page.getByRole("heading", { name: "Request: PATransReq" })).toBeVisible();
  await expect(page.locator("h1")).toContainText("incomplete");
  await press(page, "Submit to VCMS");
  await expect(page.locator("#result")).toContainText(/passed.*Response code\s*00.*CAVV result\s*2/s);
});

test("a double click on Send PAReq and Back from the ACS both leave the case to be finished", async ({ page, pit }) => {
  await sendVereq(page, pit, "ACS-03");
  await page.getByRole("button", { name: "Send PAReq" }).dblclick();
  await page.getByLabel("Password").waitFor();
  await page.goBack();
  await press(page, "Send the PAReq again");
  await page.getByLabel("Password").fill("test1234");
  await press(page, "Submit");
  await expect(page.locator("h1")).toContainText("passed");
});

test("what was typed stays when another case is picked, and after Back", async ({ page, pit }) => {
  const acsUrl = `${pit.url}/my-acs`;
  await page.goto(`${pit.url}/acs-test`);
  await page.getByLabel("ACS URL").fill(acsUrl);
  await page.getByRole("textbox", { name: "Run" }).fill("mine");
  // The first of these cannot be played by hand.
  for (const id of ["XA-10", "ACS-03", "ACS-11"]) {
    await page.getByRole("combobox", { name: "Case" }).selectOption(id);
    await page.waitForURL(new RegExp(`case=${id}&run=mine`));
  }
  await expect(page.getByLabel("ACS URL")).toHaveValue(acsUrl);
  await page.goBack();
  await expect(page.getByRole("textbox", { name: "VEReq of ACS-03" })).toBeVisible();
  await expect(page.getByLabel("ACS URL")).toHaveValue(acsUrl);
});

test("an edit that mends the PAReq's fault does not pass the case", async ({ page, pit }) => {
  await sendVereq(page, pit, "US053");
  const pareq = page.getByRole("textbox", { name: "PAReq" });
  await pareq.fill((await pareq.inputValue()).replace("<desc>", "<desc>No longer empty"));
  await press(page, "Send PAReq");
  await page.getByLabel("Password").fill("test1234");
  await press(page, "Submit");
  await expect(page.locator("#result")).toContainText(/failed.*The case needs Purchase.desc to be empty/s);
});

test("the card is remembered for the next case of its kind", async ({ page, pit }) => {
  const vereq = page.getByRole("textbox", { name: "VEReq of" });
  await page.goto(`${pit.url}/acs-test?case=US006`);
  await vereq.fill((await vereq.inputValue()).replace("4005551122334450", "4929000000000006"));
  await press(page, "Send VEReq");
  await page.waitForURL(/attempts/);
  for (const [id, card] of [
    ["ACS-05", "4929000000000006"],
    ["ACS-11", "4005551122334468"],
    ["ACS-16", "4005551122334450"],
  ]) {
    await page.goto(`${pit.url}/acs-test?case=${id}`);
    await expect(vereq).toHaveValue(new RegExp(`<pan>${card}<`));
  }
});

test("a refused form comes back with the cause and what was typed", async ({ page, pit }) => {
  await page.goto(`${pit.url}/acs-test`);
  await page.getByLabel("ACS URL").fill(pit.url.replace("http:", "ftp:"));
  await press(page, "Send VEReq");
  await expect(page.getByRole("alert")).toContainText("must be a full http or https URL");
  await expect(page.getByLabel("ACS URL")).toHaveValue(/^ftp:/);
});

test("an issuer downloads a signing certificate", async ({ page, pit }) => {
  await page.goto(`${pit.url}/acs-test/certificates`);
  await page.getByLabel("Purpose").selectOption("signing");
  const [download] = await Promise.all([page.waitForEvent("download"), press(page, "Issue and download")]);
  expect(readFileSync(await download.path(), "utf8").match(/(?<=BEGIN )[A-Z ]+/g)).toEqual([
    "CERTIFICATE",
    "CERTIFICATE",
    "CERTIFICATE",
    "PRIVATE KEY",
  ]);
});
