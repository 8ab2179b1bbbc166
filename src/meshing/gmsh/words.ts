// Turns the text of a long section of a Gmsh file into numbers all at once. A word is a run of bytes between white
// space. The text is cut into chunks of fixed size, which kernels, the fast loops that a workspace runs on its own
// memory, can work on in parallel: one pass counts the words of each chunk, and a second parses them. The kernel knows
// only the usual ways to write a number, and leaves the rest to JavaScript.

import { CHUNK_BYTES, EXACT_POWERS, TEXT_OFFSET, SPACE } from '../../backends/kernels/portable/words.js';
import { rangeBounds } from '../../backends/kernels/ranges.js';
import type { Workspace } from '../../backends/kernels/workspace.js';

/** The powers of ten that a double holds exactly. */
const POWERS_OF_TEN = Float64Array.from({ length: EXACT_POWERS }, (_, k) => Number(`1e${k}`));
/** A thread takes at least this many chunks at a time. */
const MIN_CHUNKS_PER_TASK = 16;
/** This is more characters than any number has. */
const MAX_WORD_LENGTH = 60;

/** The number that a word spells, or NaN. The exponent may follow a d, as Fortran writes it. */
export function numberOfWord(word: string): number {
  return /^[-+]?(\d+\.?\d*|\.\d+)([ed][-+]?\d+)?$/i.test(word) ? Number(word.replace(/d/i, 'e')) : NaN;
}

/** The word that starts at a byte offset. One that is too long to be a number is cut short, and ends in dots. */
export function wordAt(bytes: Uint8Array, start: number): string {
  let word = '';
  for (let at = start; bytes[at] > SPACE && word.length <= MAX_WORD_LENGTH; at++) {
    word += String.fromCharCode(bytes[at]);
  }
  return word.length > MAX_WORD_LENGTH ? `${word}...` : word;
}

/** The words of a text, parsed as numbers. */
export class Words {
  /** The value of each word. The first NaN marks the first word that is not a number. */
  readonly numbers: Float64Array;
  /** Whether every word is a number. */
  readonly areNumbers: boolean;
  /** For each chunk, the index of the first word that starts in it. The last entry is the number of words. */
  private readonly firstWords: Int32Array;

  constructor(
    private readonly bytes: Uint8Array,
    workspace: Workspace,
  ) {
    // The kernels need the text in the workspace, from the offset `TEXT_OFFSET` on, with a space before and after it.
    const text = workspace.reserve<Uint8Array>(Uint8Array, TEXT_OFFSET + bytes.length + 1);
    text[TEXT_OFFSET - 1] = SPACE;
    text.set(bytes, TEXT_OFFSET);
    text[TEXT_OFFSET + bytes.length] = SPACE;

    const chunkCount = Math.ceil(bytes.length / CHUNK_BYTES);
    const tasks = rangeBounds(chunkCount, MIN_CHUNKS_PER_TASK);
    const firstWords = workspace.integers(chunkCount + 1);
    const hasUnreadWord = workspace.flags(chunkCount);
    workspace.run('countWords', tasks, text, text.length, firstWords);
    workspace.runSequentially('accumulate', firstWords.length, firstWords);
    const numbers = workspace.reserve<Float64Array>(Float64Array, firstWords[chunkCount]);
    workspace.run('readWords', tasks, text, firstWords, workspace.copy(POWERS_OF_TEN), numbers, hasUnreadWord);
    workspace.release(text);

    this.firstWords = firstWords;
    this.numbers = numbers;
    this.areNumbers = hasUnreadWord.every((flag, chunk) => flag === 0 || this.parseUnreadWords(chunk));
  }

  /**
   * The byte offset at which the word with this index starts. An index past the last word gives the end of the text.
   */
  offsetOf(word: number): number {
    const chunk = this.firstWords.findLastIndex((firstWord) => firstWord <= word);
    return this.wordOffsetsIn(chunk)[word - this.firstWords[chunk]] ?? this.bytes.length;
  }

  /** Parses the words of a chunk that the kernel has left as NaN. Tells whether all of them are numbers. */
  private parseUnreadWords(chunk: number): boolean {
    const values = this.numbers.subarray(this.firstWords[chunk]);
    for (const [k, offset] of this.wordOffsetsIn(chunk).entries()) {
      if (Number.isNaN(values[k])) values[k] = numberOfWord(wordAt(this.bytes, offset));
      if (Number.isNaN(values[k])) return false;
    }
    return true;
  }

  private wordOffsetsIn(chunk: number): number[] {
    const { bytes } = this;
    const end = Math.min(bytes.length, (chunk + 1) * CHUNK_BYTES);
    const offsets: number[] = [];
    for (let at = chunk * CHUNK_BYTES; at < end; at++) {
      const followsSpace = at === 0 || bytes[at - 1] <= SPACE;
      if (followsSpace && bytes[at] > SPACE) offsets.push(at);
    }
    return offsets;
  }
}
