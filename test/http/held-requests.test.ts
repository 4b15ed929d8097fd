import { afterEach, expect, test, vi } from "vitest";
import { LIMITS } from "../../dist/common/limits.js";

import { until, useEmv } from "../support/emv.js";
import { field, SILENT } from "../support/messages.js";

const emv = useEmv();
afterEach(() => void vi.restoreAllMocks());

test("past the limit on waiting requests, each role refuses one more and serves the rest", async () => {
  vi.spyOn(LIMITS, "heldRequests", "get").mockReturnValue(2);
  const [waiting, tester, leaving] = [emv.tester(), emv.tester(), new AbortController()];
  const held = [1, 2].map(() => waiting.buy(31, { options: { signal: leaving.signal } }));
  await until(async () => expect((await waiting.case("EMV-31")).attempts).toBe(2));

  expect((await tester.buy(31)).ares.errorCode).toBe("403");
  expect(field((await tester.enrol(SILENT)).veres, "errorCode")).toBe("98");
  for (const id of ["EMV-31", "MPI-03"])
    expect(await tester.case(id)).toMatchObject({ verdict: "failed", findings: [{ rule: "limit.held" }] });
  expect((await tester.api(`${tester.runPath}?wait=EMV-10&waitSeconds=5`)).status).toBe(503);
  expect(await (await tester.buy(10)).authorize()).toMatchObject({ verdict: "passed" });
  leaving.abort();
  await Promise.all(held);
});
