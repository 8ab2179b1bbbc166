const CACHE_LINE_BYTES = 64;
/** Each block is this many cache lines longer than needed, so that vectors of equal length use different cache sets. */
const PADDING_LINES = 5;

/** The addresses from `start` to below `end`, in bytes. */
interface Block {
  start: number;
  end: number;
}

/**
 * A first-fit allocator for the WebAssembly memory in which a solve keeps its large arrays. It only keeps the books,
 * and never touches that memory. Taking the lowest free block that fits reuses the pages that the operating system has
 * already had to supply.
 */
export class Heap {
  /** The high-water mark: no address from here on has ever been handed out. */
  highWaterMark: number;
  /** The free blocks in ascending order, no two of which are adjacent. The last, even if empty, ends the memory. */
  private readonly free: Block[];
  private readonly takenByStart = new Map<number, Block>();

  constructor(start: number, end: number) {
    this.free = [{ start, end }];
    this.highWaterMark = start;
  }

  /** The blocks in use. A block stays the same object until it is given back. */
  takenBlocks(): Block[] {
    return [...this.takenByStart.values()];
  }

  /** Whether some free block has this many bytes. `take` also needs a few hundred bytes of padding. */
  hasRoom(bytes: number): boolean {
    return this.free.some(({ start, end }) => end - start >= bytes);
  }

  /** Allocates a block, and returns its address, or undefined if there is no room. */
  take(bytes: number): number | undefined {
    const size = paddedSize(bytes);
    const hole = this.free.find(({ start, end }) => end - start >= size);
    if (!hole) return undefined;
    const block = { start: hole.start, end: hole.start + size };
    hole.start = block.end;
    this.takenByStart.set(block.start, block);
    this.highWaterMark = Math.max(this.highWaterMark, block.end);
    return block.start;
  }

  /** Frees the block at an address, or all but its first `keptBytes`. An address that starts no block is ignored. */
  giveBack(address: number, keptBytes?: number): void {
    const block = this.takenByStart.get(address);
    if (!block) return;
    if (keptBytes === undefined) {
      this.takenByStart.delete(address);
      this.addFreeBlock(block.start, block.end);
      return;
    }
    const newEnd = block.start + paddedSize(keptBytes);
    if (newEnd >= block.end) return;
    this.addFreeBlock(newEnd, block.end);
    block.end = newEnd;
  }

  /** Inserts a block into the free list, and merges it with the neighbours that it touches. */
  private addFreeBlock(start: number, end: number): void {
    const { free } = this;
    const k = free.findIndex((hole) => hole.start >= end);
    if (free[k].start === end) free[k].start = start;
    else free.splice(k, 0, { start, end });
    if (k > 0 && free[k - 1].end === start) {
      free[k - 1].end = free[k].end;
      free.splice(k, 1);
    }
  }
}

function paddedSize(bytes: number): number {
  return CACHE_LINE_BYTES * (Math.ceil(bytes / CACHE_LINE_BYTES) + PADDING_LINES);
}
