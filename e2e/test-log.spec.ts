import { readFileSync } from "node:fs";
import { postForm } from "../test/support/client.js";
import { encode, field, NOT_ENROLLED, pareq, SUCCESS, vereq } from "../test/support/messages.js";
import { expect, expectUsable, test } from "./fixtures.js";

const press = (page, name) => page.getByRole("button", { name, exact: true }).click();

test("the home page shows how to connect, and a run as soon as it begins", async ({ page, pit }) => {
  await page.goto(pit.url);
  await expect(page.getByRole("button", { name: `${pit.url}/PIT/DS`, exact: true })).toBeVisible();
  await pit.tester("nightly").purchase();
  await expect(page.locator("#runs")).toContainText(/nightly.*1 of 15 required MPI cases passed/s);
  await expect(page.getByRole("link", { name: "Open the test plan" })).toBeVisible();
  await page.getByLabel("Name of a new run").fill("sprint-7");
  await press(page, "New run");
  await expect(page.getByRole("button", { name: `${pit.url}/3DS2/DS/sprint-7` })).toBeVisible();
});

test("a run's first message, in another plan, leaves the open groups and the watched row in place", async ({
  page,
  pit,
}) => {
  const tester = pit.tester();
  await page.goto(pit.url + tester.runPath);
  await page.locator(".group:not([open]) summary").first().click();
  const row = page.locator(".group[open] .case").last();
  await row.hover();
  const [id, { y }] = [await row.getAttribute("id"), await row.boundingBox()];
  await page.evaluate(() => Object.assign(window, { isSamePage: true }));
  await tester.purchase(SUCCESS, { Purchase: { xid: "short" } });
  await expect(page.locator("#case-MPI-09")).toContainText("failed");
  expect(Math.abs((await page.locator(`#${id}`).boundingBox()).y - y)).toBeLessThan(2);
  expect(await page.evaluate(() => window.isSamePage)).toBe(true);

  await page.getByRole("link", { name: /^Failed/ }).click();
  await expect(page.locator(".case")).toHaveText([/MPI-09/]);
  await tester.enrol(NOT_ENROLLED, { Merchant: { acqBIN: "x" } });
  await expect(page.locator(".case")).toHaveText([/MPI-04/, /MPI-09/]);
});

test("the run page copies a card, and updates without losing the reader's place", async ({ page, pit, context }) => {
  const tester = pit.tester();
  await tester.enrol(NOT_ENROLLED);
  await context.grantPermissions(["clipboard-read", "clipboard-write"]);
  await page.goto(`${pit.url}${tester.runPath}?plan=mpi`);
  await expect(page.locator("#case-X-01")).toBeHidden();
  await page.getByRole("heading", { name: "Other schemes" }).click();
  const row = page.locator("#case-MC-1");
  await press(row, "5200000000000007");
  expect(await page.evaluate(() => navigator.clipboard.readText())).toBe("5200000000000007");
  const { y } = await row.boundingBox();

  await tester.purchase(SUCCESS, { Purchase: { xid: "short" } });
  await tester.purchase("5200000000000007");
  await expect(row).toContainText(/passed\s*outcome not checked/);
  await expect(page.locator("#summary")).toContainText(/What stands in the way.*MPI-09.*Purchase.xid/s);
  expect(Math.abs((await row.boundingBox()).y - y)).toBeLessThan(2);
  await expect(row.getByRole("button", { name: "5200000000000007" })).toBeFocused();

  await pit.close();
  await expect(page.getByRole("status")).toContainText("not up to date");
});

test("the attempt page says what it waits for, then marks the faulty field", async ({ page, pit }) => {
  const { acctID, acsUrl } = await pit.tester().enrol();
  await page.goto(`${pit.url}/attempts/${acctID}`);
  await expect(page.locator("#result")).toContainText(/Waiting for the browser to post the PAReq.*--public-url/s);
  await postForm(acsUrl, {
    PaReq: encode(pareq(acctID, { Purchase: { currency: "USD" } })),
    TermUrl: "https://a.example/",
    MD: "",
  });
  await expect(page.locator("#result")).toContainText(/failed.*Send 840/s);
  await expect(page.locator("mark")).toHaveText("<currency>USD</currency>");
  await expect(page.getByRole("img", { name: /MPI to DS: VEReq.*Browser to ACS: PAReq/ })).toBeVisible();
});

