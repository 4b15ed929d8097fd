// Which cards can do EMV 3-D Secure.
import { randomUUID } from "node:crypto";
import { askDs, BadMessage, check } from "./emv-messages.js";

let cache = { ranges: new Map() };
let firstLoad;

/** Asks for the changes since the last time, or for everything. */
async function loadRanges(from) {
  const expected = { messageVersion: "2.2.0", threeDSServerTransID: randomUUID() };
  const pres = await askDs({ messageType: "PReq", ...expected, serialNum: from.serialNum }, (answer, text) => {
    check(answer, text, { messageType: "PRes", ...expected }, ["dsTransID"]);
    if (answer.cardRangeData?.length === 0) throw new BadMessage("203", "cardRangeData");
  });
  const ranges = new Map(from.ranges);
  for (const range of pres.cardRangeData ?? []) {
    if (range.actionInd === "D") ranges.delete(range.startRange);
    else ranges.set(range.startRange, range);
  }
  cache = { ranges, serialNum: pres.serialNum };
}

/** Erro 307 says that the DS no longer knows the serial number. */
export function refreshRanges() {
  return loadRanges(cache).catch((problem) => {
    if (problem.erro?.errorCode !== "307") throw problem;
    return loadRanges({ ranges: new Map() });
  });
}

/** A DS takes one full load an hour. If it could not be reached, the next purchase tries again. */
export function loadRangesOnce() {
  firstLoad ??= refreshRanges().catch((problem) => {
    console.error(`No EMV card ranges: ${problem.message}`);
    firstLoad = undefined;
  });
  return firstLoad;
}

export async function rangeOf(card) {
  await loadRangesOnce();
  const isIn = ({ startRange, endRange }) =>
    card.length === startRange.length && startRange <= card && card <= endRange;
  return [...cache.ranges.values()].find(isIn);
}
