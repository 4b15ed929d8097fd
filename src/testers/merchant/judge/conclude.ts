import type { Socket } from "node:net";
import { inferDecline, reportOutcome } from "../../../acquirer/outcome.js";
import type { Outcome } from "../../../acquirer/outcome-schema.js";
import { takesOutcome } from "../../../acquirer/purchase.js";
import type { Finding } from "../../../common/finding.js";
import { isError } from "../../../common/finding.js";
import type { Simulator } from "../../../http/simulator.js";
import { type CaseInfo, describeCase } from "../../../scenarios/catalogue.js";
import type { Attempt } from "../../../verdict/attempt.js";
import { addFindings, hasOwnOutcome, newAttempt, verdictOf } from "../../../verdict/attempt.js";
import { leaveInconclusive, waitsOf } from "../../../verdict/expectations.js";
import { standingPayments } from "../../../verdict/ledger.js";
import { shareOutcome } from "../../../verdict/retries.js";
import { caseNamed } from "../../../verdict/selection.js";
import { endOrder, excuseLostVoid } from "../../../verdict/shown.js";
import { doubtAbsence, violateUnlessOutage } from "../../../verdict/timeouts.js";
import type { Conclusion } from "../driver-report.js";
import { attemptElsewhere, attemptsCaused, strayAuthorization } from "./attempts.js";
import { judgeBrowser } from "./browser.js";
import { authorizationAstray, driverFailed, neverReached, outcomeNotLast, unfinished } from "./driver-findings.js";
import { countEarlierLoad } from "./earlier-load.js";
import { checkCharges, shownBy, unmetOfOrder } from "./money.js";
import { describeObstacle, explainStuck } from "./obstacle-findings.js";
import { explainSilence } from "./shop-findings.js";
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
    if (told.outcome && !each.gateway) await this.takeOutcome(told.outcome);
    if (!told.problem) await waitUntilSettled(simulator, socket, told.settleSeconds, () => this.attempts());
    const attempts = this.attempts();
    const own = attempts.find(({ caseId }) => caseId === each.id);
    if (!own) await this.recordAbsence(attempts[0]);
    else if (told.problem) await this.blame(own, this.explain(told.problem));
    await judgeBrowser(simulator.log, attempts, each, told);
    if (told.problem) return;
    for (const attempt of this.attempts()) {
      const [wait] = verdictOf(attempt) === "incomplete" && attempt.skipReason === null ? waitsOf(attempt) : [];
      if (wait) await this.blame(attempt, [unfinished(wait.name, told)]);
    }
    if (own?.notProved.includes("browser-return") && told.driver === "browser")
      await simulator.log.change(own, (current) => {
        current.notProved = current.notProved.filter((name) => name !== "browser-return");
      });
    if (each.hasOutcome || each.flow === "fallback") await this.judgePurchases();
    await this.noteObstacles();
  }

  private explain(problem: string): Finding[] {
    const { told } = this;
    const isCharged = this.attempts().some((attempt) => standingPayments(attempt) > 0);
    const said = isCharged ? `${problem} The card was charged.` : problem;
    return (told.browser && explainStuck(said, told.browser)) ?? [driverFailed(said, told)];
  }

  /** A blocked load may be why a case did not pass, even though the shop showed a result. */
  private async noteObstacles(): Promise<void> {
    const unpassed = this.attempts().find((attempt) => verdictOf(attempt) !== "passed");
    const findings = this.told.browser?.obstacles.map(describeObstacle) ?? [];
    if (unpassed && findings.length > 0) await this.note(unpassed, findings);
  }

  private note(attempt: Attempt, findings: Finding[]): Promise<unknown> {
    return this.simulator.log.change(attempt, (current) => addFindings(current, findings));
  }

  /** For a driver that got stuck, as it would if the simulator had been down. */
  private blame(attempt: Attempt, findings: Finding[]): Promise<unknown> {
    const outage = this.simulator.clock.outageSince(attempt.startedAt);
    return this.simulator.log.change(attempt, (current) =>
      addFindings(
        current,
        findings.map((finding) =>
          isError(finding) ? violateUnlessOutage(current, "driver", outage, finding) : finding,
        ),
      ),
    );
  }

  /** It counts for one of this case's own purchases. One that repeats the acquirer's is no second charge. */
  private async takeOutcome(outcome: Outcome): Promise<void> {
    const purchases = this.attempts().filter(takesOutcome);
    const isKnown = purchases.some(
      (each) => each.outcome === "authorized" || (hasOwnOutcome(each) && outcome.decision === "decline"),
    );
    const ids = [outcome.threeDSServerTransID, outcome.dsTransID].map((id) => id?.toLowerCase());
    const isNamed = ({ keys }: Attempt): boolean =>
      Object.values(keys)
        .flat()
        .some((id) => ids.includes(id.toLowerCase()));
    const purchase = (outcome.xid ? undefined : purchases.find(isNamed)) ?? purchases[0];
    if (purchase && !isKnown) await reportOutcome(this.simulator, { purchase }, outcome, this.url);
  }

  private recordAbsence(instead: Attempt | undefined): Promise<void> {
    const { simulator, run, each, told } = this;
    const earlier = told.problem ? undefined : countEarlierLoad(simulator.log, run, each);
    if (earlier) return simulator.log.record(earlier);
    const attempt = newAttempt(run, each.id, null, ["driver"]);
    simulator.log.label(attempt, { card: each.card });
    if (told.problem) attempt.findings.push(...this.explain(told.problem));
    else if (told.skip) attempt.skipReason = told.skip;
    else
      attempt.findings.push(
        neverReached(each, told, run, instead ?? attemptElsewhere(simulator.log, each, told.since)),
      );
    return simulator.log.record(attempt);
  }

  /** Whatever the case still expects of the order will not come. */
  private async endOrder(purchases: Attempt[]): Promise<void> {
    const { simulator, told } = this;
    for (const purchase of purchases.filter(unmetOfOrder)) {
      const ended = await simulator.log.change(purchase, (current) =>
        addFindings(current, endOrder(simulator.clock, current, shownBy(told).length > 0)),
      );
      const unmet = verdictOf(ended) === "incomplete" ? unmetOfOrder(ended) : undefined;
      if (unmet) await this.blame(ended, [unfinished(unmet, told)]);
    }
  }

  private async judgePurchases(): Promise<void> {
    const { told } = this;
    const purchases = this.attempts().filter(takesOutcome);
    const [latest] = purchases;
    if (!latest) return;
    await this.endOrder(purchases);
    const authorized = purchases.filter((each) => each.outcome === "authorized");
    const findings = checkCharges(this.each, told, purchases);
    const settled = purchases.find(hasOwnOutcome);
    const stray = strayAuthorization(this.simulator.log, settled ?? latest, told.roundSince ?? told.since);
    const ofStray = stray && authorizationAstray(stray);
    if (ofStray || findings.length > 0)
      await this.simulator.log.change(authorized[0] ?? latest, (current) => {
        if (ofStray && !isError(ofStray)) leaveInconclusive(current, "outcome", "ambiguous-match");
        addFindings(
          current,
          excuseLostVoid(this.simulator.clock, current, ofStray ? [ofStray, ...findings] : findings),
        );
      });
    else if (!settled && verdictOf(latest) === "passed") await this.inferDecline(latest);
    // A merchant that asks the DS again has given up the earlier try, which is no lost sale.
    for (const retried of purchases.filter((each) => each.outcome === "due" && (settled || each !== latest)))
      await this.simulator.log.change(retried, shareOutcome);
  }

  private async inferDecline(purchase: Attempt): Promise<unknown> {
    const { simulator, told } = this;
    const doubts = outcomeNotLast(told);
    if (doubts.length > 0) return this.note(purchase, doubts);
    const outage = simulator.clock.outageSince(purchase.startedAt);
    if (outage)
      return simulator.log.change(purchase, (current) =>
        addFindings(current, doubtAbsence(current, "outcome", outage)),
      );
    const result = await inferDecline(simulator, purchase, this.url);
    return result?.verdict === "failed" && this.note(purchase, explainSilence(told, told.settleSeconds));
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
  const masker = simulator.log.maskerFor(run);
  const [problem, output, skip] = [told.problem, told.output, told.skip].map((text) => text && masker.text(text));
  const obstacles = told.browser?.obstacles ?? [];
  for (const obstacle of obstacles) obstacle.text = masker.text(obstacle.text);
  const each = describeCase(caseNamed(told.case, cases));
  const judging = new Judging(simulator, run, each, { ...told, problem, output, skip }, url);
  await judging.conclude(socket);
  return judging.attempts();
}
