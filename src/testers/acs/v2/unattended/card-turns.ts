interface Queue {
  /** Resolve when every earlier turn has ended, and when each that had the card to itself has. */
  all: Promise<unknown>;
  exclusive: Promise<unknown>;
}

const FREE: Queue = { all: Promise.resolve(), exclusive: Promise.resolve() };

/** Lets the cases that share a card take turns, in the order in which they ask. Others run side by side. */
export class CardTurns {
  private readonly queues = new Map<string, Queue>();
  private lift: () => void = () => {};
  private readonly lifted = new Promise<void>((resolve) => {
    this.lift = resolve;
  });

  /** Turns that are `isShared` overlap with each other. */
  take<Result>(cards: string[], isShared: boolean, work: () => Promise<Result>): Promise<Result> {
    const queues = cards.map((card) => [card, this.queues.get(card) ?? FREE] as const);
    const earlier = Promise.all(queues.map(([, queue]) => (isShared ? queue.exclusive : queue.all)));
    const result = Promise.race([earlier, this.lifted]).then(work);
    for (const [card, queue] of queues) {
      const all = Promise.allSettled([queue.all, result]);
      this.queues.set(card, { all, exclusive: isShared ? queue.exclusive : all });
    }
    return result;
  }

  /** From now on nothing waits for its turn. */
  letAllIn(): void {
    this.lift();
  }
}
