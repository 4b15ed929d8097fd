import { randomUUID } from "node:crypto";
import { error, type Finding, isError, warning } from "../../common/finding.js";
import { baseUrlOf } from "../../http/addresses.js";
import { queryValue, withAnswer } from "../../http/call.js";
import type { HttpResponse } from "../../protocol/protocol.js";
import type { Fields } from "../../protocol/v2/message.js";
import { textOf } from "../../protocol/v2/message.js";
import type { Version } from "../../protocol/v2/versions.js";
import { headerOf, label } from "../../purchase/v2/exchange.js";
import { SECONDS } from "../../purchase/v2/transitions.js";
import { RANGE_CASES } from "../../scenarios/v2/cases.js";
import { expectationsOf } from "../../scenarios/v2/expectations.js";
import { addKey, newAttempt, verdictOf } from "../../verdict/attempt.js";
import type { ExpectationName } from "../../verdict/expectation-names.js";
import { meet, meetUnlessError, waitFor, waitsOf } from "../../verdict/expectations.js";
import { warnOfFrequentLoads } from "./full-loads.js";
import { FILLER_COUNT, fillerChanges, gzipChunks, withFiller } from "./large-pres.js";
import { takeAnnouncedPres } from "./next-pres.js";
import { type Change, changesBetween, presFor } from "./pres.js";
import { rangesOf } from "./ranges.js";
import { erroAnswer, type Request, refuse, reply } from "./request.js";
import { isSpent, outdatedSerial, type PreqAttempt } from "./serials.js";
import { keepSnapshot, type Snapshot, serialOf, snapshotAt } from "./snapshots.js";

const MOST_LOGGED = 200;
const EMPTY_CACHE: Snapshot = { ranges: [], isLarge: false };

/** `query` is the kind of PRes that the DS URL asks for, or that the run was told to give. */
type Preq = Request & { query?: string };

/** The attempt that this PReq completes, or a new one. */
function attemptOf(
  { simulator: { log }, call, query }: Preq,
  asked: string | undefined,
  before: Snapshot | undefined,
): PreqAttempt {
  const waiting = (wait: ExpectationName): PreqAttempt[] => log.attempts.awaiting(wait, call.run) as PreqAttempt[];
  const begin = (kind: keyof typeof RANGE_CASES): PreqAttempt =>
    newAttempt(call.run, RANGE_CASES[kind].id, {}, expectationsOf(RANGE_CASES[kind]));
  if (query === "empty") return begin("empty");
  const cameBack = asked && waiting("serial-back").find(({ state }) => state.serial === asked);
  if (cameBack) return cameBack;
  if (query === "large" && before && !before.isLarge) return waiting("serial-back")[0] ?? begin("large");
  if (!asked) return waiting("full-preq")[0] ?? begin("all");
  // A cache may have outlived an earlier run. Its owner has yet to load this run's ranges.
  const hasLoaded = log.attempts
    .ofCase(call.run, RANGE_CASES.all.id, 20)
    .some(({ state }) => (state as PreqAttempt["state"])?.serial);
  if (before || hasLoaded)
    return waiting("last-serial").find((each) => verdictOf(each) === "incomplete") ?? begin("changes");
  return waiting("full-preq")[0] ?? begin("all");
}

async function refuseSerial(request: Request, attempt: PreqAttempt, asked: string): Promise<HttpResponse> {
  const isStale = attempt.caseId === RANGE_CASES.all.id;
  request.exchange.findings.push(
    (isStale ? warning : error)("serial.unknown", "serialNum", {
      message: "The DS never gave this serial number in this run, so it answered Erro 307.",
      actual: asked,
      expected: "the serialNum of the last PRes, or none",
      fix: "Keep each PRes's serialNum for the next PReq. On Erro 307, empty the cache and send a PReq with none.",
    }),
  );
  const answer = erroAnswer(request, attempt, { code: "307", detail: "serialNum" });
  if (isStale) waitFor(attempt, "full-preq");
  else meetUnlessError(attempt, "preq", request.exchange.findings);
  await request.simulator.log.record(attempt, withAnswer(request.exchange, answer));
  return answer;
}

