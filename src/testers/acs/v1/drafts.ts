import type { Sent } from "../../../clients/v1/checks.js";
import type { Fields } from "../../../clients/v1/requests.js";
import { error, type Finding, isError, NOTHING } from "../../../common/finding.js";
import { type Reading, readMessage } from "../../../protocol/v1/read.js";
import { fromPaths, newMessageId, writeMessage } from "../../../protocol/v1/write.js";
import { indentXml } from "../../../protocol/v1/xml/layout.js";
import type { AcsCase } from "../../../scenarios/v1/issuer/acs-case.js";

type Request = "VEReq" | "PAReq";

/** The valid message with the case's one change, indented for a tester to edit. */
export function draft({ change }: AcsCase, type: Request, valid: Fields): string {
  const own = change?.message === type ? change : undefined;
  const changed = own ? { [own.path]: own.apply(valid[own.path] ?? "") } : {};
  const xml = writeMessage(type, newMessageId(), fromPaths({ ...valid, ...changed }));
  const indented = `<?xml version="1.0" encoding="UTF-8"?>\n${indentXml(xml)}\n`;
  return own?.rewrite?.(indented) ?? indented;
}

function undone(field: string, problem: string, actual: string | undefined, expected: string): Finding {
  return error("case.undone", field, {
    message: `${problem} The message was sent, but its answer cannot pass this case.`,
    actual: actual ?? NOTHING,
    expected,
    fix: "Start the case again, and keep the edit from touching its point.",
  });
}

/** What a PAReq must repeat, or the ACS would refuse it for a reason that is not the case's. */
const TIED_TO_THE_VEREQ = ["Merchant.acqBIN", "Merchant.merID", "CH.acctID"];

function checkPoint(acsCase: AcsCase, type: Request, { xml, message, findings }: Reading, valid: Fields): Finding[] {
  const change = acsCase.change?.message === type ? acsCase.change : undefined;
  const errors = findings.filter(isError);
  if (change?.rewrite && !change.shows(xml, ""))
    return [undone(type, `The case needs ${change.path} to be ${change.title}.`, `another ${type}`, change.title)];
  if (change?.anyFault)
    return errors.length > 0 ? [] : [undone(type, `The ${type} is valid.`, `a valid ${type}`, "an invalid one")];
  const point = `${type}.${change?.path}`;
  const problems = errors
    .filter(({ field }) => field !== point)
    .map((fault) =>
      undone(
        fault.field,
        `The ${type} has a fault that is not the case's: ${fault.message}`,
        fault.actual,
        fault.expected,
      ),
    );
  if (!message) return problems;
  const require = (path: string, holds: boolean | undefined, expected: string): void => {
    if (holds === false)
      problems.push(
        undone(`${type}.${path}`, `The case needs ${path} to be ${expected}.`, message.text(path), expected),
      );
  };
  if (change) require(change.path, change.shows(message.text(change.path), valid[change.path] ?? ""), change.title);
  for (const path of ["version", ...(type === "PAReq" ? TIED_TO_THE_VEREQ : [])]) {
    if (path !== change?.path) require(path, message.text(path) === valid[path], valid[path] ?? "");
  }
  if (type === "VEReq")
    require("pan", acsCase.needsCard?.pattern.test(message.text("pan") ?? ""), acsCase.needsCard?.title ?? "");
  if (type === "PAReq" && acsCase.isRecurring) require("Purchase.Recur", message.has("Purchase.Recur"), "present");
  return problems;
}

/** Reads a message that is about to be sent, perhaps edited. An edit that undoes the case's point is a finding. */
export function readDraft(
  acsCase: AcsCase,
  type: Request,
  xml: string,
  valid: Fields,
): { reading: Reading; sent: Sent; findings: Finding[] } {
  const reading = readMessage(xml, [type]);
  const sent = { messageId: reading.message?.id ?? "", fields: reading.message?.pick(Object.keys(valid)) ?? {} };
  return { reading, sent, findings: checkPoint(acsCase, type, reading, valid) };
}
