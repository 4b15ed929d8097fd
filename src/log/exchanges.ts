import { LIMITS } from "../common/limits.js";
import type { Connection } from "./connection.js";
import type { Attempt, Exchange } from "./model.js";
import { type Head, packHttpMessage, unpackHttpMessage } from "./stored-message.js";

interface Row {
  seq: number;
  details: string;
  request_body: Buffer;
  request_decoded: string | null;
  response_body: Buffer | null;
  response_decoded: string | null;
}

interface Details extends Omit<Exchange, "request" | "response"> {
  request: Head;
  response?: Head;
  /** The `seq` of the exchange whose decoded response the request was packed against. */
  follows?: number;
}

const WRITE = `
  INSERT OR REPLACE INTO exchanges (seq, attempt_seq, details, request_body, request_decoded, response_body, response_decoded)
  VALUES (?, ?, ?, ?, ?, ?, ?)`;

const FOLLOWERS = "SELECT seq FROM exchanges WHERE attempt_seq = ? AND seq > @seq AND details ->> 'follows' = @seq";

// The first exchanges tell the story and the last ones the present, so the middle gives way.
const FIRST_KEPT = LIMITS.exchangesPerAttempt / 2;
const DROP_MIDDLE = `
  DELETE FROM exchanges WHERE seq IN (
    SELECT seq FROM (SELECT seq FROM exchanges WHERE attempt_seq = ? ORDER BY seq LIMIT -1 OFFSET ${FIRST_KEPT})
    ORDER BY seq DESC LIMIT -1 OFFSET ${LIMITS.exchangesPerAttempt - FIRST_KEPT})`;

export class Exchanges {
  constructor(private readonly db: Connection) {}

  /** A request may quote the message that was answered just before it, as a report to a history server does. */
  write(attempt: Attempt, exchanges: Exchange[]): void {
    const areAllKept = attempt.exchangeCount <= FIRST_KEPT;
    for (const [index, exchange] of exchanges.entries()) {
      const isNew = exchange.seq === undefined;
      if (!isNew) this.detachFollowers(attempt, exchange);
      this.writeRow(attempt, exchange, isNew && areAllKept ? exchanges[index - 1] : undefined);
    }
    if (attempt.exchangeCount > LIMITS.exchangesPerAttempt) this.db.write(DROP_MIDDLE, attempt.seq);
  }

  of(attempt: Attempt): Exchange[] {
    const exchanges = new Map<number | undefined, Exchange>();
    for (const row of this.db.all<Row>("SELECT * FROM exchanges WHERE attempt_seq = ? ORDER BY seq", attempt.seq)) {
      // Schema 1 knew one protocol.
      const { request, response, follows, ...rest }: Details = { protocol: "v1", ...JSON.parse(row.details) };
      const known = exchanges.get(follows)?.response?.decoded;
      const body = row.response_body;
      exchanges.set(row.seq, {
        ...rest,
        seq: row.seq,
        request: unpackHttpMessage({ head: request, body: row.request_body, decoded: row.request_decoded }, known),
        response:
          response && body ? unpackHttpMessage({ head: response, body, decoded: row.response_decoded }) : undefined,
      });
    }
    return [...exchanges.values()];
  }

  private writeRow(attempt: Attempt, exchange: Exchange, before?: Exchange): void {
    const known = before?.response?.decoded;
    const request = packHttpMessage(exchange.request, known);
    const response = exchange.response && packHttpMessage(exchange.response);
    const follows = known && request.head.isDeflated ? before.seq : undefined;
    const details: Details = { ...exchange, seq: undefined, request: request.head, response: response?.head, follows };
    const bodies = [request.body, request.decoded, response?.body ?? null, response?.decoded ?? null];
    const { lastInsertRowid } = this.db.write(
      WRITE,
      exchange.seq ?? null,
      attempt.seq,
      JSON.stringify(details),
      bodies,
    );
    exchange.seq = Number(lastInsertRowid);
  }

  /** An exchange that is about to be replaced may no longer hold what another was packed against. */
  private detachFollowers(attempt: Attempt, { seq }: Exchange): void {
    for (const follower of this.db.all<{ seq: number }>(FOLLOWERS, attempt.seq, { seq })) {
      const whole = this.of(attempt).find((each) => each.seq === follower.seq);
      if (whole) this.writeRow(attempt, whole);
    }
  }
}
