import { accessSync, constants, existsSync, mkdirSync, statSync } from "node:fs";
import { join } from "node:path";
import Sqlite, { type Database, type Options } from "better-sqlite3";
import { codeOf, messageOf, UserError } from "../common/user-error.js";
import { lockFolder } from "./lock.js";
import { APPLICATION_ID, MIGRATIONS, migrate, versionOf } from "./migrations.js";

/** A larger file would slow the start. Damage in it is reported when a query meets it. */
const CHECK_WHOLE_FILE_BELOW = 32 * 1024 * 1024;
const FIRST_PAGE = 4096;
const BUSY_TIMEOUT = 1000;

const MOVE_IT = "It was left as it is. Move it away, or choose another --data-dir.";
const CAUSES: [code: RegExp, explanation: string][] = [
  [/FULL|ENOSPC|IOERR/, "cannot be written: the disk is full or failing. Free some space."],
  [
    /READONLY|CANTOPEN|EACCES|EROFS|EPERM/,
    "is read-only. Make it and its folder writable, or choose another --data-dir.",
  ],
  [/CORRUPT|NOTADB/, `is corrupt. ${MOVE_IT}`],
  [/BUSY|LOCKED/, "is in use by another program, or by an older release of the simulator. Stop that first."],
];

export function explainFailure(cause: unknown): string {
  const explanation = CAUSES.find(([code]) => code.test(codeOf(cause)))?.[1] ?? "cannot be used.";
  return `${explanation} (${messageOf(cause)})`;
}

const sizeOf = (path: string): number => statSync(path, { throwIfNoEntry: false })?.size ?? 0;

function usingConnection<Result>(path: string, options: Options, work: (db: Database) => Result): Result {
  const db = new Sqlite(path, { timeout: BUSY_TIMEOUT, ...options });
  try {
    return work(db);
  } finally {
    db.close();
  }
}

/** Gives the schema's version. A file that is refused is not changed. */
function refuseUnusable(path: string): number {
  // Closing a connection that may write folds a pending WAL into the file. One that may not leaves an empty WAL behind.
  const readonly = existsSync(`${path}-wal`);
  return usingConnection(path, { readonly }, (db) => {
    const isEmpty = db.prepare("SELECT 1 FROM sqlite_schema").get() === undefined;
    if (!isEmpty && db.pragma("application_id", { simple: true }) !== APPLICATION_ID) {
      throw new UserError(`${path} is another program's database. ${MOVE_IT}`);
    }
    if (versionOf(db) > MIGRATIONS.length) {
      const versions = `schema version ${versionOf(db)}, and this release reads up to ${MIGRATIONS.length}`;
      throw new UserError(`The log ${path} is from a newer release: it has ${versions}. ${MOVE_IT}`);
    }
    if (sizeOf(path) < CHECK_WHOLE_FILE_BELOW && db.pragma("quick_check(1)", { simple: true }) !== "ok") {
      throw new UserError(`The log ${path} is corrupt. ${MOVE_IT}`);
    }
    return versionOf(db);
  });
}

/** Our log has a rollback journal only while it is being made. Opening another's would play it back. */
function refuseHotJournal(path: string): void {
  if (sizeOf(`${path}-journal`) > 0 && sizeOf(path) > FIRST_PAGE)
    throw new UserError(`${path} is another program's database, with a change under way. ${MOVE_IT}`);
}

function upgrade(path: string): void {
  usingConnection(path, {}, (db) => {
    // The release of schema 1 takes no lock on the folder. This fails while it has the log open.
    db.pragma("locking_mode = EXCLUSIVE");
    db.pragma("journal_mode = WAL");
    migrate(db);
  });
}

function connect(path: string): Database {
  if (existsSync(path)) accessSync(path, constants.W_OK);
  refuseHotJournal(path);
  if (sizeOf(path) === 0 || refuseUnusable(path) < MIGRATIONS.length) upgrade(path);
  const db = new Sqlite(path, { timeout: BUSY_TIMEOUT });
  db.pragma("journal_mode = WAL");
  // A commit then survives the death of the process, though not a power cut.
  db.pragma("synchronous = NORMAL");
  // The system caches the file anyway.
  db.pragma("cache_size = -4000");
  // Each checkpoint waits for the disk. At SQLite's 1,000 pages, a fifth fewer purchases are made a second.
  db.pragma("wal_autocheckpoint = 10000");
  db.pragma("journal_size_limit = 67108864");
  return db;
}

/** Takes the folder, and opens its log at the present schema. Close `lock` after `db`. */
export function openDatabase(dataDir: string): { db: Database; lock: Database } {
  const path = join(dataDir, "pit.sqlite");
  let lock: Database | undefined;
  try {
    mkdirSync(dataDir, { recursive: true });
    accessSync(dataDir, constants.W_OK);
    lock = lockFolder(dataDir);
    return { db: connect(path), lock };
  } catch (cause) {
    lock?.close();
    throw cause instanceof UserError ? cause : new UserError(`The log ${path} ${explainFailure(cause)}`);
  }
}