/** The PRes that takes a cache from one snapshot to the other, and what the log keeps of it. */
async function writePres(
  request: Preq,
  version: Version,
  ids: Fields,
  before: Snapshot,
  now: Snapshot,
): Promise<{ answer: HttpResponse; logged: HttpResponse }> {
  const { call, exchange } = request;
  const isEmpty = request.query === "empty";
  const changes = isEmpty ? [] : changesBetween(before.ranges, now.ranges, version);
  const filler = now.isLarge === before.isLarge ? undefined : now.isLarge ? "A" : "D";
  const presWith = (some: Change[]): Fields =>
    presFor(version, ids, serialOf(now), isEmpty || some.length > 0 ? some : undefined);
  const shown = [...changes, ...(filler ? fillerChanges(filler, 0, MOST_LOGGED) : [])].slice(0, MOST_LOGGED);
  const logged = reply(request, presWith(shown));
  const count = changes.length + (filler ? FILLER_COUNT : 0);
  if (count <= MOST_LOGGED) return { answer: logged, logged };
  exchange.note = `The PRes has ${count} ranges. The log keeps the first ${MOST_LOGGED}.`;
  const chunks = filler
    ? withFiller(presWith(changes), version, filler)
    : [Buffer.from(JSON.stringify(presWith(changes)))];
  if (!/\bgzip\b(?!\s*;\s*q=0(\.0*)?\s*(,|$))/i.test(headerOf(call, "accept-encoding") ?? ""))
    return { answer: { ...logged, chunks }, logged };
  logged.headers["content-encoding"] = "gzip";
  return { answer: { ...logged, body: await gzipChunks(chunks) }, logged };
}

async function sendRanges(
  request: Preq,
  attempt: PreqAttempt,
  version: Version,
  before: Snapshot,
): Promise<HttpResponse> {
  const { simulator, call, reading, exchange, query } = request;
  const ranges = rangesOf(simulator.tables.of(call.run), baseUrlOf(simulator.settings, call.raw), call.run);
  const now: Snapshot = { ranges, isLarge: query === "large" };

  const ids = { threeDSServerTransID: reading.fields.threeDSServerTransID, dsTransID: randomUUID() };
  const { answer, logged } = await writePres(request, version, ids, before, now);
  addKey(attempt, "dsTransID", ids.dsTransID);
  const serial = serialOf(now);
  const replaces = attempt.caseId === RANGE_CASES.changes.id ? textOf(reading.fields, "serialNum") : undefined;
  const isOutdated = replaces && replaces !== serial && isSpent(simulator.log, call.run, replaces);
  attempt.state = { serial, replaces, version };
  meet(attempt, "preq");
  if (query === "empty") {
    exchange.deliberate = "The PRes has an empty cardRangeData.";
    waitFor(attempt, "erro", SECONDS.erro);
  } else if (isOutdated) {
    exchange.findings.push(outdatedSerial(replaces, serial));
    waitFor(attempt, "last-serial");
  } else if (now.isLarge && !before.isLarge && attempt.caseId === RANGE_CASES.large.id) waitFor(attempt, "serial-back");
  else for (const { name } of waitsOf(attempt)) meet(attempt, name);
  keepSnapshot(simulator.log, call.run, now);

  await simulator.log.record(attempt, withAnswer(exchange, logged));
  return answer;
}

function checkQuery(actual: string | undefined): Finding[] {
  if (actual === undefined || actual === "large" || actual === "empty") return [];
  const message = "The DS URL asks for ranges of a kind that the DS does not have, so it gave the usual ones.";
  return [
    warning("ranges.query", "URL", { message, actual, expected: "large or empty", fix: "Mend the query, or drop it." }),
  ];
}

export async function answerPreq(received: Request): Promise<HttpResponse> {
  const { simulator, call, reading } = received;
  const announced = takeAnnouncedPres(simulator, call.run);
  const request: Preq = { ...received, query: queryValue(call, "ranges") ?? announced };
  const asked = textOf(reading.fields, "serialNum");
  const before = asked ? snapshotAt(simulator.log, call.run, asked) : EMPTY_CACHE;
  const load = attemptOf(request, asked, before);
  const answer = await simulator.log.withLock(load, (attempt) => {
    label(simulator, attempt, reading.fields);
    reading.findings.push(...checkQuery(request.query));
    if (!reading.version || reading.findings.some(isError)) {
      meetUnlessError(attempt, "preq", reading.findings);
      return refuse(request, attempt);
    }
    if (request.query === "empty") return sendRanges(request, attempt, reading.version, EMPTY_CACHE);
    return before ? sendRanges(request, attempt, reading.version, before) : refuseSerial(request, attempt, asked ?? "");
  });
  await warnOfFrequentLoads(simulator.log, load);
  return answer;
}
