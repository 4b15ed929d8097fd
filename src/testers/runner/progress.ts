import { printable } from "../../common/text.js";
import type { Output } from "./context.js";

/** Progress goes to standard error, so that standard output holds the report alone. */
export class Progress {
  private total = 0;
  private done = 0;

  constructor(private readonly stderr: Output) {}

  start(total: number): void {
    [this.total, this.done] = [total, 0];
  }

  note(line: string): void {
    this.stderr.write(`${printable(line)}\n`);
  }

  caseDone(id: string, result: string): void {
    const count = String(++this.done).padStart(String(this.total).length);
    this.note(`[${count}/${this.total}] ${id.padEnd(9)} ${result}`);
  }

  verdict({ id, title }: { id: string; title: string }, verdict: string): void {
    this.caseDone(id, `${verdict.padEnd(10)} ${title}`);
  }
}
