import { LIMITS } from "../common/limits.js";
import type { Attempt } from "../verdict/attempt.js";
import type { Connection } from "./connection.js";
import type { Screenshot } from "./model.js";

const ADD = "INSERT INTO screenshots (attempt_seq, caption, png) SELECT seq, ?, ? FROM attempts WHERE id = ?";

// The last pictures show where a purchase went wrong, so the oldest give way.
const DROP_OLDEST = `
  DELETE FROM screenshots WHERE seq IN (
    SELECT seq FROM screenshots WHERE attempt_seq = ? ORDER BY seq DESC LIMIT -1 OFFSET ${LIMITS.screenshotsPerAttempt})`;

export class Screenshots {
  constructor(private readonly db: Connection) {}

  /** Resolves when it is committed. */
  add(attempt: Attempt, { caption, png }: Screenshot): Promise<void> {
    this.db.write(ADD, caption, png, attempt.id);
    this.db.write(DROP_OLDEST, attempt.seq);
    return this.db.committed();
  }

  /** The oldest first. */
  of({ id }: Pick<Attempt, "id">): Screenshot[] {
    const sql = "SELECT caption, png FROM screenshots s JOIN attempts a ON a.seq = s.attempt_seq WHERE a.id = ?";
    return this.db.all(`${sql} ORDER BY s.seq`, id);
  }
}
