import { escapeAttribute, escapeText } from "../common/markup.js";
import type { JudgedReport } from "../verdict/gate.js";
import { describeEarlier, describeFinding, describeNotice, describeOutcome, notProvedIn } from "./describe.js";
import { describeBrokenRules, ownFindingsOf, pointToBrokenRules } from "./scheme-rules.js";
import { isWorthShowing } from "./text.js";

interface TestCase {
  group: string;
  name: string;
  seconds: number;
  failure?: string;
  skipped?: string;
  output: string;
}

function writeTestCase({ group, name, seconds, failure, skipped, output }: TestCase): string {
  const head = `<testcase classname="${escapeAttribute(group)}" name="${escapeAttribute(name)}" time="${seconds.toFixed(3)}">`;
  // GitLab shows a failure's body alone, and other readers its message.
  const verdict = failure
    ? `<failure message="${escapeAttribute(failure)}">${escapeText(`${failure}\n${output}`.trim())}</failure>`
    : skipped && `<skipped message="${escapeAttribute(skipped)}"/>`;
  const details = output && !failure ? `<system-out>${escapeText(output)}</system-out>` : "";
  return `    ${head}${verdict ?? ""}${details}</testcase>`;
}

function countsOf(tests: TestCase[]): string {
  const failures = tests.filter((test) => test.failure).length;
  const skipped = tests.filter((test) => !test.failure && test.skipped).length;
  const time = tests.reduce((sum, { seconds }) => sum + seconds, 0).toFixed(3);
  return `tests="${tests.length}" failures="${failures}" errors="0" skipped="${skipped}" time="${time}"`;
}

/** A suite with no tests, for what belongs to no one case. */
function writeRemarks(name: string, element: string, lines: string[]): string[] {
  if (lines.length === 0) return [];
  const body = `    <${element}>${escapeText(lines.join("\n"))}</${element}>`;
  return [`  <testsuite name="${name}" ${countsOf([])}>`, body, "  </testsuite>"];
}

/**
 * A test fails here just when it stands in the gate's way, so that the file and the exit code agree. A case that was
 * neither played nor required is left out.
 */
export function reportToJunit({ run, cases, gate, notices }: JudgedReport): string {
  const problems = new Map(gate.problems.map((problem) => [problem.case, problem.reason]));
  const tests = cases
    .filter((each) => isWorthShowing(each, gate))
    .map(
      (each): TestCase => ({
        group: each.group,
        name: `${each.id} ${each.title}`,
        // A simulator of an earlier release gives no time.
        seconds: each.seconds ?? 0,
        failure: problems.get(each.id),
        skipped: each.verdict === "passed" ? undefined : (each.reason ?? "Not run."),
        output: [
          each.subject && `tested ${each.subject}`,
          describeOutcome(each),
          ...ownFindingsOf(each).flatMap(describeFinding),
          ...pointToBrokenRules(each),
          ...describeEarlier(each),
          ...notProvedIn([each]).map(({ sentence }) => `not proved: ${sentence}`),
        ]
          .filter(Boolean)
          .join("\n"),
      }),
    );
  if (problems.has(null))
    tests.push({ group: "Run", name: "The run is not empty", seconds: 0, failure: problems.get(null), output: "" });
  const suites = [...new Set(tests.map(({ group }) => group))].flatMap((group) => {
    const members = tests.filter((test) => test.group === group);
    return [
      `  <testsuite name="${escapeAttribute(group)}" ${countsOf(members)}>`,
      ...members.map(writeTestCase),
      "  </testsuite>",
    ];
  });
  suites.push(
    ...writeRemarks("Scheme rules", "system-out", describeBrokenRules(cases)),
    ...writeRemarks("Notices", "system-err", notices.map(describeNotice)),
  );
  const head = `<testsuites name="PIT Simulator: ${escapeAttribute(run)}" ${countsOf(tests)}>`;
  return ['<?xml version="1.0" encoding="UTF-8"?>', head, ...suites, "</testsuites>", ""].join("\n");
}
