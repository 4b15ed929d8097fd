import type { FastifyInstance } from "fastify";
import type { Simulator } from "../http/simulator.js";
import { inspectWithOwnRoots } from "../inspect/with-own-roots.js";
import { PROTOCOLS } from "../protocol/protocols.js";
import { filledIn, showPage } from "./page.js";

export function inspectorPages(app: FastifyInstance, simulator: Simulator): void {
  app.get("/inspect", (_request, reply) => showPage(simulator, reply, "inspector", { message: "" }));

  app.post("/inspect", async ({ body }, reply) => {
    const { message = "" } = filledIn(body);
    const inspection = message ? await inspectWithOwnRoots(message, simulator.pki) : undefined;
    const protocol = inspection && PROTOCOLS[inspection.protocol];
    const lines = inspection && protocol?.layOut(inspection.text, inspection.findings);
    return showPage(simulator, reply, "inspector", { message, inspection, lines, protocolTitle: protocol?.title });
  });
}
