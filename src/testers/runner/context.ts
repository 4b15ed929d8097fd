export interface Output {
  write(text: string): unknown;
}

export type Environment = Record<string, string | undefined>;

/** All that a command takes from its process. A test passes its own, and so runs commands side by side. */
export interface ProcessContext {
  stdout: Output;
  stderr: Output;
  env: Environment;
  /** Aborts on Ctrl-C and the like. A command that calls this must end by itself once it aborts. */
  stopSignal(): AbortSignal;
}

export function whenAborted(signal: AbortSignal): Promise<void> {
  return new Promise((resolve) => {
    if (signal.aborted) resolve();
    else signal.addEventListener("abort", () => resolve(), { once: true });
  });
}
