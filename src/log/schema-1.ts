/** As the first release made it. */
export const SCHEMA_1 = `
  CREATE TABLE runs (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    name TEXT UNIQUE, -- null while a deleted run's rows are being removed
    created_at INTEGER NOT NULL,
    updated_at INTEGER NOT NULL,
    pruned_attempts INTEGER NOT NULL DEFAULT 0,
    scenarios TEXT
  ) STRICT;

  CREATE TABLE cases (
    run_id INTEGER NOT NULL,
    case_id TEXT NOT NULL,
    attempts INTEGER NOT NULL,
    latest_seq INTEGER NOT NULL,
    PRIMARY KEY (run_id, case_id)
  ) STRICT, WITHOUT ROWID;

  CREATE TABLE attempts (
    seq INTEGER PRIMARY KEY,
    id TEXT NOT NULL UNIQUE,
    run_id INTEGER NOT NULL,
    case_id TEXT NOT NULL,
    started_at INTEGER NOT NULL,
    card TEXT,
    message_id TEXT,
    later_message_id TEXT,
    merchant_id TEXT,
    merchant_name TEXT,
    xid TEXT,
    updated_at INTEGER NOT NULL,
    verdict TEXT NOT NULL,
    awaits TEXT,
    deadline INTEGER,
    skip_reason TEXT,
    outcome_checked INTEGER NOT NULL,
    exchange_count INTEGER NOT NULL,
    findings TEXT NOT NULL,
    state TEXT NOT NULL
  ) STRICT;
  CREATE INDEX attempts_by_case ON attempts (run_id, case_id);
  CREATE INDEX attempts_by_message ON attempts (message_id);
  CREATE INDEX attempts_by_later_message ON attempts (later_message_id) WHERE later_message_id IS NOT NULL;
  CREATE INDEX attempts_by_xid ON attempts (xid) WHERE xid IS NOT NULL;
  CREATE INDEX attempts_by_deadline ON attempts (deadline) WHERE deadline IS NOT NULL;
  CREATE INDEX attempts_awaiting_fallback ON attempts (run_id, card) WHERE awaits = 'fallback';
  CREATE INDEX attempts_awaiting_acs ON attempts (awaits) WHERE awaits IN ('pares', 'patransreq');

  CREATE TABLE exchanges (
    seq INTEGER PRIMARY KEY,
    attempt_seq INTEGER NOT NULL,
    details TEXT NOT NULL, -- JSON: parties, timing, headers, findings
    request_body BLOB NOT NULL,
    request_decoded TEXT,
    response_body BLOB,
    response_decoded TEXT
  ) STRICT;
  CREATE INDEX exchanges_by_attempt ON exchanges (attempt_seq);

  CREATE TABLE card_ranges (
    run_id INTEGER NOT NULL,
    serial TEXT NOT NULL,
    ranges TEXT NOT NULL,
    PRIMARY KEY (run_id, serial)
  ) STRICT;

  CREATE TABLE write_probe (filler BLOB NOT NULL) STRICT;
  `;
