/** Something that happens once, and can be waited for. */
export class OneTimeEvent {
  hasFired = false;
  private readonly listeners: (() => void)[] = [];

  fire(): void {
    this.hasFired = true;
    for (const listener of this.listeners.splice(0)) listener();
  }

  /** Resolves when it has fired, or else after `seconds`. The timer keeps no process alive. */
  wait(seconds: number): Promise<void> {
    return new Promise((resolve) => {
      if (this.hasFired) return resolve();
      setTimeout(resolve, seconds * 1000).unref();
      this.listeners.push(resolve);
    });
  }
}
