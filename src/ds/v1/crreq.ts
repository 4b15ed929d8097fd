import { createHash } from "node:crypto";
import { warning } from "../../common/finding.js";
import type { Simulator } from "../../http/simulator.js";
import type { HttpResponse } from "../../protocol/protocol.js";
import { xmlAnswer } from "../../protocol/v1/http.js";
import type { Message } from "../../protocol/v1/message.js";
import { writeMessage } from "../../protocol/v1/write.js";
import type { XmlContent } from "../../protocol/v1/xml/write.js";
import type { CardRange } from "../../scenarios/card-range.js";
import type { MatchedRequest } from "./match-attempt.js";

/** The same ranges have the same number, in every run and after a restart. */
function serialOf(ranges: string): string {
  return String(1e11 + (createHash("sha256").update(ranges).digest().readUIntBE(0, 6) % 9e11));
}

function changes(before: CardRange[], now: CardRange[]): XmlContent[] {
  const onlyIn = (ranges: CardRange[], others: CardRange[], action: string): XmlContent[] => {
    const known = new Set(others.map(({ begin, end }) => `${begin}-${end}`));
    return ranges
      .filter(({ begin, end }) => !known.has(`${begin}-${end}`))
      .map(({ begin, end }) => ({ begin, end, action }));
  };
  return [...onlyIn(before, now, "D"), ...onlyIn(now, before, "A")];
}

export function answerCardRanges(
  simulator: Simulator,
  { attempt, exchange }: MatchedRequest,
  crreq: Message,
): HttpResponse {
  const { log, tables } = simulator;
  const ranges = tables.of(attempt.run).v1.ranges();
  const snapshot = JSON.stringify(ranges);
  const serialNumber = serialOf(snapshot);
  const asked = crreq.text("serialNumber")?.trim();
  const before = !asked ? "[]" : asked === serialNumber ? snapshot : log.runs.rangesAt(attempt.run, asked);
  if (before === undefined) {
    exchange.findings.push(
      warning("ranges.serial-unknown", "CRReq.serialNumber", {
        message: "The DS never gave this serial number in this run, so it answered IReq 57 and no ranges.",
        actual: asked ?? "",
        expected: "the serialNumber of an earlier CRRes, or none",
        fix: "On IReq 57, empty the cache and send a CRReq with no serialNumber.",
      }),
    );
  }
  const content =
    before === undefined
      ? { IReq: { iReqCode: "57", iReqDetail: "CRReq.serialNumber" } }
      : { CR: changes(JSON.parse(before), ranges), serialNumber };
  log.runs.keepRanges(attempt.run, serialNumber, snapshot);
  return xmlAnswer("CRRes", writeMessage("CRRes", crreq.id, { version: crreq.version, ...content }));
}