test("an open attempt that had passed shows that it has failed, and that it is gone", async ({ page, pit }) => {
  const tester = pit.tester();
  const { acctID } = await tester.purchase();
  await page.goto(`${pit.url}/attempts/${acctID}`);
  await expect(page.locator("h1")).toContainText("passed");
  await tester.outcome({ pan: SUCCESS, decision: "decline" });
  await expect(page.locator("h1")).toContainText("failed");
  await expect(page.getByRole("heading", { name: "Request: Outcome: decline" })).toBeVisible();
  await tester.api(tester.runPath, undefined, "DELETE");
  await expect(page.getByRole("status")).toContainText("There is no such attempt");
});

test("one click copies the link, an id, a message's bytes or its curl command", async ({ page, pit, context }) => {
  const tester = pit.tester();
  const xml = vereq(NOT_ENROLLED, { Merchant: { acqBIN: "x", password: undefined } }).replaceAll("><", ">\r\n<");
  await tester.ds(xml);
  const { id } = await tester.attempt("MPI-04");
  await context.grantPermissions(["clipboard-read", "clipboard-write"]);
  await page.goto(`${pit.url}/attempts/${id}`);
  for (const [role, name, text] of [
    ["button", "Copy link", page.url()],
    ["button", id, id],
    ["link", "Copy the request's bytes", xml],
    ["link", "Copy as curl", expect.stringContaining(`curl --globoff -X POST ${tester.dsUrl}`)],
  ]) {
    await page.getByRole(role, { name, exact: true }).click();
    await expect.poll(() => page.evaluate(() => navigator.clipboard.readText())).toEqual(text);
  }
  await page.getByText(/^Raw/).first().click();
  const selected = (selector) =>
    page.evaluate((found) => {
      getSelection().selectAllChildren(document.querySelector(found));
      return getSelection().toString();
    }, selector);
  expect(await selected(".message pre")).toBe(xml);
  expect(await selected(".xml")).not.toContain(await page.locator(".why").first().textContent());
});

test("QA enters and corrects an outcome on the attempt page, which shows the chain and the CAVV's parts", async ({
  page,
  pit,
}) => {
  const { acctID, pares, xid } = await pit.tester().purchase();
  await page.goto(`${pit.url}/attempts/${acctID}`);
  await expect(page.locator("main")).toContainText(/Not checked.*ACS Signer.*trusted root.*Tracking number/s);
  await page.getByText("Report what the merchant did").click();
  await page.getByLabel("Decision").selectOption("authorize");
  for (const [label, value] of [
    ["ECI", "6"],
    ["CAVV, base64", field(pares, "cavv")],
    ["XID, base64", xid],
  ])
    await page.getByRole("textbox", { name: label }).fill(value);
  await press(page, "Check the outcome");
  await expect(page.locator("h1")).toContainText("failed");
  await page.getByText("Correct the outcome that was typed").click();
  await page.getByRole("textbox", { name: "ECI" }).fill("5");
  await press(page, "Correct the outcome");
  await expect(page.locator("#result")).toContainText(/passed.*corrected by hand.*ECI 06.*Checked/s);
  await expectUsable(page);
});

test("a search keeps its filter in the URL and in its pages", async ({ page, pit }) => {
  const tester = pit.tester();
  await Promise.all([tester.purchase(), ...Array.from({ length: 53 }, () => tester.enrol(NOT_ENROLLED))]);
  await page.goto(`${pit.url}/search`);
  await page.getByLabel("Card").fill("3335");
  await press(page, "Search");
  await expect(page).toHaveURL(/card=3335/);
  await expect(page.locator("tbody tr")).toHaveCount(50);
  await page.getByRole("link", { name: "Older" }).click();
  await expect(page.locator("tbody tr")).toHaveText([/MPI-04/, /MPI-04/, /MPI-04/]);
});

