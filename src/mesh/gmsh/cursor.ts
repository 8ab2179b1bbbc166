import { InputError } from '../../base/errors.js';
import { grouped } from '../../base/text.js';

const [NEWLINE, SPACE, DOLLAR, PLUS, MINUS, POINT, ZERO, LETTER_E] = [...'\n $+-.0e'].map((character) =>
  character.charCodeAt(0),
);
const LOWER_CASE = 0x20;
/** The engine optimises a function well only between its calls. */
const NUMBERS_IN_RUN = 4096;
/** Bytes of a line that are decoded: enough for a header or a name, while binary data may have no line end. */
const LONGEST_LINE = 1000;
/** Enough for a double in full with leading zeros, and within `POWERS_OF_TEN`; longer numbers go to `Number`. */
const MOST_DECIMAL_DIGITS = 20;
/** A double holds every whole number of this many digits. */
const MOST_WHOLE_DIGITS = 15;
const WHOLE_NUMBER = new RegExp(`^[-+]?\\d{1,${MOST_WHOLE_DIGITS}}$`);
const POWERS_OF_TEN = Float64Array.from({ length: 23 }, (_, k) => Number(`1e${k}`));

/** Reads the numbers of a Gmsh file, as text or in binary. */
export class Cursor {
  position = 0;
  section = '';
  /** Set while the data is binary. */
  binary?: { littleEndian: boolean; sizeBytes: number };
  private readonly view: DataView;
  private readonly single = new Float64Array(1);

  constructor(private readonly bytes: Uint8Array) {
    this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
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

  /** As `size`, or else `int`, for each entry. Plain text goes through one loop, which is twice as quick. */
  fill(out: Float64Array, asSizes: boolean): void {
    for (let k = 0; k < out.length;) {
      if (!this.binary) k = this.wholesInto(out, k, Math.min(out.length, k + NUMBERS_IN_RUN));
      if (k < out.length) out[k++] = asSizes ? this.size() : this.int();
    }
  }

  /** Checks a count of things with so many numbers each against the bytes that are left, before any allocation. */
  count(value: number, numbersEach: number, noun: string): number {
    const left = this.bytes.length - this.position;
    if (value >= 0 && value * numbersEach * (this.binary ? 4 : 2) <= left) return value;
    return this.fail(
      `it announces ${value < 0 ? value : grouped(value)} ${noun}, more than its remaining ${grouped(Math.max(0, left))} bytes ` +
        'could hold, so the file is truncated or the count is wrong',
    );
  }

  double(): number {
    if (this.binary) return this.view.getFloat64(this.take(8), this.binary.littleEndian);
    const { bytes } = this;
    const start = this.wordStart();
    let at = bytes[start] === MINUS || bytes[start] === PLUS ? start + 1 : start;
    let value = 0;
    let digits = 0;
    let decimals = -1;
    for (; ; at++) {
      const digit = bytes[at] - ZERO;
      if (digit >= 0 && digit <= 9) {
        value = 10 * value + digit;
        digits++;
        if (decimals >= 0) decimals++;
      } else if (bytes[at] === POINT && decimals < 0) decimals = 0;
      else break;
    }
    let power = decimals > 0 ? decimals : 0;
    if ((bytes[at] | LOWER_CASE) === LETTER_E && bytes[at + 4] <= SPACE) {
      const [tens, units] = [bytes[at + 2] - ZERO, bytes[at + 3] - ZERO];
      const sign = bytes[at + 1] === MINUS ? -1 : bytes[at + 1] === PLUS ? 1 : 0;
      if (sign !== 0 && tens >= 0 && tens <= 9 && units >= 0 && units <= 9) {
        power -= sign * (10 * tens + units);
        at += 4;
      }
    }
    // Nearly all numbers are plain decimals or end as e-01 does, and this is right to a unit in the last place.
    if (
      digits > 0 &&
      digits <= MOST_DECIMAL_DIGITS &&
      power >= 0 &&
      power < POWERS_OF_TEN.length &&
      bytes[at] <= SPACE
    ) {
      this.position = at;
      return (bytes[start] === MINUS ? -value : value) / POWERS_OF_TEN[power];
    }
    const word = this.word();
    return /^[-+]?(\d+\.?\d*|\.\d+)([ed][-+]?\d+)?$/i.test(word)
      ? Number(word.replace(/d/i, 'e'))
      : this.unexpected(word);
  }

  fail(cause: string): never {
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
    this.wordStart();
    if (this.wholesInto(this.single, 0, 1) === 1) return this.single[0];
    const word = this.word();
    return WHOLE_NUMBER.test(word) ? Number(word) : this.unexpected(word);
  }

  /** Reads for as long as the numbers are plain digits, and gives how far it came. */
  private wholesInto(out: Float64Array, first: number, end: number): number {
    const { bytes } = this;
    let k = first;
    for (let at = this.position; k < end; this.position = at) {
      while (bytes[at] <= SPACE) at++;
      const start = at;
      let value = 0;
      for (let digit; (digit = bytes[at] - ZERO) >= 0 && digit <= 9; at++) value = 10 * value + digit;
      if (!(bytes[at] <= SPACE && at - start <= MOST_WHOLE_DIGITS)) break;
      out[k++] = value;
    }
    return k;
  }

  private wordStart(): number {
    const { bytes } = this;
    let at = this.position;
    while (bytes[at] <= SPACE) at++;
    return (this.position = at);
  }

  private word(): string {
    const start = this.position;
    while (this.bytes[this.position] > SPACE && this.position < start + 60) this.position++;
    if (this.position >= this.bytes.length && this.bytes[start] !== DOLLAR) this.truncated();
    return String.fromCharCode(...this.bytes.subarray(start, this.position));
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
