import type { FastifyInstance } from "fastify";
import { SHOP_RUN } from "../demo/shop.js";
import type { Simulator } from "../http/simulator.js";
import { DEFAULT_RUN } from "../log/model.js";
import { RUN_NAME } from "../log/runs.js";
import { PROTOCOLS } from "../protocol/protocols.js";
import { buildReport } from "../reports/report.js";
import { brokenRulesIn } from "../reports/scheme-rules.js";
import { touchedPlans } from "../verdict/plans.js";
import { checklistOf } from "./checklist.js";
import { filledIn, redirect, showPage } from "./page.js";
import { pickCases } from "./plan-picker.js";
import { planProgress } from "./progress.js";
import { gateViewOf } from "./run-gate.js";

const DIRECTORY_SERVERS = [
  { title: PROTOCOLS.v2.title, path: "/3DS2/DS" },
  { title: PROTOCOLS.v1.title, path: "/PIT/DS" },
];

export type WithRun = { Params: { run: string } };

export function runPages(app: FastifyInstance, simulator: Simulator): void {
  const { log, tables } = simulator;

  app.get<WithRun>("/runs/:run", (request, reply) => {
    const { run } = request.params;
    const { shown = "", ...query } = filledIn(request.query);
    // A tester wants the checklist before the first message, and it then fills by itself.
    const unborn = RUN_NAME.test(run) ? { id: 0, name: run, createdAt: 0, updatedAt: 0, prunedAttempts: 0 } : undefined;
    const report = buildReport(log, run, tables.casesOf(run), unborn);
    const exists = log.runs.find(run) !== undefined;
    const picked = pickCases(report.cases, { ...query, shown });
    const linkWith = (changes: object): string => `?${new URLSearchParams(filledIn({ ...query, ...changes }))}`;
    return showPage(simulator, reply.code(exists || run === DEFAULT_RUN || run === SHOP_RUN ? 200 : 404), "run", {
      report,
      exists,
      query,
      linkWith,
      liveUrl: linkWith({ shown: picked.shown.join() }),
      directoryServers: DIRECTORY_SERVERS.map(({ title, path }) => ({
        title,
        path: run === DEFAULT_RUN ? path : `${path}/${run}`,
      })),
      progress: touchedPlans(report.cases).length > 0 ? planProgress(report.cases) : [],
      gate: gateViewOf(report, query),
      brokenRules: brokenRulesIn(report.cases),
      picked,
      groups: checklistOf(simulator, run, picked.cases, picked.members),
      shopRun: SHOP_RUN,
    });
  });

  app.get<WithRun>("/runs/:run/delete", ({ params: { run } }, reply) => {
    const { cases, prunedAttempts } = buildReport(log, run, tables.casesOf(run));
    return showPage(simulator, reply, "run-delete", {
      run,
      attempts: cases.reduce((sum, each) => sum + each.attempts, 0) - prunedAttempts,
      scenarios: tables.ownScenarios(run).map(({ id }) => id),
    });
  });

  app.post<WithRun>("/runs/:run/delete", async ({ params: { run } }, reply) => {
    await log.deleteRun(run);
    return redirect(simulator, reply, "/");
  });

  app.post<WithRun>("/runs/:run/clear", async ({ params: { run } }, reply) => {
    await log.clearRun(run);
    return redirect(simulator, reply, `/runs/${run}`);
  });
}
