/** The list grows to this many times its capacity before it is sorted and cut, so that sorting is rare. */
const SLACK_FACTOR = 8;

/** Keeps the cells with the largest errors, out of a stream of cells that may be millions long. */
export class WorstCells {
  private entries: { cell: number; error: number }[] = [];
  /** A cell whose error is no larger than this cannot be among the worst. */
  private threshold = 0;

  constructor(private readonly capacity: number) {}

  offer(cell: number, error: number): void {
    // The negated comparison also drops NaN.
    if (!(error > this.threshold)) return;
    this.entries.push({ cell, error });
    if (this.entries.length > SLACK_FACTOR * this.capacity) this.cutToCapacity();
  }

  /** The cells with the largest errors, the worst first. Cells with no error are left out. */
  cells(): number[] {
    this.cutToCapacity();
    return this.entries.map(({ cell }) => cell);
  }

  private cutToCapacity(): void {
    this.entries = this.entries.sort((a, b) => b.error - a.error).slice(0, this.capacity);
    this.threshold = this.entries[this.capacity - 1]?.error ?? 0;
  }
}
