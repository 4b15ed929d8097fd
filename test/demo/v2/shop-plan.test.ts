import { expect, test } from "vitest";
import { pitHere } from "../../support/in-process.js";
import { useSimulator } from "../../support/simulator.js";

const simulator = useSimulator();

test("the demo refuses an RReq with no client certificate, skips the browser's cases, and loads its ranges once", async () => {
  const ids = ["EMV-01", "EMV-02", "SH-20", "SH-30"];
  const { code, stdout } = await pitHere(["demo", "--url", simulator.url, "--format", "json", "--cases", ids.join()]);
  const played = JSON.parse(stdout).cases.filter(({ attempts }) => attempts > 0);
  expect([code, ...played.map(({ id, verdict, findings }) => [id, verdict, ...findings])]).toEqual([
    0,
    ...ids.map((id) => [id, id === "SH-20" ? "skipped" : "passed"]),
  ]);
});