test("a run is downloaded as one file, and deleted", async ({ page, pit }) => {
  await pit.tester("sign-off").purchase();
  await page.goto(`${pit.url}/runs/sign-off`);
  const [download] = await Promise.all([
    page.waitForEvent("download"),
    page.getByRole("link", { name: "Download" }).click(),
  ]);
  await page.getByRole("link", { name: "Delete…" }).click();
  await press(page, "Delete this run");
  await expect(page.getByText("No message has come yet")).toBeVisible();
  await page.setContent(readFileSync(await download.path(), "utf8"));
  await expect(page.getByRole("row", { name: /MPI-09/ })).toContainText(/passed.*outcome not checked/s);
});

test("the inspector verifies a pasted PaRes, and stores nothing", async ({ page, pit }) => {
  const tester = pit.tester();
  const { answer } = await tester.purchase("4012001036853337");
  const before = (await tester.api("/attempts")).text;
  await page.goto(`${pit.url}/inspect`);
  await page.getByRole("textbox").fill(answer.PaRes);
  await press(page, "Inspect");
  await expect(page.locator("main")).toContainText(/The signature does not verify.*<status>Y/s);
  expect((await tester.api("/attempts")).text).toBe(before);
});

test("markup in a merchant's name, MD, TermUrl or header shows as text", async ({ page, pit }) => {
  const [tester, markup] = [pit.tester(), `"'><i id=hit>`];
  const headers = { "content-type": markup, "x-note": markup };
  const acctID = field(await tester.ds(vereq(), { headers }), "acctID");
  const PaReq = encode(pareq(acctID, { Merchant: { name: markup.replace("<", "&lt;") } }));
  const TermUrl = `https://a.example/${markup.replace(" ", "/")}`;
  await page.setContent((await postForm(`${pit.url}/PIT/ACS`, { PaReq, TermUrl, MD: markup })).text);
  await expect(page.locator("form")).toHaveAttribute("action", TermUrl);
  await expect(page.locator("[name=MD]")).toHaveValue(markup);
  await expect(page.locator("main")).toContainText(markup);
  await expect(page.locator("i")).toHaveCount(0);
  await postForm(`${pit.url}/PIT/ACS`, { PaReq, TermUrl: markup, MD: markup });
  for (const path of [
    `/attempts/${acctID}`,
    `/search?merchant=${encodeURIComponent(markup)}`,
    `/runs/${encodeURIComponent(markup)}`,
  ]) {
    await page.goto(pit.url + path);
    await expect(page.locator("main")).toContainText(markup);
    await expect(page.locator("i")).toHaveCount(0);
  }
});

test("every page passes axe, fits a desktop in light and a phone in dark, and loads from no other host", async ({
  page,
  pit,
}) => {
  test.slow();
  const tester = pit.tester();
  const attempts = [
    await tester.purchase(SUCCESS, { Purchase: { xid: "short", amount: "1" } }),
    await tester.purchase("4012001036853337"),
    await tester.enrol("4005559876540"),
  ];
  const acsTest = (
    await tester.api(`${tester.runPath}/acs-tests`, { case: "ACS-02", acsUrl: `${pit.tlsUrl}/PIT/ACS/VEReq` })
  ).json();
  const order = (await postForm(`${pit.url}/shop`, { case: "MPI-09" })).headers.location;
  const origins = new Set();
  page.on("request", (request) => origins.add(new URL(request.url()).origin));
  const expectUsableBothWays = async (name) => {
    for (const [colorScheme, width] of [
      ["light", 1280],
      ["dark", 375],
    ]) {
      await page.emulateMedia({ colorScheme });
      await page.setViewportSize({ width, height: 800 });
      await expectUsable(page, `${name} in ${colorScheme}`);
    }
  };
  const paths = [
    "/",
    tester.runPath,
    `${tester.runPath}/delete`,
    ...attempts.map(({ acctID }) => `/attempts/${acctID}`),
    "/search",
    "/shop",
    order,
    "/inspect",
    "/acs-test",
    "/acs-test/certificates",
    `/attempts/${acsTest.id}/review`,
    "/nope",
  ];
  for (const path of paths) {
    await page.goto(pit.url + path);
    await expectUsableBothWays(path);
  }
  // The last page's policy would block the report's style.
  await page.goto("about:blank");
  await page.setContent((await tester.api(`${tester.runPath}?format=html`)).text);
  await expectUsableBothWays("the report");
  expect([...origins]).toEqual([pit.url]);
});
