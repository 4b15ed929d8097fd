import { LIMITS } from "../common/limits.js";
import type { Attempt } from "../verdict/attempt.js";
import type { Cut } from "./certificates.js";
import { Certificates } from "./certificates.js";
import type { Connection } from "./connection.js";
import type { Exchange } from "./model.js";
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
  /** The certificates that were taken out of the request's body. */
  cuts?: Cut[];
}

const WRITE = `
  INSERT OR REPLACE INTO exchanges (seq, attempt_seq, details, request_body, request_decoded, response_body, response_decoded)
  VALUES (?, ?, ?, ?, ?, ?, ?)`;

// The first exchanges tell the story and the last ones the present, so the middle gives way.
const FIRST_KEPT = LIMITS.exchangesPerAttempt / 2;
const DROP_MIDDLE = `
  DELETE FROM exchanges WHERE seq IN (
    SELECT seq FROM (SELECT seq FROM exchanges WHERE attempt_seq = ? ORDER BY seq LIMIT -1 OFFSET ${FIRST_KEPT})
    ORDER BY seq DESC LIMIT -1 OFFSET ${LIMITS.exchangesPerAttempt - FIRST_KEPT})`;

export class Exchanges {
  private readonly certificates: Certificates;

  constructor(private readonly db: Connection) {
    this.certificates = new Certificates(db);
  }

  write(attempt: Attempt, exchanges: Exchange[]): void {
    for (const exchange of exchanges) this.writeRow(attempt, exchange);
    if (attempt.exchangeCount > LIMITS.exchangesPerAttempt) this.db.write(DROP_MIDDLE, attempt.seq);
  }

  of(attempt: Attempt): Exchange[] {
    const rows = this.db.all<Row>("SELECT * FROM exchanges WHERE attempt_seq = ? ORDER BY seq", attempt.seq);
    return rows.map((row, index) => {
      // Schema 1 knew one protocol, and schema 2 gave no numbers.
      const { request, response, cuts, ...rest }: Details = {
        protocol: "v1",
        number: index + 1,
        ...JSON.parse(row.details),
      };
      const body = row.response_body;
      const sent = unpackHttpMessage({ head: request, body: row.request_body, decoded: row.request_decoded });
      return {
        ...rest,
        seq: row.seq,
        request: cuts ? { ...sent, body: Buffer.from(this.certificates.putBack(sent.body.toString(), cuts)) } : sent,
        response:
          response && body ? unpackHttpMessage({ head: response, body, decoded: row.response_decoded }) : undefined,
      };
    });
  }

  private writeRow(attempt: Attempt, exchange: Exchange): void {
    const { body, decoded } = exchange.request;
    // A peer's body is bytes, so text is the simulator's own.
    const { text, cuts } =
      typeof body === "string" && !decoded ? this.certificates.takeOut(body) : { text: body, cuts: undefined };
    const request = packHttpMessage({ ...exchange.request, body: text });
    const response = exchange.response && packHttpMessage(exchange.response);
    const details: Details = { cuts, ...exchange, seq: undefined, request: request.head, response: response?.head };
    const bodies = [request.body, request.decoded, response?.body ?? null, response?.decoded ?? null];
    const written = this.db.write(WRITE, exchange.seq ?? null, attempt.seq, JSON.stringify(details), bodies);
    exchange.seq = Number(written.lastInsertRowid);
  }
}
