import type { FastifyInstance } from "fastify";
import { baseUrlOf } from "../http/addresses.js";
import type { Simulator } from "../http/simulator.js";
import { buildReport } from "../reports/report.js";
import { filledIn, redirect, showPage } from "./page.js";
import { planProgress } from "./progress.js";

const PAGE_SIZE = 20;

export function homePage(app: FastifyInstance, simulator: Simulator): void {
  const { log, tables, settings, origins } = simulator;
  app.get("/", (request, reply) => {
    const newRun = filledIn(request.query).newRun?.trim();
    const refusal = newRun && log.runs.refusal(newRun);
    if (refusal) throw refusal;
    if (newRun) return redirect(simulator, reply, `/runs/${newRun}`);
    const page = Number(/^[1-9]\d{0,6}$/.exec(filledIn(request.query).page ?? "")?.[0] ?? 1);
    const found = log.runs.list(PAGE_SIZE + 1, (page - 1) * PAGE_SIZE);
    const runs = found.slice(0, PAGE_SIZE).map(({ name }) => {
      const report = buildReport(log, name, tables.casesOf(name));
      return { ...report, progress: planProgress(report.cases) };
    });
    // Behind a proxy, the TLS port's outside address is not known.
    const { hostname, protocol } = new URL(baseUrlOf(settings, request.raw));
    const tlsUrl =
      !settings.publicUrl && protocol === "http:" && `https://${hostname}:${new URL(origins.https).port || 443}`;
    return showPage(simulator, reply, "home", { runs, page, hasMore: found.length > PAGE_SIZE, tlsUrl });
  });
}
