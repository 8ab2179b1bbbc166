import { isWhole, SPACE } from '../../backends/kernels/portable/words.js';
import { piecesOf } from '../../backends/kernels/ranges.js';
import type { Workspace } from '../../backends/kernels/workspace.js';
import { InputError } from '../../base/errors.js';
import { grouped } from '../../base/text.js';
import { numberOfWord, wordAt, Words } from './words.js';

const [NEWLINE, DOLLAR] = [...'\n$'].map((character) => character.charCodeAt(0));
/** Bytes of a line that are decoded: enough for a header or a name, while binary data may have no line end. */
const LONGEST_LINE = 1000;

/** Reads the numbers of a Gmsh file, as text or in binary. */
export class Cursor {
  position = 0;
  section = '';
  /** Set while the data is binary. */
  binary?: { littleEndian: boolean; sizeBytes: number };
  private readonly view: DataView;
  /** Within `inBulk`: the words from `position` on, and how many of them have been read. */
  private words?: Words;
  private next = 0;

  constructor(
    private readonly bytes: Uint8Array,
    readonly workspace: Workspace,
  ) {
    this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  }

  /** For a long section that holds nothing but numbers. */
  inBulk(read: () => void): void {
    if (this.binary) return read();
    const { bytes, position } = this;
    const end = bytes.indexOf(DOLLAR, position);
    const words = (this.words = new Words(bytes.subarray(position, end < 0 ? undefined : end), this.workspace));
    this.next = 0;
    if (!words.areNumbers) this.refuse(words.numbers.findIndex(Number.isNaN));
    read();
    this.leaveBulk();
  }

  get atEnd(): boolean {
    while (this.bytes[this.position] <= SPACE) this.position++;
    return this.position >= this.bytes.length;
  }

  /** The rest of the line, trimmed. */
  line(): string {
    return new TextDecoder().decode(this.rawLine()).trim();
  }

  rawLine(): Uint8Array {
    const found = this.bytes.indexOf(NEWLINE, this.position);
    const end = found < 0 ? this.bytes.length : found;
    const raw = this.bytes.subarray(this.position, Math.min(end, this.position + LONGEST_LINE));
    this.position = end + 1;
    return raw;
  }

  /** Moves to the next place at which this text stands. */
  seek(text: string): boolean {
    const wanted = new TextEncoder().encode(text);
    for (let at = this.position; (at = this.bytes.indexOf(wanted[0], at)) >= 0; at++) {
      if (!wanted.every((byte, k) => this.bytes[at + k] === byte)) continue;
      this.position = at;
      return true;
    }
    return false;
  }

  int(): number {
    return this.binary ? this.view.getInt32(this.take(4), this.binary.littleEndian) : this.whole();
  }

  size(): number {
    const { binary, view } = this;
    if (!binary) return this.whole();
    const at = this.take(binary.sizeBytes);
    if (binary.sizeBytes === 4) return view.getUint32(at, binary.littleEndian);
    const low = binary.littleEndian ? 0 : 4;
    const high = view.getUint32(at + 4 - low, binary.littleEndian);
    return view.getUint32(at + low, binary.littleEndian) + (high && high * 2 ** 32);
  }

  /** As `size`, or else `int`, so many times. */
  wholes(count: number, asSizes: boolean): Float64Array {
    if (!this.words) return this.each(count, () => (asSizes ? this.size() : this.int()));
    const own = this.doubles(count);
    if (this.workspace.run('countFractions', piecesOf(count), own) === 0) return own;
    return this.refuse(this.next - count + own.findIndex((value) => !isWhole(value)));
  }

  doubles(count: number): Float64Array {
    if (!this.words) return this.each(count, () => this.double());
    const { numbers } = this.words;
    return this.next + count > numbers.length
      ? this.refuse(numbers.length)
      : numbers.subarray(this.next, (this.next += count));
  }

  /** Checks a count of things with so many numbers each against the bytes that are left, before any allocation. */
  count(value: number, numbersEach: number, noun: string): number {
    if (value >= 0 && value * numbersEach * (this.binary ? 4 : 2) <= this.bytes.length - this.position) return value;
    this.leaveBulk(1);
    const left = this.bytes.length - this.position;
    return this.fail(
      `it announces ${value < 0 ? value : grouped(value)} ${noun}, more than its remaining ${grouped(Math.max(0, left))} bytes ` +
        'could hold, so the file is truncated or the count is wrong',
    );
  }

  double(): number {
    if (this.binary) return this.view.getFloat64(this.take(8), this.binary.littleEndian);
    const { words } = this;
    if (words) return this.next < words.numbers.length ? words.numbers[this.next++] : this.refuse(this.next);
    const word = this.word();
    const value = numberOfWord(word);
    return Number.isNaN(value) ? this.unexpected(word) : value;
  }

  fail(cause: string): never {
    this.leaveBulk(1);
    const end = Math.min(this.position, this.bytes.length);
    let line = 1;
    for (let at = 0; at < end; at++) if (this.bytes[at] === NEWLINE) line++;
    const place = this.binary ? `byte ${end}` : `line ${line}`;
    throw new InputError(`${place}, in ${this.section}: ${cause}; save the mesh again from Gmsh.`);
  }

  truncated(): never {
    this.position = this.bytes.length;
    return this.fail('the file ends early, so it is truncated');
  }

  private whole(): number {
    if (this.words) {
      const value = this.double();
      return isWhole(value) ? value : this.refuse(this.next - 1);
    }
    const word = this.word();
    const value = numberOfWord(word);
    return isWhole(value) ? value : this.unexpected(word);
  }

  private each(count: number, read: () => number): Float64Array {
    const values = this.workspace.reserve<Float64Array>(Float64Array, count);
    for (let k = 0; k < count; k++) values[k] = read();
    return values;
  }

  /** Moves on to the next word, or with `past` 1 to the last that was read. */
  private leaveBulk(past = 0): void {
    this.position += this.words?.placeOf(Math.max(0, this.next - past)) ?? 0;
    this.words = undefined;
  }

  private refuse(word: number): never {
    this.next = word;
    this.leaveBulk();
    return this.unexpected(this.word());
  }

  private word(): string {
    const word = this.atEnd ? '' : wordAt(this.bytes, this.position);
    this.position += word.length;
    return this.position >= this.bytes.length && !word.startsWith('$') ? this.truncated() : word;
  }

  private unexpected(word: string): never {
    if (word.startsWith('$')) this.fail(`${word} comes early, so a count is too large or lines are missing`);
    return this.fail(
      `"${word}" is not the number expected${/\d,\d/.test(word) ? ', since it has a decimal comma' : ''}`,
    );
  }

  private take(length: number): number {
    if (this.position + length > this.bytes.length) this.truncated();
    return (this.position += length) - length;
  }
}
