/** A line of the cache. */
const ALIGNMENT = 64;

/** Hands out ranges of a memory, always the lowest that fits, so that pages which have been touched are used again. */
export class Heap {
  /** Nothing from here on has been in use. */
  untouched: number;
  /** Ascending, and never adjacent. */
  private readonly free: { start: number; end: number }[];
  private readonly endOf = new Map<number, number>();

  constructor(start: number, end: number) {
    this.free = [{ start, end }];
    this.untouched = start;
  }

  hasRoom(bytes: number): boolean {
    return this.free.some(({ start, end }) => end - start >= bytes);
  }

  /** Where the range starts, or undefined if there is no room. */
  take(bytes: number): number | undefined {
    const hole = this.free.find(({ start, end }) => end - start >= padded(bytes));
    if (!hole) return undefined;
    const { start } = hole;
    this.endOf.set(start, (hole.start += padded(bytes)));
    this.untouched = Math.max(this.untouched, hole.start);
    return start;
  }

  /** Takes back the range that starts here, or all but its first `kept` bytes. */
  giveBack(first: number, kept?: number): void {
    const end = this.endOf.get(first);
    const start = kept === undefined ? first : first + padded(kept);
    if (end === undefined || start >= end) return;
    if (kept === undefined) this.endOf.delete(first);
    else this.endOf.set(first, start);

    const { free } = this;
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
