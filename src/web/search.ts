import type { FastifyInstance } from "fastify";
import { filterOf, filterSchema } from "../api/filter.js";
import { parseInput } from "../common/input.js";
import type { Simulator } from "../http/simulator.js";
import { KEYS } from "../protocol/protocols.js";
import { summarizeAttempt } from "../reports/attempt.js";
import { VERDICTS } from "../verdict/attempt.js";
import { filledIn, orRetry, showPage } from "./page.js";

const PAGE_SIZE = 50;
const VERDICTS_OF_ATTEMPTS = VERDICTS.filter((verdict) => verdict !== "not-run");

export function searchPage(app: FastifyInstance, simulator: Simulator): void {
  app.get("/search", (request, reply) => {
    const { before, ...query } = filledIn(request.query);
    // A link may search by one kind of id, which then needs its field.
    const namedKeys = Object.entries(KEYS).filter(([name]) => name in query);
    const form = { query, namedKeys, verdicts: VERDICTS_OF_ATTEMPTS };
    return orRetry(
      reply,
      async () => {
        const { attempts, next } = simulator.log.search(
          filterOf(parseInput(filterSchema, { ...query, before })),
          PAGE_SIZE,
        );
        const links = {
          newest: before && `?${new URLSearchParams(query)}`,
          older: next && `?${new URLSearchParams({ ...query, before: String(next) })}`,
        };
        return showPage(simulator, reply, "search", { ...form, ...links, attempts: attempts.map(summarizeAttempt) });
      },
      (problem) => showPage(simulator, reply, "search", { ...form, problem, attempts: [] }),
    );
  });
}
