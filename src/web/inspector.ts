import type { FastifyInstance } from "fastify";
import type { Simulator } from "../http/simulator.js";
import { hasError, type Inspection } from "../inspect/inspection.js";
import { inspectWithOwnRoots } from "../inspect/with-own-roots.js";
import { PROTOCOLS } from "../protocol/protocols.js";
import { filledIn, showPage } from "./page.js";

function viewOf(inspection: Inspection): object {
  const { title, layOut } = PROTOCOLS[inspection.protocol];
  const lines = layOut(inspection.text, inspection.findings);
  return { ...inspection, protocolTitle: title, lines, hasError: hasError(inspection) };
}

export function inspectorPages(app: FastifyInstance, simulator: Simulator): void {
  app.get("/inspect", (_request, reply) => showPage(simulator, reply, "inspector", { message: "", messages: [] }));

  app.post("/inspect", async ({ body }, reply) => {
    const { message = "" } = filledIn(body);
    const inspections = message
      ? (await inspectWithOwnRoots(message, simulator.pki, simulator.tables.shared.schemeRules)).messages
      : [];
    return showPage(simulator, reply, "inspector", { message, messages: inspections.map(viewOf) });
  });
}
