import type { FastifyInstance } from "fastify";
import { isError } from "../common/finding.js";
import { SHOP_RUN } from "../demo/shop.js";
import type { Simulator } from "../http/simulator.js";
import { DEFAULT_RUN } from "../log/model.js";
import { RUN_NAME } from "../log/runs.js";
import type { ProtocolId } from "../protocol/protocol.js";
import { PROTOCOLS } from "../protocol/protocols.js";
import { buildReport } from "../reports/report.js";
import type { Plan } from "../verdict/case.js";
import { isEmvPlan, touchedPlans } from "../verdict/plans.js";
import { checklistOf } from "./checklist.js";
import { filledIn, redirect, showPage } from "./page.js";
import { planProgress } from "./progress.js";

const DS_PATHS: Record<ProtocolId, string> = { v1: "/PIT/DS", v2: "/3DS2/DS" };

type WithRun = { Params: { run: string } };

const protocolOf = (plan: Plan): ProtocolId => (isEmvPlan(plan) ? "v2" : "v1");

export function runPages(app: FastifyInstance, simulator: Simulator): void {
  const { log, tables } = simulator;

  app.get<WithRun>("/runs/:run", ({ params: { run }, query }, reply) => {
    // A tester wants the checklist before the first message, and it then fills by itself.
    const unborn = RUN_NAME.test(run) ? { id: 0, name: run, createdAt: 0, updatedAt: 0, prunedAttempts: 0 } : undefined;
    const report = buildReport(log, run, tables.casesOf(run), unborn);
    const exists = log.runs.find(run) !== undefined;
    const progress = planProgress(report.cases);
    const used = touchedPlans(report.cases).map(protocolOf);
    const isShown = (id: ProtocolId): boolean =>
      used.length === 0 || used.includes(id) || filledIn(query).plans === "all";
    const protocols = Object.values(PROTOCOLS);
    const listed = report.cases.filter(({ plan }) => plan === null || isShown(protocolOf(plan)));
    return showPage(simulator, reply.code(exists || run === DEFAULT_RUN || run === SHOP_RUN ? 200 : 404), "run", {
      report,
      exists,
      protocols: protocols
        .filter(({ id }) => isShown(id))
        .map(({ id, title }) => ({ title, dsPath: run === DEFAULT_RUN ? DS_PATHS[id] : `${DS_PATHS[id]}/${run}` })),
      hiddenProtocol: protocols.find(({ id }) => !isShown(id))?.title,
      progress,
      require: used.length > 0 ? progress.map(({ word }) => word).join() : "none",
      failed: report.cases
        .filter(({ verdict }) => verdict === "failed")
        .map((each) => ({ ...each, firstError: each.findings.find(isError) })),
      groups: checklistOf(simulator, run, listed),
    });
  });

  app.post<WithRun>("/runs/:run/delete", async ({ params: { run } }, reply) => {
    await log.deleteRun(run);
    return redirect(simulator, reply, "/");
  });
}
