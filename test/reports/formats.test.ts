import { expect, test } from "vitest";
import { LIMITS } from "../../dist/common/limits.js";
import { REPORT_FORMATS } from "../../dist/reports/formats.js";
import { withScreenshots } from "../../dist/reports/screenshots.js";
import { http } from "../support/client.js";
import { pitHere } from "../support/in-process.js";
import { NOT_ENROLLED, SUCCESS } from "../support/messages.js";
import { BAD_PAREQ, BAD_VEREQ, completePurchase } from "../support/purchases.js";
import { ownSimulator, useSimulator } from "../support/simulator.js";
import { xpath } from "../support/tools.js";

const simulator = useSimulator();
const reportAs = async (tester, format, query = "") =>
  (await tester.api(`${tester.runPath}?format=${format}&${query}`)).text;
const TEXTS = ["text", "junit", "html"];

test("failures that a retry cleared are shown in every format", async () => {
  const tester = simulator.tester();
  for (let count = 0; count < 9; count++) await tester.purchase(SUCCESS, BAD_PAREQ);
  await completePurchase(tester);
  for (const format of TEXTS)
    expect(await reportAs(tester, format, "require=MPI-09")).toMatch(
      /9 earlier attempts failed:\s+PAReq.Purchase.currency/,
    );
  const { earlierFailures, earlierErrors, verdict } = await tester.case("MPI-09");
  expect([verdict, earlierFailures, earlierErrors[0].finding.field]).toEqual(["passed", 9, "PAReq.Purchase.currency"]);
});

test("the text report of a merchant's run leaves the issuers' cases out, and lists no case twice", async () => {
  const tester = simulator.tester();
  await tester.enrol(NOT_ENROLLED, BAD_VEREQ);
  await tester.enrol(SUCCESS);
  const text = await reportAs(tester, "text");
  expect(text).toContain("Cases: 0 passed, 1 failed, 1 incomplete, 89 not-run, 0 skipped");
  const ids = text.match(/\b(MPI|ACS)-\d+/g);
  expect([ids.length, new Set(ids).size]).toEqual([15, 15]);
  expect(text).toMatch(/MPI-09 .*\n +It is required, and is incomplete. Waiting for/);
});

test("a JUnit failure has its reason in the body too", async () => {
  const tester = simulator.tester();
  await tester.enrol(NOT_ENROLLED);
  const junit = await reportAs(tester, "junit", "require=MPI-09");
  for (const path of ["//failure/@message", "//failure"])
    expect(await xpath(junit, path)).toBe("It is required, and was not run.");
});

test("JUnit has the time of each attempt, and only the cases that were played or required", async () => {
  const tester = simulator.tester();
  await completePurchase(tester);
  const { startedAt, updatedAt } = (
    await tester.api(`/attempts/${(await tester.case("MPI-09")).latestAttempt}`)
  ).json();
  const time = ((Date.parse(updatedAt) - Date.parse(startedAt)) / 1000).toFixed(3);
  const junit = await reportAs(tester, "junit", "require=MPI-09,MPI-04");
  const path = "concat(/*/@tests, ' ', /*/@skipped, ' ', /*/@time, ' ', //testcase[not(failure)]/@time)";
  expect([await xpath(junit, path), Number(time) > 0]).toEqual([`2 0 ${time} ${time}`, true]);
});

test("an inferred outcome and the ACS that was tested are named in every format, as text", async () => {
  const tester = simulator.tester();
  await completePurchase(tester, NOT_ENROLLED);
  const report = await tester.report("require=MPI-04");
  Object.assign(
    report.cases.find(({ id }) => id === "MPI-04"),
    { outcomeInferred: true, subject: "<b>Bank (https://acs.example/)" },
  );
  for (const format of TEXTS) {
    const written = REPORT_FORMATS[format].write(report);
    expect(written).toContain("outcome inferred");
    expect(written).toContain(`${format === "text" ? "<b>" : "&lt;b&gt;"}Bank (https://acs.example/)`);
  }
});

test("a failed handshake is a notice in every format, and fails no run", async () => {
  const own = await ownSimulator();
  const tester = own.tester();
  await http(own.tlsUrl.replace("https", "http")).catch(() => {});
  await expect.poll(async () => (await tester.report()).error).toMatch(/no run named.*plain HTTP to the HTTPS port/);
  await completePurchase(tester, NOT_ENROLLED);
  for (const format of [...TEXTS, "json"])
    expect(await reportAs(tester, format)).toContain("plain HTTP to the HTTPS port");
  expect(await xpath(await reportAs(tester, "junit", "require=MPI-04"), "/*/@failures")).toBe("0");
  expect((await tester.report("require=MPI-04&strict=true")).gate.passed).toBe(true);
});

test("the HTML report embeds the last screenshots of a failed case, and none of a passed one", async () => {
  const tester = simulator.tester();
  await tester.enrol(SUCCESS, BAD_VEREQ);
  await tester.enrol(NOT_ENROLLED);
  const pngOf = (text) => Buffer.concat([Buffer.from("89504e470d0a1a0a", "hex"), Buffer.from(text)]).toString("base64");
  for (const id of ["MPI-09", "MPI-04"]) {
    const path = `/attempts/${(await tester.case(id)).latestAttempt}/screenshots`;
    for (const page of [1, 2, 3, 4]) await tester.api(path, { caption: `"<page> ${page}`, png: pngOf(id + page) });
  }
  const html = await reportAs(tester, "html", "require=none");
  expect(html.match(/(?<=src="data:image\/png;base64,)[^"]+/g)).toEqual(
    [2, 3, 4].map((page) => pngOf(`MPI-09${page}`)),
  );
  expect(html).not.toContain("<page>");
  const flags = ["--url", simulator.url, "--run", tester.run, "--require", "none", "--format", "html"];
  expect((await pitHere(["report", ...flags])).stdout).toBe(html);
  expect(await tester.case("MPI-09")).not.toHaveProperty("screenshots");
});

test("a report stops embedding screenshots at its limit", () => {
  const png = Buffer.alloc(LIMITS.screenshotBytesPerReport / 2);
  const cases = ["a", "b", "c"].map((id) => ({ id, verdict: "failed", latestAttempt: id }));
  const report = { cases, gate: { problems: cases.map(({ id }) => ({ case: id })) } };
  const illustrated = withScreenshots({ screenshots: { of: () => [{ caption: "Page", png }] } }, report);
  expect(illustrated.cases.map(({ screenshots }) => screenshots?.length)).toEqual([1, 1, undefined]);
});
