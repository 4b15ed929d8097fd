import { escapeAttribute, escapeText } from "../common/markup.js";
import type { JudgedReport } from "../verdict/gate.js";
import { describeEarlier, describeFinding, describeNotice, describeOutcome, notProvedIn } from "./describe.js";

interface TestCase {
  group: string;
  name: string;
  failure?: string;
  skipped?: string;
  output: string;
}

function writeTestCase({ group, name, failure, skipped, output }: TestCase): string {
  const head = `<testcase classname="${escapeAttribute(group)}" name="${escapeAttribute(name)}" time="0">`;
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
  return `tests="${tests.length}" failures="${failures}" errors="0" skipped="${skipped}"`;
}

/** A test fails here just when it stands in the gate's way, so that the file and the exit code agree. */
export function reportToJunit({ run, cases, gate, notices }: JudgedReport): string {
  const problems = new Map(gate.problems.map((problem) => [problem.case, problem.reason]));
  const tests = cases.map(
    (each): TestCase => ({
      group: each.group,
      name: `${each.id} ${each.title}`,
      failure: problems.get(each.id),
      skipped: each.verdict === "passed" ? undefined : (each.reason ?? "Not run."),
      output: [
        each.subject && `tested ${each.subject}`,
        describeOutcome(each),
        ...each.findings.flatMap(describeFinding),
        ...describeEarlier(each),
        ...notProvedIn([each]).map(({ sentence }) => `not proved: ${sentence}`),
      ]
        .filter(Boolean)
        .join("\n"),
    }),
  );
  if (problems.has(null))
    tests.push({ group: "Run", name: "The run is not empty", failure: problems.get(null), output: "" });
  const suites = [...new Set(tests.map(({ group }) => group))].flatMap((group) => {
    const members = tests.filter((test) => test.group === group);
    return [
      `  <testsuite name="${escapeAttribute(group)}" ${countsOf(members)}>`,
      ...members.map(writeTestCase),
      "  </testsuite>",
    ];
  });
  const remarks = notices.map(describeNotice).join("\n");
  if (remarks) {
    const body = `    <system-err>${escapeText(remarks)}</system-err>`;
    suites.push(`  <testsuite name="Notices" ${countsOf([])}>`, body, "  </testsuite>");
  }
  const head = `<testsuites name="PIT Simulator: ${escapeAttribute(run)}" ${countsOf(tests)}>`;
  return ['<?xml version="1.0" encoding="UTF-8"?>', head, ...suites, "</testsuites>", ""].join("\n");
}
