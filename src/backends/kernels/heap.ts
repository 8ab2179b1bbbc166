/** A line of the cache. */
const ALIGNMENT = 64;

interface Range {
  start: number;
  end: number;
}

/** Hands out ranges of a memory, always the lowest that fits, so that pages which have been touched are used again. */
export class Heap {
  /** Nothing from here on has been in use. */
  untouched: number;
  /** Ascending, and never adjacent. */
  private readonly free: Range[];
  private readonly taken = new Map<number, Range>();

  constructor(start: number, end: number) {
    this.free = [{ start, end }];
    this.untouched = start;
  }

  /** Those in use. */
  ranges(): Range[] {
    return [...this.taken.values()];
  }

  hasRoom(bytes: number): boolean {
    return this.free.some(({ start, end }) => end - start >= bytes);
  }

  /** Where the range starts, or undefined if there is no room. */
  take(bytes: number): number | undefined {
    const hole = this.free.find(({ start, end }) => end - start >= padded(bytes));
    if (!hole) return undefined;
    const { start } = hole;
    this.taken.set(start, { start, end: (hole.start += padded(bytes)) });
    this.untouched = Math.max(this.untouched, hole.start);
    return start;
  }

  /** Takes back the range that starts here, or all but its first `kept` bytes. */
  giveBack(first: number, kept?: number): void {
    const range = this.taken.get(first);
    const start = kept === undefined ? first : first + padded(kept);
    if (!range || start >= range.end) return;
    const { end } = range;
    const { free } = this;
    if (kept === undefined) this.taken.delete(first);
    else range.end = start;

    const k = free.findIndex((hole) => hole.start >= end);
    if (free[k].start === end) free[k].start = start;
    else free.splice(k, 0, { start, end });
    if (k > 0 && free[k - 1].end === start) free[k - 1].end = free.splice(k, 1)[0].end;
  }
}

/** With some lines to spare, so that vectors of equal length do not start at the same place in the cache. */
function padded(bytes: number): number {
  return ALIGNMENT * (Math.ceil(bytes / ALIGNMENT) + 5);
}
