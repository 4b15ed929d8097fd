import { expect, test } from "vitest";
import { PrintedOutcome } from "../../../dist/testers/merchant/printed-outcome.js";
import { SUCCESS } from "../../support/messages.js";

function read(...chunks) {
  const printed = new PrintedOutcome(SUCCESS);
  for (const chunk of chunks) printed.add(chunk);
  return printed.end();
}

const SHOWN = '{"shown":"success"}';

test.each([
  ["as the last line", `${SHOWN}\n`],
  ["before a package manager's last word", `${SHOWN}\r\nDone in 0.5s\r\n`],
  ["pretty-printed", '{\n  "shown": "success"\n}\n'],
  ["in colour", '\x1b[1m{\x1b[34m"shown"\x1b[0m: \x1b[32m"success"\x1b[0m}\n'],
  ["in the middle of a line", `result: ${SHOWN} (12 ms)`],
  ["at the start of a line that goes on", `${SHOWN}Done in 0.5s`],
  ["among stray braces and quotes", `if (a) {\na 5" screen ${SHOWN}\n} done`],
  ["before the script's own JSON log", `${SHOWN}\n{"level":"info","msg":"} bye {"}`],
  ["after an earlier one", `{"shown":"failure"}\n${SHOWN}\nbye`],
])("an object is read %s", (_, output) => {
  expect(read(output)).toEqual({ shown: ["success"] });
});

test("an object is read however much follows, and wherever the output is split", () => {
  const noise = "a line of a log\n".repeat(70_000);
  expect(read(`${noise}{"shown":`, `"success"}\n${noise}`, noise)).toEqual({ shown: ["success"] });
});

test("an outcome and what was shown may come in one object or in two", () => {
  const both = { outcome: { pan: SUCCESS, decision: "decline" }, shown: ["success"] };
  expect(read('{"decision": "decline", "shown": "success"}')).toEqual(both);
  expect(read(`${SHOWN}\n{"decision": "decline"}\nbye`)).toEqual(both);
});

test.each([
  "done",
  "{}",
  '{"level": "info", "msg": "paid"}',
  '{"transStatus": "Y", "eci": "05"}\ndone',
  '{"decision": "ACCEPT", "id": 7}\n{"skip": 0, "limit": 10}\ndone',
  '{"level": "debug", "body": {"decision": "decline"}}\ndone',
])("the script's own log is ignored: %j", (output) => {
  expect(read(output)).toEqual({});
});

test.each([
  '{"decison": "authorize"}',
  '{"decision": "authorise"}',
  "{ decision: 'authorize' }",
  '{"eci": 5}',
  '{"shown": "success"',
  '{"decison": "authorize"}\ndone',
  "{ shown: 'success' }\ndone",
  '{"shown": true}\ndone',
])("an object for us that cannot be read is a problem: %j", (output) => {
  expect(read(output).problem).toContain("no valid outcome");
});
