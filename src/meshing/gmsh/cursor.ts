// Reads the numbers of a Gmsh file in order, so that the reader of a section need not know how they are stored. They
// come from one of three sources: binary data, text that is parsed word by word, or, inside `inBulk`, text that has
// been parsed all at once. Every error names the line or the byte at which it was found. Long arrays are put in the
// workspace, the memory in which the fast loops, or kernels, run.

import { isWhole, SPACE } from '../../backends/kernels/portable/words.js';
import { rangeBounds } from '../../backends/kernels/ranges.js';
import type { Workspace } from '../../backends/kernels/workspace.js';
import { InputError } from '../../base/errors.js';
import { integerText } from '../../base/text.js';
import { numberOfWord, wordAt, Words } from './words.js';

const NEWLINE = '\n'.charCodeAt(0);
const DOLLAR = '$'.charCodeAt(0);
/** Only this many bytes of a line are decoded. That is enough for a header or a name, and binary data has no lines. */
const MAX_LINE_BYTES = 1000;
/** The fewest bytes that a number takes in binary, and in text with the space after it. */
const MIN_BINARY_BYTES = 4;
const MIN_TEXT_BYTES = 2;

/** How the machine that wrote a binary file stores numbers. */
export interface BinaryLayout {
  readonly littleEndian: boolean;
  /** The length of a C `size_t`, which is 4 or 8. */
  readonly sizeBytes: number;
}

export class Cursor {
  /** The offset of the next byte. Inside `inBulk` it stays at the start of the parsed text. */
  position = 0;
  /** The heading of the section that is being read, such as `$Nodes`. */
  section = '';
  /** Set while the data is binary. */
  binary?: BinaryLayout;
  private readonly view: DataView;
  /** Set inside `inBulk`: the words from `position` to the end of the section. */
  private words?: Words;
  private nextWord = 0;

  constructor(
    private readonly bytes: Uint8Array,
    readonly workspace: Workspace,
  ) {
    this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  }

  /** Runs the reader of a long section that holds nothing but numbers. If that is text, it is first parsed whole. */
  inBulk(read: () => void): void {
    if (this.binary) return read();
    const { bytes, position } = this;
    const nextHeading = bytes.indexOf(DOLLAR, position);
    this.words = new Words(bytes.subarray(position, nextHeading < 0 ? undefined : nextHeading), this.workspace);
    this.nextWord = 0;
    if (!this.words.areNumbers) this.failAtWord(this.words.numbers.findIndex(Number.isNaN));
    read();
    this.leaveBulkAt(this.nextWord);
  }

  /** Moves past any white space, which is every byte up to `SPACE`, and tells whether the file ends there. */
  isAtEndAfterSpace(): boolean {
    while (this.bytes[this.position] <= SPACE) this.position++;
    return this.position >= this.bytes.length;
  }

  /** Moves to the next place at which a text stands, and tells whether there is one. */
  seek(text: string): boolean {
    const { bytes } = this;
    const pattern = new TextEncoder().encode(text);
    for (let at = bytes.indexOf(pattern[0], this.position); at >= 0; at = bytes.indexOf(pattern[0], at + 1)) {
      if (pattern.every((byte, k) => bytes[at + k] === byte)) {
        this.position = at;
        return true;
      }
    }
    return false;
  }

  /** Reads the rest of the line as UTF-8, and trims it. */
  line(): string {
    return new TextDecoder().decode(this.rawLine()).trim();
  }

  /** Reads the bytes up to the end of the line. */
  rawLine(): Uint8Array {
    const newline = this.bytes.indexOf(NEWLINE, this.position);
    const end = newline < 0 ? this.bytes.length : newline;
    const line = this.bytes.subarray(this.position, Math.min(end, this.position + MAX_LINE_BYTES));
    this.position = end + 1;
    return line;
  }

  /** Reads what Gmsh's manual calls an `int`. */
  int(): number {
    return this.binary ? this.view.getInt32(this.advance(4), this.binary.littleEndian) : this.integerFromText();
  }

  /** Reads what Gmsh's manual calls a `size_t`. */
  size(): number {
    const { binary, view } = this;
    if (!binary) return this.integerFromText();
    const { littleEndian, sizeBytes } = binary;
    const at = this.advance(sizeBytes);
    if (sizeBytes === 4) return view.getUint32(at, littleEndian);
    const low = view.getUint32(littleEndian ? at : at + 4, littleEndian);
    const high = view.getUint32(littleEndian ? at + 4 : at, littleEndian);
    // The usual case avoids floating-point arithmetic, so that the engine can keep the result as a small integer.
    return high === 0 ? low : low + high * 2 ** 32;
  }

