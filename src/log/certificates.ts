import { UserError } from "../common/user-error.js";
import type { Connection } from "./connection.js";

const CERTIFICATE = /(?<=<X509Certificate>)[A-Za-z0-9+/=]{400,}/g;
/** The rows are never pruned. The simulator's own signers have far fewer certificates than this. */
const MOST_STORED = 200;

/** Where a certificate was taken out of a text, counted in what is left, and its id. */
export type Cut = [at: number, id: number];

/** Each PATransReq of the built-in ACS repeats the same certificates, a sixth of a purchase's bytes. They are stored once. */
export class Certificates {
  constructor(private readonly db: Connection) {}

  takeOut(text: string): { text: string; cuts?: Cut[] } {
    const cuts: Cut[] = [];
    let removed = 0;
    const rest = text.replace(CERTIFICATE, (certificate: string, at: number) => {
      const id = this.idOf(certificate);
      if (id === undefined) return certificate;
      cuts.push([at - removed, id]);
      removed += certificate.length;
      return "";
    });
    return { text: rest, cuts: cuts.length > 0 ? cuts : undefined };
  }

  putBack(text: string, cuts: Cut[]): string {
    return cuts.reduceRight((whole, [at, id]) => {
      const stored = this.db.get<{ text: string }>("SELECT text FROM certificates WHERE id = ?", id);
      if (!stored) throw new UserError("A message of this attempt is damaged in the test log.", 503);
      return whole.slice(0, at) + stored.text + whole.slice(at);
    }, text);
  }

  private idOf(text: string): number | undefined {
    const known = this.db.get<{ id: number }>("SELECT id FROM certificates WHERE text = ?", text);
    if (known) return known.id;
    const insert = `INSERT INTO certificates (text) SELECT ? WHERE (SELECT count(*) FROM certificates) < ${MOST_STORED}`;
    const { changes, lastInsertRowid } = this.db.write(insert, text);
    return changes > 0 ? Number(lastInsertRowid) : undefined;
  }
}
