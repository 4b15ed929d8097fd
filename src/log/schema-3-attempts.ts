// Turns an attempt of schema 2, with its one wait and its flags, into expectations and a state by phase.
// Both shapes are written out here, so that a later change to the product's types cannot change this step.

export interface AttemptOfSchema2 {
  seq: number;
  caseId: string;
  verdict: string;
  startedAt: number;
  updatedAt: number;
  awaits: string | null;
  deadline: number | null;
  outcomeChecked: number;
  outcomeInferred: number;
  findings: string;
  state: string;
}

interface OldState {
  kind?: string;
  scenario?: { ares?: { fault?: string }; challenge?: { status?: string } };
  isAuthorized?: boolean;
  // 1.0.2
  expectsPareq?: boolean;
  hadNoVeres?: boolean;
  wasRefused?: boolean;
  timerStart?: number;
  pareq?: object;
  result?: { isPlanned?: boolean };
  // EMV
  areqAt?: number;
  transaction?: { dsTransID?: string };
  ares?: { status: string };
  values?: { Y: string; A: string };
  value?: string;
  screens?: string[];
  dialog?: object;
  delivery?: { done: number; hasFailed?: boolean };
  expectedErro?: string[];
  isOffPlan?: boolean;
  hasTimedOut?: boolean;
  waitingSince?: number;
  // An ACS test
  hasSeenPages?: boolean;
  vcms?: object;
}

type Stored = { name: string; status: string } & Record<string, unknown>;

const HELD = ["hang-up", "slow-answer", "give-up", "late-ares"];
const UNTRUSTED_CASES = ["EMV-76", "EMV-77", "EMV-78"];
const UNTRUSTED_FAULTS = ["bad-signature", "foreign-root", "other-sdk-key"];

function v1StateOf({ awaits, startedAt }: AttemptOfSchema2, old: OldState): object {
  const { expectsPareq, hadNoVeres, wasRefused, timerStart = startedAt, pareq, result, isAuthorized: _, ...rest } = old;
  const state = { ...rest, gotError: wasRefused };
  if (pareq)
    return { ...state, phase: result ? "result" : "dialog", isInvited: Boolean(expectsPareq), dialog: pareq, result };
  if (HELD.includes(awaits ?? ""))
    return { ...state, phase: "held", heldSince: { at: timerStart, earliestAt: timerStart } };
  if (awaits === "fallback") return { ...state, phase: "new" };
  return { ...state, phase: hadNoVeres ? "no-veres" : expectsPareq ? "invited" : "answered" };
}

function emvPhaseOf({ awaits }: AttemptOfSchema2, { areqAt, transaction, ares, result }: OldState): string {
  if (!areqAt) return "new";
  if (!transaction?.dsTransID) return "refused";
  if (!ares) return HELD.includes(awaits ?? "") ? "held" : "no-ares";
  if (ares.status !== "C" && ares.status !== "D") return "answered";
  return result ? "result" : "challenge";
}

/** The flags stay in the JSON, where nothing reads them. */
function emvStateOf(row: AttemptOfSchema2, old: OldState): object {
  const { values, value, ares, scenario, areqAt = row.startedAt, screens = [] } = old;
  const status = ares?.status === "C" || ares?.status === "D" ? scenario?.challenge?.status : ares?.status;
  const isAttempt = value ? value === values?.A : status === "A" || status === "I";
  return {
    ...old,
    phase: emvPhaseOf(row, old),
    heldSince: { at: areqAt, earliestAt: areqAt },
    screens,
    values: undefined,
    value: values && { text: isAttempt ? values.A : values.Y, proof: isAttempt ? "attempt" : "authenticated" },
  };
}

/** What an unfinished attempt must still show, after the wait that it is in. */
const STILL_TO_COME: Record<string, string[]> = {
  pareq: ["planned-pares"],
  cardholder: ["planned-pares"],
  areq: ["method", "planned-ares"],
  creq: ["challenge"],
  "send-pareq": ["pares"],
};

function doubtOf({ findings }: AttemptOfSchema2): string {
  const rules = (JSON.parse(findings) as { rule: string }[]).map(({ rule }) => rule);
  return rules.includes("timeout.restart") || rules.includes("outcome.restart") ? "restart" : "case-not-played";
}

function expectationsOf(row: AttemptOfSchema2, old: OldState): Stored[] {
  const { awaits, deadline, verdict, caseId, updatedAt } = row;
  const since = old.waitingSince ?? updatedAt;
  const list: Stored[] = [];
  if (verdict === "passed" || verdict === "incomplete")
    list.push({ name: "earlier-release", status: "met", exchange: 0 });
  const doubt = (name: string): number => list.push({ name, status: "inconclusive", why: doubtOf(row) });
  if (old.hasSeenPages) list.push({ name: "pages", status: "met", exchange: 0 });
  if (old.vcms) list.push({ name: "vcms", status: "met", exchange: 0 });
  if (old.expectedErro && awaits !== "erro") list.push({ name: "erro", status: "met", exchange: 0, since });
  if (verdict === "passed") return list;
  if (old.delivery?.hasFailed && awaits !== "rres") doubt("rres");
  if (awaits === null) return list;
  if (old.kind === "acs-test" && caseId === "ACS-07") doubt("weak-browser");
  if (old.hasTimedOut) doubt("in-time");
  else if (awaits === "another-try") doubt("planned-pares");
  else if (old.isOffPlan || awaits === "as-planned") doubt("planned-ares");
  if (awaits === "another-try" || awaits === "as-planned") return list;
  const isUntrusted = UNTRUSTED_CASES.includes(caseId) || UNTRUSTED_FAULTS.includes(old.scenario?.ares?.fault ?? "");
  const name = awaits === "creq" && isUntrusted ? "no-creq" : awaits;
  // The RReq's deadline only stood for the outbox.
  list.push({ name, status: "open", since, deadline: name === "rres" ? undefined : (deadline ?? undefined) });
  for (const later of STILL_TO_COME[name] ?? [])
    if (!list.some((each) => each.name === later)) list.push({ name: later, status: "open" });
  return list;
}

function outcomeOf({ outcomeChecked, outcomeInferred }: AttemptOfSchema2, { isAuthorized }: OldState): string {
  if (!outcomeChecked) return "due";
  return isAuthorized ? "authorized" : outcomeInferred ? "inferred" : "declined";
}

/** The new values of the attempt's columns. */
export function convertAttempt(row: AttemptOfSchema2): Record<string, string | number | null> {
  const old: OldState = JSON.parse(row.state) ?? {};
  const expectations = expectationsOf(row, old);
  const wait = expectations.find(({ status, since }) => status === "open" && since !== undefined);
  const state =
    old.kind === "purchase" ? v1StateOf(row, old) : old.kind === "emv-purchase" ? emvStateOf(row, old) : undefined;
  return {
    expectations: JSON.stringify(expectations),
    awaits: wait?.name ?? null,
    deadline: wait?.deadline === undefined ? null : row.deadline,
    outcome: outcomeOf(row, old),
    outbox: row.awaits === "rres" ? JSON.stringify({ done: old.delivery?.done ?? 0 }) : null,
    state: state ? JSON.stringify(state) : row.state,
  };
}
