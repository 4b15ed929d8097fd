import type { Database } from "better-sqlite3";
import { SCHEMA_1 } from "./schema-1.js";
import { SCHEMA_2 } from "./schema-2.js";
import { toSchema3 } from "./schema-3.js";

/** "PIT1". It tells our log from any other SQLite file. */
export const APPLICATION_ID = 0x50495431;

/** SQL, or code for a step that SQL cannot make. */
type Migration = string | ((db: Database) => void);

/** Entry n takes the schema from version n to n + 1. A released entry is never edited. */
export const MIGRATIONS: Migration[] = [SCHEMA_1, SCHEMA_2, toSchema3];

export function versionOf(db: Database): number {
  return db.pragma("user_version", { simple: true }) as number;
}

/** All steps or none: a failed migration leaves the file as it was. */
export function migrate(db: Database, migrations: Migration[] = MIGRATIONS): void {
  db.transaction(() => {
    for (const migration of migrations.slice(versionOf(db))) {
      if (typeof migration === "string") db.exec(migration);
      else migration(db);
    }
    db.pragma(`application_id = ${APPLICATION_ID}`);
    db.pragma(`user_version = ${migrations.length}`);
  }).immediate();
}
