import { withCapacity } from '../base/arrays.js';

/** Numbers lists of integers so that equal lists get the same number. */
export class Interner {
  count = 0;
  private readonly slots: Int32Array;
  private readonly start: Int32Array;
  private keys = new Int32Array(1024);

  /** Once `capacity` lists are known the interner is `full`, and must not be asked again. */
  constructor(private readonly capacity: number) {
    this.slots = new Int32Array(2 ** Math.ceil(Math.log2(2 * capacity + 2)));
    this.start = new Int32Array(capacity + 1);
  }

  get full(): boolean {
    return this.count >= this.capacity;
  }

  /** The number of `key[0 … length − 1]`; a new list gets the number `count`. */
  intern(key: Int32Array, length: number): number {
    const { slots, start, keys } = this;
    const mask = slots.length - 1;
    let hash = length;
    for (let k = 0; k < length; k++) hash = ((hash << 7) + (hash >>> 25) + hash + key[k]) | 0;
    hash = Math.imul(hash ^ (hash >>> 15), 0x2c1b3c6d);
    for (let slot = (hash ^ (hash >>> 13)) & mask; ; slot = (slot + 1) & mask) {
      const id = slots[slot] - 1;
      if (id < 0) return this.insert(slot, key, length);
      const from = start[id];
      if (start[id + 1] - from !== length) continue;
      let k = 0;
      while (k < length && keys[from + k] === key[k]) k++;
      if (k === length) return id;
    }
  }

  private insert(slot: number, key: Int32Array, length: number): number {
    const from = this.start[this.count];
    this.keys = withCapacity(this.keys, from + length);
    for (let k = 0; k < length; k++) this.keys[from + k] = key[k];
    this.start[this.count + 1] = from + length;
    this.slots[slot] = ++this.count;
    return this.count - 1;
  }
}

/** How many distinct items among `count` are worth remembering before sharing is given up as not paying. */
export function sharingCapacity(count: number): number {
  return 64 + (count >> 5);
}
