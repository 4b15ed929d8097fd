import { type Fields, objectsOf, textOf } from "../../protocol/v2/message.js";
import { VERSIONS, type Version } from "../../protocol/v2/versions.js";
import type { DsClient } from "./ds-client.js";
import { preqFields } from "./requests.js";

export interface CardRange {
  start: string;
  end: string;
  /** Those that the card's ACS has. */
  versions: Version[];
  methodUrl?: string;
}

function rangesIn(entry: Fields): CardRange[] {
  const text = (fields: Fields, name: string): string => textOf(fields, name) ?? "";
  const offers = objectsOf(entry, "acsProtocolVersions");
  if (offers.length === 0) {
    const [oldest, newest] = [text(entry, "acsStartProtocolVersion"), text(entry, "acsEndProtocolVersion")];
    const versions = VERSIONS.filter((version) => oldest <= version && version <= newest);
    const methodUrl = textOf(entry, "threeDSMethodURL");
    return [{ start: text(entry, "startRange"), end: text(entry, "endRange"), versions, methodUrl }];
  }
  const versions = VERSIONS.filter((version) => offers.some((offer) => offer.version === version));
  const methodUrl = textOf(offers.at(-1) ?? {}, "threeDSMethodURL");
  return objectsOf(entry, "ranges").map((range) => ({
    start: text(range, "start"),
    end: text(range, "end"),
    versions,
    methodUrl,
  }));
}

/** The DS's card ranges, as the last PRes left them. */
export class RangeCache {
  private readonly ranges = new Map<string, CardRange>();
  private serialNum: string | undefined;

  constructor(
    private readonly ds: DsClient,
    private readonly version: Version,
    private readonly query?: string,
  ) {}

  /** Asks for what has changed, or the first time for everything. Returns what came of it, in words. */
  async refresh(): Promise<string> {
    const { serialNum } = this;
    const { fields, problem } = await this.ds.ask(preqFields(this.version, serialNum), "PRes", this.query);
    if (serialNum && fields.errorCode === "307") {
      this.serialNum = undefined;
      return this.refresh();
    }
    if (problem) return problem;
    if (!serialNum) this.ranges.clear();
    const entries = objectsOf(fields, "cardRangeData");
    for (const entry of fields.readOrder === "02" ? entries.toReversed() : entries) {
      for (const range of rangesIn(entry)) {
        if (entry.actionInd === "D") this.ranges.delete(`${range.start}-${range.end}`);
        else this.ranges.set(`${range.start}-${range.end}`, range);
      }
    }
    this.serialNum = textOf(fields, "serialNum");
    return serialNum
      ? `The serial number brought ${entries.length} changes.`
      : `${this.ranges.size} card ranges were loaded.`;
  }

  find(card: string): CardRange | undefined {
    return [...this.ranges.values()].find(
      ({ start, end }) => card.length === start.length && start <= card && card <= end,
    );
  }
}
