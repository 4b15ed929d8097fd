import { mkdtemp, readFile, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { BrowserContext } from "playwright-core";

/** A Playwright trace of one case. Nothing in it is masked, so it goes into no log and no report. */
export class Trace {
  private started: Promise<unknown> | undefined;

  constructor(private readonly context: BrowserContext) {}

  start(): Promise<unknown> {
    this.started ??= this.context.tracing.start({ snapshots: true });
    return this.started;
  }

  /** The zip file. A trace that cannot be written must not cost the verdict. */
  async stop(): Promise<Buffer | undefined> {
    const folder = await mkdtemp(join(tmpdir(), "pit-trace-"));
    const path = join(folder, "trace.zip");
    return this.context.tracing
      .stop({ path })
      .then(() => readFile(path))
      .catch(() => undefined)
      .finally(() => rm(folder, { recursive: true, force: true }));
  }
}
