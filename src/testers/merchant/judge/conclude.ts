import type { Socket } from "node:net";
import { decisionOf, inferDecline, type Outcome, reportOutcome, takesOutcome } from "../../../acquirer/outcome.js";
import type { Finding } from "../../../common/finding.js";
import { maskerFor, record } from "../../../http/record.js";
import type { Simulator } from "../../../http/simulator.js";
import { newAttempt } from "../../../log/attempts.js";
import { addFindings } from "../../../log/log.js";
import { type Attempt, verdictOf } from "../../../log/model.js";
import { type CaseInfo, describeCase } from "../../../scenarios/catalogue.js";
import { caseNamed } from "../../../verdict/selection.js";
import type { Conclusion } from "../ending.js";
import { attemptElsewhere, attemptsCaused, strayAuthorization } from "./attempts.js";
import { authorizationAstray, driverFailed, neverReached, outcomeNotLast, unfinished } from "./driver-findings.js";
import { authorizedTwice, checkShown, explainSilence } from "./shop-findings.js";
import { waitUntilSettled } from "./waiting.js";

/** The judging of one case once its driver has ended. */
class Judging {
  constructor(
    private readonly simulator: Simulator,
    private readonly run: string,
    private readonly each: CaseInfo,
    private readonly told: Conclusion,
    private readonly url: string,
  ) {}

  attempts(): Attempt[] {
    return attemptsCaused(this.simulator.log, this.run, this.each, this.told.since);
  }

  async conclude(socket: Socket): Promise<void> {
    const { simulator, each, told } = this;
    if (told.outcome) await this.takeOutcome(told.outcome);
    if (!told.problem) await waitUntilSettled(simulator, socket, told.settleSeconds, () => this.attempts());
    const attempts = this.attempts();
    const own = attempts.find(({ caseId }) => caseId === each.id);
    if (!own) await this.recordAbsence(attempts[0]);
    else if (told.problem) await this.note(own, [driverFailed(told.problem, told)]);
    if (told.problem) return;
    for (const attempt of attempts)
      if (attempt.awaits && verdictOf(attempt) === "incomplete")
        await this.note(attempt, [unfinished(attempt.awaits, told)]);
    if (each.hasOutcome || each.flow === "fallback") await this.judgePurchases();
  }

  private note(attempt: Attempt, findings: Finding[], changes: Partial<Attempt> = {}): Promise<void> {
    return this.simulator.log.withLock(attempt, (current) => {
      addFindings(current, findings);
      return record(this.simulator, Object.assign(current, changes));
    });
  }

  /** It counts for this case's own purchase, whichever ids it names. One that repeats the acquirer's is no second charge. */
  private async takeOutcome(outcome: Outcome): Promise<void> {
    const purchases = this.attempts().filter(takesOutcome);
    const isKnown = purchases.some((each) => ["authorize", outcome.decision].includes(decisionOf(each) ?? ""));
    if (purchases[0] && !isKnown) await reportOutcome(this.simulator, purchases[0], outcome, this.url);
  }

  private recordAbsence(instead: Attempt | undefined): Promise<void> {
    const { simulator, run, each, told } = this;
    const attempt = { ...newAttempt(run, each.id, null), card: each.card ?? null };
    if (told.problem) attempt.findings.push(driverFailed(told.problem, told));
    else if (told.skip) attempt.skipReason = told.skip;
    else
      attempt.findings.push(
        neverReached(each, told, run, instead ?? attemptElsewhere(simulator.log, each, told.since)),
      );
    return record(simulator, attempt);
  }

  private async judgePurchases(): Promise<void> {
    const { told } = this;
    const purchases = this.attempts().filter(takesOutcome);
    const [latest] = purchases;
    if (!latest) return;
    const authorized = purchases.filter((each) => decisionOf(each) === "authorize");
    const findings = checkShown(told, authorized.length > 0);
    if (authorized.length > 1) findings.push(authorizedTwice(authorized.length));
    const settled = purchases.find(({ outcomeChecked }) => outcomeChecked);
    const stray = strayAuthorization(this.simulator.log, settled ?? latest, told.roundSince ?? told.since);
    if (stray) findings.unshift(authorizationAstray(stray));
    if (findings.length > 0) await this.note(authorized[0] ?? latest, findings);
    else if (!settled && verdictOf(latest) === "passed") await this.inferDecline(latest);
    // A merchant that asks the DS again has given up the earlier try, which is no lost sale.
    for (const retried of purchases.filter((each) => !each.outcomeChecked && (settled || each !== latest)))
      await this.note(retried, [], { outcomeChecked: true, outcomeInferred: true });
  }

  private async inferDecline(purchase: Attempt): Promise<void> {
    const { simulator, told } = this;
    const doubts = outcomeNotLast(told);
    if (doubts.length > 0) return this.note(purchase, doubts);
    const result = await inferDecline(simulator, purchase, this.url);
    if (result?.verdict === "failed") await this.note(purchase, explainSilence(told, told.settleSeconds));
  }
}

/** Judges a case by what its driver saw, and gives the attempts that the case caused. */
export async function concludeCase(
  simulator: Simulator,
  run: string,
  told: Conclusion,
  { url, socket }: { url: string; socket: Socket },
): Promise<Attempt[]> {
  const refusal = simulator.log.runs.refusal(run);
  if (refusal) throw refusal;
  const cases = simulator.tables.casesOf(run).filter(({ side }) => side === "mpi");
  const masker = maskerFor(simulator, run);
  const [problem, output, skip] = [told.problem, told.output, told.skip].map((text) => text && masker.text(text));
  const each = describeCase(caseNamed(told.case, cases));
  const judging = new Judging(simulator, run, each, { ...told, problem, output, skip }, url);
  await judging.conclude(socket);
  return judging.attempts();
}
