import type { FastifyInstance } from "fastify";
import { inspect } from "../protocol/inspect.js";
import type { Simulator } from "../simulator.js";
import { markLines } from "./message-view.js";
import { filledIn, showPage } from "./page.js";

export function inspectorPages(app: FastifyInstance, simulator: Simulator): void {
  app.get("/inspect", (_request, reply) => showPage(simulator, reply, "inspector", { message: "" }));

  app.post("/inspect", async ({ body }, reply) => {
    const { message = "" } = filledIn(body);
    const inspection = message ? await inspect(message, simulator.pki.signingRoots) : undefined;
    const lines = inspection?.xml && markLines(inspection.xml, inspection.findings);
    return showPage(simulator, reply, "inspector", { message, inspection, lines });
  });
}
