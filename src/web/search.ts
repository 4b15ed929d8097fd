import type { FastifyInstance } from "fastify";
import { termsOf } from "../acquirer/purchase.js";
import { filterOf, filterSchema } from "../api/filter.js";
import { parseInput } from "../common/input.js";
import type { Simulator } from "../http/simulator.js";
import { KEYS } from "../protocol/protocols.js";
import { summarizeAttempt } from "../reports/attempt.js";
import type { Attempt } from "../verdict/attempt.js";
import { latestKey, VERDICTS } from "../verdict/attempt.js";
import { formatAmount } from "../verdict/money.js";
import { splitList } from "../verdict/selection.js";
import { filledIn, orRetry, showPage } from "./page.js";

const PAGE_SIZE = 50;
const VERDICTS_OF_ATTEMPTS = VERDICTS.filter((verdict) => verdict !== "not-run");

const MOST_COUNTED = 1000;
/** The id that a row shows: the first of these that its attempt has. */
const ROW_KEYS = ["threeDSServerTransID", "xid", "messageId"];

function rowOf(attempt: Attempt): object {
  const transactionId = ROW_KEYS.map((name) => latestKey(attempt, name)).find(Boolean);
  const { money } = termsOf(attempt);
  const amount = money && formatAmount(money.amount, money.exponent, money.currency);
  return { ...summarizeAttempt(attempt), transactionId, amount };
}

/** `trail` holds the `before` of each page between the first and this one, so that Newer can go back by one. */
function linksOf(query: Record<string, string>, trail: string[], next: number | null): object {
  const linkTo = (places: string[]): string => {
    const [before = "", earlier] = [places.at(-1), places.slice(0, -1).join()];
    return `?${new URLSearchParams(filledIn({ ...query, before, trail: earlier }))}`;
  };
  return {
    newest: trail.length > 1 && linkTo([]),
    newer: trail.length > 0 && linkTo(trail.slice(0, -1)),
    older: next && linkTo([...trail, String(next)]),
  };
}

export function searchPage(app: FastifyInstance, simulator: Simulator): void {
  const { log } = simulator;
  app.get("/search", (request, reply) => {
    const { before, trail: earlier = "", ...query } = filledIn(request.query);
    // A link may search by one kind of id, which then needs its field.
    const namedKeys = Object.entries(KEYS).filter(([name]) => name in query);
    const form = { query, namedKeys, verdicts: VERDICTS_OF_ATTEMPTS, run: log.runs.find(query.run ?? "")?.name };
    return orRetry(
      reply,
      async () => {
        const filter = filterOf(parseInput(filterSchema, { ...query, before }));
        const { attempts, next } = log.search(filter, PAGE_SIZE);
        const trail = before ? [...splitList(earlier), before] : [];
        const total = before || next ? log.count({ ...filter, before: undefined }, MOST_COUNTED + 1) : attempts.length;
        return showPage(simulator, reply, "search", {
          ...form,
          ...linksOf(query, trail, next),
          count: total > MOST_COUNTED ? `More than ${MOST_COUNTED.toLocaleString("en")}` : String(total),
          page: trail.length + 1,
          attempts: attempts.map(rowOf),
        });
      },
      (problem) => showPage(simulator, reply, "search", { ...form, problem, attempts: [] }),
    );
  });
}
