import { sample } from "../test/support/emv-samples.js";
import { vereq } from "../test/support/messages.js";
import { expect, expectUsable, test } from "./fixtures.js";

test("the inspector lists each message of a log with its line, and gives its codes in words", async ({ page, pit }) => {
  const erro = sample("Erro", { errorCode: "305", errorComponent: "D", errorDetail: "<i id=hit>" });
  const rreq = sample("RReq", { transStatus: "N", transStatusReason: "14", challengeCancel: "08", eci: "07" });
  const log = ["", vereq(), JSON.stringify(erro), JSON.stringify(rreq)].join("\nweb-1  | ");
  await page.goto(`${pit.url}/inspect`);
  await page.getByRole("textbox").fill(log);
  await page.getByRole("button", { name: "Inspect" }).click();

  const list = page.getByRole("region", { name: "The messages" });
  await expect(list).toContainText(
    /3 messages, 1 with errors.*VEReq on line 2.*Erro on line 3.*RReq on line 4\s*error/s,
  );
  await expect(page.getByRole("region", { name: "Message 2" })).toContainText("The Directory Server found the error");
  await expect(page.locator("#hit")).toHaveCount(0);
  await expect(page.getByRole("textbox")).toHaveValue(log);
  await list.getByRole("link", { name: "RReq on line 4" }).click();
  await expect(page.getByRole("heading", { name: "3. RReq on line 4" })).toBeInViewport();
  for (const width of [1280, 375]) {
    await page.setViewportSize({ width, height: 800 });
    await expectUsable(page);
  }
});
