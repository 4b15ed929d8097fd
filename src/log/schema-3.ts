import { deflateSync, inflateSync } from "node:zlib";
import type { Database } from "better-sqlite3";
import { type AttemptOfSchema2, convertAttempt } from "./schema-3-attempts.js";
import { unpackHttpMessage } from "./stored-message.js";

const NEW_COLUMNS = `
  ALTER TABLE attempts ADD COLUMN expectations TEXT NOT NULL DEFAULT '[]'; -- JSON; awaits and deadline index it
  ALTER TABLE attempts ADD COLUMN not_proved TEXT NOT NULL DEFAULT '[]';
  ALTER TABLE attempts ADD COLUMN outcome TEXT NOT NULL DEFAULT 'due';
  ALTER TABLE attempts ADD COLUMN payments TEXT NOT NULL DEFAULT '[]'; -- JSON: the gateway's ledger
  ALTER TABLE attempts ADD COLUMN outbox TEXT;
  ALTER TABLE attempts ADD COLUMN failed_on_outcome INTEGER NOT NULL DEFAULT 0;
  ALTER TABLE attempts ADD COLUMN cleared_by INTEGER; -- the seq of the pass that cleared this failure
  ALTER TABLE attempts ADD COLUMN failed_at INTEGER; -- its failing_since until then
  ALTER TABLE attempts ADD COLUMN is_replaceable INTEGER NOT NULL DEFAULT 0;
  ALTER TABLE attempts ADD COLUMN has_no_run INTEGER NOT NULL DEFAULT 0;
  ALTER TABLE cases ADD COLUMN replaceable INTEGER NOT NULL DEFAULT 0;
  CREATE TABLE certificates (id INTEGER PRIMARY KEY, text TEXT NOT NULL UNIQUE) STRICT;`;

// Schema 2 let the latest attempt's outcome stand for all, in the cases that invite a retry.
const SHARED_OUTCOMES = `
  CREATE TEMP TABLE retried AS
  SELECT c.run_id, c.case_id FROM cases c JOIN attempts latest ON latest.seq = c.latest_seq
  WHERE latest.outcome_checked AND (latest.state ->> '$.scenario.invitesRetry' OR c.case_id IN (
    'MPI-03', 'X-02', 'X-03', 'X-09', 'VISA-5', 'MC-5', 'AMEX-5', 'JCB-5', 'DINERS-5', 'EMV-30', 'EMV-31', 'EMV-32', 'EMV-33'));
  UPDATE attempts SET outcome = 'shared', not_proved = '["shared-outcome"]'
  WHERE outcome = 'due' AND verdict = 'passed' AND (run_id, case_id) IN retried;
  UPDATE cases SET without_outcome = 0 WHERE (run_id, case_id) IN retried;
  DROP TABLE retried;`;

// Of the attempts that were not played as planned, those that have their outcome or that a restart spoilt.
const REPLACEABLE = `
  UPDATE attempts SET is_replaceable = 1 WHERE verdict = 'incomplete' AND awaits IS NULL AND (outcome <> 'due' OR EXISTS (
    SELECT 1 FROM json_each(expectations) WHERE value ->> 'why' = 'restart'));
  UPDATE cases SET replaceable = counted.count FROM (
    SELECT run_id, case_id, count(*) AS count FROM attempts WHERE is_replaceable GROUP BY run_id, case_id) AS counted
  WHERE cases.run_id = counted.run_id AND cases.case_id = counted.case_id;`;

const CLEAN_UP = `
  UPDATE attempts SET failed_on_outcome = 1 WHERE verdict = 'failed' AND EXISTS (
    SELECT 1 FROM json_each(findings)
    WHERE value ->> 'severity' = 'error' AND (value ->> 'rule' LIKE 'outcome.%' OR value ->> 'rule' LIKE 'shop.%'));
  ALTER TABLE attempts DROP COLUMN outcome_checked;
  ALTER TABLE attempts DROP COLUMN outcome_inferred;
  CREATE INDEX attempts_with_outbox ON attempts (seq) WHERE outbox IS NOT NULL;
  CREATE INDEX failures_by_pass ON attempts (cleared_by) WHERE cleared_by IS NOT NULL;
  CREATE INDEX replaceable_by_case ON attempts (run_id, case_id) WHERE is_replaceable;`;

// An id is found in any letter case.
const KEYS = `
  ALTER TABLE attempt_keys RENAME TO attempt_keys_2;
  CREATE TABLE attempt_keys ( -- the index of attempts.keys
    value TEXT NOT NULL COLLATE NOCASE,
    started_at INTEGER NOT NULL,
    attempt_seq INTEGER NOT NULL,
    name TEXT NOT NULL,
    PRIMARY KEY (value, started_at, attempt_seq, name)
  ) STRICT, WITHOUT ROWID;
  INSERT OR IGNORE INTO attempt_keys SELECT * FROM attempt_keys_2;
  DROP TABLE attempt_keys_2;`;

/** A large log is read a part at a time. `select` takes the `seq` after which to go on. */
function forEachRow<Row extends { seq: number }>(db: Database, select: string, work: (row: Row) => void): void {
  const next = db.prepare<[number], Row>(`${select} ORDER BY seq LIMIT 500`);
  for (let rows = next.all(0); rows.length > 0; rows = next.all(rows.at(-1)?.seq ?? Infinity)) rows.forEach(work);
}

function convertAttempts(db: Database): void {
  const update = db.prepare(`
    UPDATE attempts SET expectations = @expectations, awaits = @awaits, deadline = @deadline, outcome = @outcome,
      outbox = @outbox, state = @state WHERE seq = @seq`);
  const select = `
    SELECT seq, case_id AS caseId, verdict, started_at AS startedAt, updated_at AS updatedAt, awaits, deadline,
      outcome_checked AS outcomeChecked, outcome_inferred AS outcomeInferred, findings, state
    FROM attempts WHERE seq > ?`;
  forEachRow<AttemptOfSchema2>(db, select, (row) => update.run({ ...convertAttempt(row), seq: row.seq }));
}

/** Schema 2 deflated a PATransReq with the PARes before it as the dictionary. Now each row can be read alone. */
function separateExchanges(db: Database): void {
  const earlier = db.prepare<[number], { details: string; body: Buffer; decoded: string | null }>(
    "SELECT details, response_body AS body, response_decoded AS decoded FROM exchanges WHERE seq = ?",
  );
  const update = db.prepare(
    "UPDATE exchanges SET details = json_remove(details, '$.follows'), request_body = ? WHERE seq = ?",
  );
  const select = `
    SELECT seq, details ->> 'follows' AS follows, request_body AS body FROM exchanges
    WHERE seq > ? AND details ->> 'follows' IS NOT NULL`;
  forEachRow<{ seq: number; follows: number; body: Buffer }>(db, select, ({ seq, follows, body }) => {
    let whole: Buffer;
    try {
      const source = earlier.get(follows);
      const known = source && unpackHttpMessage({ ...source, head: JSON.parse(source.details).response }).decoded;
      whole = inflateSync(body, { dictionary: Buffer.from(known ?? "") });
    } catch {
      // A row that was damaged before stays as it is, and says so when it is read. The rest of the log still opens.
      return;
    }
    update.run(deflateSync(whole, { level: 1 }), seq);
  });
}

export function toSchema3(db: Database): void {
  db.exec(NEW_COLUMNS);
  convertAttempts(db);
  db.exec(SHARED_OUTCOMES + REPLACEABLE + CLEAN_UP + KEYS);
  separateExchanges(db);
}
