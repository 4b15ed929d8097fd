import type { Socket } from "node:net";
import * as z from "zod";
import { section } from "../common/input.js";
import { UserError } from "../common/user-error.js";
import { describeHandshake } from "../http/handshakes.js";
import type { Simulator } from "../http/simulator.js";
import { REPORT_FORMAT_NAMES } from "../reports/formats.js";
import { buildReport } from "../reports/report.js";
import { withScreenshots } from "../reports/screenshots.js";
import { DEFAULT_GATE, type JudgedReport, judge, type Notice } from "../verdict/gate.js";
import type { CaseReport, Report } from "../verdict/results.js";
import { caseNamed, splitList } from "../verdict/selection.js";

const LONGEST_WAIT_SECONDS = 300;
const POLL_EVERY = 100;

/** A parameter that is repeated adds to the list. */
const list = (usual: string): z.ZodType<string> =>
  z.preprocess((given) => (Array.isArray(given) ? given.join() : given), z.string().default(usual)).prefault(usual);

// A misspelt parameter must not quietly loosen the gate.
export const reportQuery = section({
  format: z.enum(REPORT_FORMAT_NAMES).default("json"),
  require: list(DEFAULT_GATE.require).describe(
    "required, all, none, a plan, a plan with -required, or case ids, comma-separated",
  ),
  requireOutcomes: z.stringbool().default(DEFAULT_GATE.requireOutcomes),
  strict: z
    .stringbool()
    .default(DEFAULT_GATE.strict)
    .describe("No attempt may have failed, be unfinished or lack its outcome"),
  since: z.coerce.number().int().min(0).default(0).describe("From /api/v1/mark: only the attempts after it count"),
  screenshots: z.stringbool().default(false).describe("Add those of the cases that do not pass, as HTML always does"),
  wait: list("").describe("Case ids, comma-separated: answer once all have finished"),
  waitSeconds: z.coerce
    .number()
    .min(0)
    .max(LONGEST_WAIT_SECONDS)
    .default(30)
    .describe("When it is up, the report comes as it stands"),
});

type Query = z.output<typeof reportQuery>;

function isOpen(each: CaseReport, { requireOutcomes, strict }: Query): boolean {
  if (each.verdict === "not-run") return true;
  if (strict) return each.failedAttempts === 0 && each.unfinishedAttempts + each.attemptsWithoutOutcome > 0;
  const lacksOutcome = requireOutcomes && each.hasOutcome && !each.outcomeChecked;
  return each.verdict === "incomplete" || (each.verdict === "passed" && lacksOutcome);
}

async function waitForCases(
  { log, tables, holds }: Simulator,
  socket: Socket,
  run: string,
  query: Query,
): Promise<Report> {
  const ids = splitList(query.wait).map((id) => caseNamed(id, tables.casesOf(run)).id);
  const deadline = Date.now() + query.waitSeconds * 1000;
  const read = (): Report => buildReport(log, run, tables.casesOf(run), undefined, query.since);
  // The run itself may be yet to begin.
  const mustWait = (): boolean =>
    !log.runs.find(run) || read().cases.some((each) => ids.includes(each.id) && isOpen(each, query));
  while (ids.length > 0 && Date.now() < deadline && mustWait()) {
    holds.requireRoom();
    if ((await holds.wait(socket, POLL_EVERY)) !== "elapsed") break;
  }
  return read();
}

function noticesOf({ handshakes }: Simulator): Notice[] {
  return handshakes
    .recent()
    .map((each) => ({ message: describeHandshake(each), count: each.count, lastAt: each.lastAt }));
}

export async function judgeRun(simulator: Simulator, socket: Socket, run: string, query: Query): Promise<JudgedReport> {
  const report = await waitForCases(simulator, socket, run, query).catch((cause) => {
    // A client that cannot connect is a likely reason why its run does not exist.
    const [notice] = noticesOf(simulator);
    if (!(notice && cause instanceof UserError && cause.statusCode === 404)) throw cause;
    throw new UserError(`${cause.message} ${notice.message}`, 404);
  });
  const judged = judge(report, query, noticesOf(simulator));
  return query.screenshots || query.format === "html" ? withScreenshots(simulator.log, judged) : judged;
}
