import type { z } from 'zod';
import { memoize } from '../../base/cache.js';
import { InputError } from '../../base/errors.js';
import { FormulaError } from '../../formula/parsing/formula-error.js';
import { conform, type FaultDetails, type Path } from './conform.js';
import { findRepair, type Reading, type Repair } from './layout-repair.js';
import { opensBlock } from './lines.js';
import type { SourceMap } from './source-map.js';
import { parseYaml, valueOfYaml } from './syntax.js';

/** The text is YAML, but not what its schema asks for. */
class SchemaError extends InputError {}

/**
 * A case or basis file, in YAML or JSON, that has been read and meets its schema. The code that interprets its values
 * reports faults through it, so that each message gives a line and a column. Where a wrong indent or a missing colon is
 * the likely cause of a fault, the message says how to repair that.
 */
export class Document<T> {
  /** The data, with keys and choices spelled as in the schema. */
  readonly value: T;
  private readonly sourceMap: SourceMap;
  /** The lines in which the schema cannot notice a wrong indent. They are found when they are first needed. */
  private uncheckedLines?: number[];
  /** The likeliest repair of the layout near an offset into the text, if there is one. */
  private readonly repairNear = memoize((offset: number) => this.searchForRepair(offset));

  constructor(
    readonly text: string,
    /** What messages call the file. */
    readonly file: string,
    private readonly schema: z.ZodObject & z.ZodType<T>,
    /** Whether the text is a repair that is being tried. Its own faults then start no further search. */
    private readonly isTrial = false,
  ) {
    const { yaml, sourceMap, fault } = parseYaml(text, file);
    this.sourceMap = sourceMap;
    if (fault?.kind === 'duplicate key') {
      throw new SchemaError(this.messageWithRepair(fault.message, fault.offset, { isDuplicate: true }));
    }
    if (fault?.kind === 'unexplained') throw new InputError(this.messageWithRepair(fault.message, fault.offset));
    if (fault) throw new InputError(fault.message);

    this.value = conform(valueOfYaml(yaml, sourceMap, file), schema, {
      enterMapping: (path, writtenKeys, hasUserNames) => sourceMap.addMapping(path, writtenKeys, hasUserNames),
      fail: (path, cause, details = {}) => {
        const message = `${this.place(path, details)}: ${cause}`;
        throw new SchemaError(this.messageWithRepair(message, sourceMap.startOf(path, details.atKey), details));
      },
    });
  }

  /** "file:line:column: key.key" for the value at a path, or `atKey` for its key. `offset` points into a formula. */
  place(path: Path, options: { offset?: number; atKey?: boolean } = {}): string {
    return this.sourceMap.place(path, options);
  }

  /** The entries of the mapping at a path in the file's order, which an object does not keep for keys such as "7". */
  entries<V>(path: Path, mapping: Readonly<Record<string, V>> | undefined): [string, V][] {
    return mapping ? this.sourceMap.keysAt(path).map((key) => [String(key), mapping[key]]) : [];
  }

  /** Runs `work`. An input error from it gets the place of the value at `path`, unless it names this file already. */
  atPlace<R>(path: Path, work: () => R): R {
    try {
      return work();
    } catch (error) {
      if (!(error instanceof InputError) || error.message.startsWith(`${this.file}:`)) throw error;
      throw this.locate(path, error, error instanceof FormulaError ? error.offset : 0);
    }
  }

  /** Throws an input error about the value at a path. */
  fail(path: Path, cause: string): never {
    throw this.locate(path, new InputError(cause));
  }

  /** A copy of an error with the place of the value at a path before its message. `offset` points into a formula. */
  locate(path: Path, error: InputError, offset = 0): InputError {
    const repair = this.indentRepairAt(path);
    if (!repair) return error.atPlace(this.place(path, { offset }));
    return error.atPlace(
      `${this.placeOfRepair(repair)}: this line may be out of step; if so, ${repair.advice}. As it stands`,
    );
  }

  /**
   * Some wrong indents leave a file valid: a key becomes a name of the user's own, or an item becomes a further line of
   * the one above. This finds the repair for such a line within a value, or within the named entry that holds the
   * value.
   */
  indentRepairAt(valuePath: Path): Repair | undefined {
    const { sourceMap } = this;
    const path = sourceMap.enclosingEntry(valuePath);
    if (path.length === 0) return undefined;
    const { first, last } = sourceMap.linesOf(path);
    const isWithin = (line: number): boolean => line >= first && line <= last;
    this.uncheckedLines ??= sourceMap.uncheckedLines();
    if (!this.uncheckedLines.some(isWithin)) return undefined;
    const atKey = true;
    const repair = this.repairNear(sourceMap.startOf(path, atKey));
    return repair?.isIndent && isWithin(repair.line) ? repair : undefined;
  }

  /**
   * The message for a fault at an offset: that of a wrong indent or separator if one is the cause, or else `message`.
   */
  private messageWithRepair(message: string, offset: number, details: FaultDetails = {}): string {
    const repair = this.repairNear(offset);
    if (!repair) return message;
    const { advice, isUnchecked } = repair;
    // An unchecked repair makes the line one that the schema accepts whatever it says, such as a name of the user's
    // own. Any duplicate with a plain value could be made a name of the user's own, so that repair proves nothing.
    // If the duplicate opens a block, the schema still checks the lines under it, so the repair is evidence.
    const hasBlock = opensBlock(this.text.split('\n')[repair.line]);
    if (details.isDuplicate && isUnchecked && !hasBlock) return message;

    const place = this.placeOfRepair(repair);
    if (!repair.isIndent) return `${place}: ${advice}.`;
    if (!isUnchecked || !details.isUnknownKey) return `${place}: this line is out of step; ${advice}.`;
    // The repair makes the unknown key a name of the user's own, which may or may not have been meant.
    if (details.isMistyped) return `${message} If it is a name of your own, ${advice}.`;
    return `${place}: this key cannot stand at this indent. If it is a name of your own, ${advice}.`;
  }

  private searchForRepair(offset: number): Repair | undefined {
    if (this.isTrial) return undefined;
    const topKeys = Object.keys(this.schema.shape);
    return findRepair(this.text, this.sourceMap.lineAt(offset), topKeys, (text) => this.tryReading(text));
  }

  private tryReading(text: string): Reading {
    try {
      const isTrial = true;
      const trial = new Document(text, this.file, this.schema, isTrial);
      return { verdict: 'valid', uncheckedLines: trial.sourceMap.uncheckedLines() };
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      return { verdict: error instanceof SchemaError ? 'not of the schema' : 'not YAML', uncheckedLines: [] };
    }
  }

  private placeOfRepair({ line, column }: Repair): string {
    return `${this.file}:${line + 1}:${column + 1}`;
  }
}