  /** Reads what Gmsh's manual calls a `double`. */
  double(): number {
    if (this.binary) return this.view.getFloat64(this.advance(8), this.binary.littleEndian);
    if (this.words) {
      const { numbers } = this.words;
      return this.nextWord < numbers.length ? numbers[this.nextWord++] : this.failAtWord(this.nextWord);
    }
    const word = this.word();
    const value = numberOfWord(word);
    return Number.isNaN(value) ? this.failOnWord(word) : value;
  }

  /** Reads a run of integers of one type into an array in the workspace. */
  integers(count: number, type: 'int' | 'size'): Float64Array {
    if (!this.words) return this.readRepeatedly(count, type === 'size' ? () => this.size() : () => this.int());
    const firstWord = this.nextWord;
    const values = this.doubles(count);
    if (this.workspace.run('countNonIntegers', rangeBounds(count), values) === 0) return values;
    return this.failAtWord(firstWord + values.findIndex((value) => !isWhole(value)));
  }

  /** Reads a run of doubles into an array in the workspace. */
  doubles(count: number): Float64Array {
    if (!this.words) return this.readRepeatedly(count, () => this.double());
    const { numbers } = this.words;
    const firstWord = this.nextWord;
    if (firstWord + count > numbers.length) return this.failAtWord(numbers.length);
    this.nextWord += count;
    return numbers.subarray(firstWord, this.nextWord);
  }

  skipDoubles(count: number): void {
    for (let k = 0; k < count; k++) this.double();
  }

  /**
   * Gives back a count that the file announces, unless the bytes that are left could not hold so many items of at least
   * `numbersPerItem` numbers. So a damaged count is refused before anything is allocated for it.
   */
  checkCount(count: number, numbersPerItem: number, noun: string): number {
    const minBytes = count * numbersPerItem * (this.binary ? MIN_BINARY_BYTES : MIN_TEXT_BYTES);
    if (count >= 0 && minBytes <= this.bytes.length - this.position) return count;
    this.leaveBulkAt(this.nextWord - 1);
    const bytesLeft = Math.max(0, this.bytes.length - this.position);
    return this.fail(
      `it announces ${count < 0 ? count : integerText(count)} ${noun}, more than its remaining ${integerText(bytesLeft)} ` +
        'bytes could hold, so the file is truncated or the count is wrong',
    );
  }

  /** Throws an error that gives the place of what was read last. */
  fail(cause: string): never {
    this.leaveBulkAt(this.nextWord - 1);
    const offset = Math.min(this.position, this.bytes.length);
    let line = 1;
    for (let at = 0; at < offset; at++) {
      if (this.bytes[at] === NEWLINE) line++;
    }
    const place = this.binary ? `byte ${offset}` : `line ${line}`;
    throw new InputError(`${place}, in ${this.section}: ${cause}; save the mesh again from Gmsh.`);
  }

  failAsTruncated(): never {
    this.position = this.bytes.length;
    return this.fail('the file ends early, so it is truncated');
  }

  private integerFromText(): number {
    if (this.words) {
      const value = this.double();
      return isWhole(value) ? value : this.failAtWord(this.nextWord - 1);
    }
    const word = this.word();
    const value = numberOfWord(word);
    return isWhole(value) ? value : this.failOnWord(word);
  }

  private readRepeatedly(count: number, read: () => number): Float64Array {
    const values = this.workspace.reserve<Float64Array>(Float64Array, count);
    for (let k = 0; k < count; k++) values[k] = read();
    return values;
  }

  /** Reads the next word of text. The file must go on after it, unless it is a heading. */
  private word(): string {
    const word = this.isAtEndAfterSpace() ? '' : wordAt(this.bytes, this.position);
    this.position += word.length;
    return this.position >= this.bytes.length && !word.startsWith('$') ? this.failAsTruncated() : word;
  }

  /** Moves past some bytes of binary data, and gives the offset at which they start. */
  private advance(length: number): number {
    const start = this.position;
    if (start + length > this.bytes.length) this.failAsTruncated();
    this.position += length;
    return start;
  }

  /** Goes back to reading word by word, at the parsed word with this index. Outside `inBulk` it does nothing. */
  private leaveBulkAt(word: number): void {
    if (!this.words) return;
    this.position += this.words.offsetOf(Math.max(0, word));
    this.words = undefined;
  }

  /** Refuses the parsed word with this index, which may be the heading that follows the last of them. */
  private failAtWord(word: number): never {
    this.leaveBulkAt(word);
    return this.failOnWord(this.word());
  }

  private failOnWord(word: string): never {
    if (word.startsWith('$')) this.fail(`${word} comes early, so a count is too large or lines are missing`);
    const reason = /\d,\d/.test(word) ? ', since it has a decimal comma' : '';
    return this.fail(`"${word}" is not the number expected${reason}`);
  }
}
