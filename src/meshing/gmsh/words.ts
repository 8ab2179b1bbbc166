import { CHUNK_BYTES, EXACT_POWERS, LEAD, SPACE } from '../../backends/kernels/portable/words.js';
import { piecesOf } from '../../backends/kernels/ranges.js';
import type { Workspace } from '../../backends/kernels/workspace.js';

const POWERS_OF_TEN = Float64Array.from({ length: EXACT_POWERS }, (_, k) => Number(`1e${k}`));
const CHUNKS_IN_PIECE = 16;
/** More than any number has. */
const LONGEST_WORD = 60;

/** NaN if it is none. Fortran writes d for e. */
export function numberOfWord(word: string): number {
  return /^[-+]?(\d+\.?\d*|\.\d+)([ed][-+]?\d+)?$/i.test(word) ? Number(word.replace(/d/i, 'e')) : NaN;
}

export function wordAt(bytes: Uint8Array, start: number): string {
  let word = '';
  for (let at = start; bytes[at] > SPACE && word.length <= LONGEST_WORD; at++) word += String.fromCharCode(bytes[at]);
  return word.length > LONGEST_WORD ? `${word}...` : word;
}

/** The words of a text, read as numbers all at once. */
export class Words {
  /** NaN for a word that is no number. */
  readonly numbers: Float64Array;
  readonly areNumbers: boolean;
  /** For each chunk, the words before it. */
  private readonly starts: Int32Array;

  constructor(
    private readonly bytes: Uint8Array,
    workspace: Workspace,
  ) {
    const chunks = Math.ceil(bytes.length / CHUNK_BYTES);
    const text = workspace.reserve<Uint8Array>(Uint8Array, LEAD + bytes.length + 1);
    const pieces = piecesOf(chunks, CHUNKS_IN_PIECE);
    text.set(bytes, LEAD);
    text[LEAD - 1] = text[LEAD + bytes.length] = SPACE;
    const starts = (this.starts = workspace.integers(chunks + 1));
    const isOdd = workspace.flags(chunks);
    workspace.run('countWords', pieces, text, text.length, starts);
    workspace.runInTurn('accumulate', starts.length, starts);
    const numbers = (this.numbers = workspace.reserve<Float64Array>(Float64Array, starts[chunks]));
    workspace.run('readWords', pieces, text, starts, workspace.copy(POWERS_OF_TEN), numbers, isOdd);
    workspace.release(text);
    this.areNumbers = isOdd.every((odd, chunk) => !odd || this.readOddWords(chunk));
  }

  /** Where a word starts. One past the last is at the end. */
  placeOf(word: number): number {
    const chunk = this.starts.findLastIndex((start) => start <= word);
    return this.placesIn(chunk)[word - this.starts[chunk]] ?? this.bytes.length;
  }

  private readOddWords(chunk: number): boolean {
    const own = this.numbers.subarray(this.starts[chunk]);
    return this.placesIn(chunk).every(
      (place, k) => !Number.isNaN(own[k]) || !Number.isNaN((own[k] = numberOfWord(wordAt(this.bytes, place)))),
    );
  }

  private placesIn(chunk: number): number[] {
    const { bytes } = this;
    const places: number[] = [];
    for (let at = chunk * CHUNK_BYTES, end = Math.min(bytes.length, at + CHUNK_BYTES); at < end; at++) {
      if (bytes[at] > SPACE && !(bytes[at - 1] > SPACE)) places.push(at);
    }
    return places;
  }
}
