import {
  CST,
  Lexer,
  Parser,
  visit,
  isMap,
  isNode,
  isScalar,
  isSeq,
  LineCounter,
  parseDocument,
  type Document as YamlDocument,
  type YAMLError,
} from 'yaml';
import type { z } from 'zod';
import { cached } from '../../base/cache.js';
import { InputError, messageOf } from '../../base/errors.js';
import { LIMITS } from '../../base/limits.js';
import { FormulaError, INDEX_REMEDY } from '../../formula/parsing/tokens.js';
import { conform, Unquoted, type FaultDetails, type Key, type Path, type Spellings } from './conform.js';
import { findMend, type Mend, type Reading } from './layout-mends.js';

const QUOTE_IT = 'check the indentation and brackets, and put a formula that holds ": ", "," or "[" in quotes';

const YAML_REMEDIES: Partial<Record<YAMLError['code'], string>> = {
  TAB_AS_INDENT: 'a tab is used as indentation, which YAML does not allow; indent with spaces',
  DUPLICATE_KEY: 'this is a duplicate key: it is given twice; keep one',
  MULTIPLE_DOCS: 'the file holds several documents; give each a file of its own',
  BAD_DQ_ESCAPE:
    'in double quotes a backslash starts an escape; write a path with /, and a formula as plain text, not LaTeX',
  TAG_RESOLVE_FAILED: 'YAML tags are not read; put a value that starts with "!" in quotes',
};

/** The text is YAML, but not what its schema asks for. */
class SchemaError extends InputError {}

/** A YAML or JSON file that meets a schema, and that can say where each of its values stands. */
export class Document<T> {
  readonly value: T;
  private readonly yaml: YamlDocument;
  private readonly lines = new LineCounter();
  private readonly spellings: Spellings = new Map();
  private readonly mappingsOfNames: Path[] = [];
  private unchecked?: number[];
  private readonly mendAt = cached((offset: number) => this.mendNear(offset));

  constructor(
    readonly text: string,
    readonly file: string,
    private readonly schema: z.ZodObject & z.ZodType<T>,
    /** Whether this is a changed text that `findMend` tries, for whose faults no mend is looked for. */
    private readonly isTrial = false,
  ) {
    const options = { lineCounter: this.lines, prettyErrors: false, schema: 'core', stringKeys: true, merge: true };
    const [foreign] = /^\s*(```|\/\/|\/\*)/.exec(text)?.slice(1) ?? [];
    if (foreign) {
      throw new InputError(
        `${file}:1:1: ${foreign} is not YAML or JSON; remove those lines, or start a comment with #.`,
      );
    }
    // Text pasted from a page has no-break spaces, which YAML does not take for spaces.
    const plain = text.replace(/[\u00a0\u202f]/g, ' ');
    checkNesting(plain, file);
    this.yaml = parseDocument(plain, options);
    const [fault] = [...this.yaml.errors, ...this.yaml.warnings];
    if (fault) {
      // After a key with no value, the parser points at the end of that key's line.
      const start = fault.pos[0] + (fault.code === 'DUPLICATE_KEY' ? text.slice(fault.pos[0]).search(/\S/) : 0);
      const written = fault.code === 'DUPLICATE_KEY' ? `${/[^:\n]*/.exec(text.slice(start))?.[0]}: ` : '';
      const bars = /^Block scalar header/.test(fault.message)
        ? 'in YAML a value cannot start with | or >; write abs(…), or add quotes'
        : undefined;
      const isIndexed = /\b[xy]$/.test(text.slice(0, start)) && /^\[\s*\d/.test(text.slice(start));
      const cause =
        (isIndexed ? INDEX_REMEDY : bars) ??
        YAML_REMEDIES[fault.code] ??
        `not valid YAML or JSON (${fault.message}); ${QUOTE_IT}`;
      const message = `${this.position(start)}: ${written}${cause}.`;
      if (fault.code === 'DUPLICATE_KEY') throw new SchemaError(this.explain(message, start, { isDuplicate: true }));
      const isUnexplained = !isIndexed && !bars && !YAML_REMEDIES[fault.code];
      throw new InputError(isUnexplained ? this.explain(message, start) : message);
    }
    this.value = conform(this.plainValue(), schema, {
      spellings: this.spellings,
      mappingsOfNames: this.mappingsOfNames,
      fail: (path, cause, details = {}) => {
        const { start } = this.find(path, details.atKey);
        throw new SchemaError(this.explain(`${this.place(path, details)}: ${cause}`, start, details));
      },
    });
  }

  /** "file:line:column: key.key" */
  place(path: Path, { offset = 0, atKey = false } = {}): string {
    const { node, start } = this.find(path, atKey);
    // An offset into a formula maps to the file only if the formula stands there letter for letter.
    const formula = isScalar(node) && typeof node.value === 'string' ? node.value : '';
    const from = [start, start + 1].find((index) => offset > 0 && formula && this.text.startsWith(formula, index));
    const keys = path.map((key, i) => (typeof key === 'number' ? `[${key}]` : i > 0 ? `.${key}` : key)).join('');
    return this.position(from === undefined ? start : from + offset) + (keys && `: ${keys}`);
  }

  /** Runs `work`, naming the place of a value in any input error. */
  at<R>(path: Path, work: () => R): R {
    try {
      return work();
    } catch (error) {
      if (!(error instanceof InputError) || error.message.startsWith(`${this.file}:`)) throw error;
      const offset = error instanceof FormulaError ? error.offset : 0;
      throw this.locate(path, error, offset);
    }
  }

  fail(path: Path, cause: string): never {
    throw this.locate(path, new InputError(cause));
  }

  /** An error about a value, with its place. `offset` is into a formula. */
  locate(path: Path, error: InputError, offset = 0): InputError {
    const mend = this.indentMendAt(path);
    if (!mend) return error.at(this.place(path, { offset }));
    return error.at(`${this.placeOfMend(mend)}: this line may be out of step; if so, ${mend.advice}. As it stands`);
  }

  /**
   * Some wrong indents leave a file valid: a key becomes a name of the user's own, or an item a further line of the one
   * above. This gives the mend for such a line within a value, or within the named entry that holds it.
   */
  indentMendAt(valuePath: Path): Mend | undefined {
    const mapping = this.mappingsOfNames.find((keys) => keys.every((key, k) => key === valuePath[k]));
    const path = mapping ? valuePath.slice(0, mapping.length + 1) : valuePath;
    const { start } = this.find(path, true);
    const { node } = this.find(path);
    const end = (isNode(node) && node.range?.[1]) || start;
    const isWithin = (line: number): boolean =>
      line >= this.lineAt(start) && line <= this.lineAt(Math.max(start, end - 1));
    this.unchecked ??= this.uncheckedLines();
    const mend = path.length > 0 && this.unchecked.some(isWithin) ? this.mendAt(start) : undefined;
    return mend && mend.isIndent && isWithin(mend.line) ? mend : undefined;
  }

  /** The entries of a mapping in the file's order, which an object does not keep for keys such as "7". */
  entries<V>(path: Path, record: Readonly<Record<string, V>> | undefined): [string, V][] {
    const keys: Key[] = [...(this.spellings.get(JSON.stringify(path))?.keys() ?? [])];
    return record ? keys.map((key) => [String(key), record[key]]) : [];
  }

  /** The node at a path, or else the last one on the way there, with its offset in the text. */
  private find(path: Path, atKey = false): { node: unknown; start: number } {
    let node: unknown = this.yaml.contents;
    let start = 0;
    for (const [depth, key] of path.entries()) {
      const written = this.spellings.get(JSON.stringify(path.slice(0, depth)))?.get(key) ?? key;
      const pair = isMap(node)
        ? node.items.find((item) => isScalar(item.key) && item.key.value === written)
        : undefined;
      const child = isSeq(node)
        ? node.items[Number(key)]
        : atKey && depth === path.length - 1
          ? pair?.key
          : pair?.value;
      if (!isNode(child)) break;
      node = child;
      start = child.range?.[0] ?? start;
    }
    return { node, start };
  }

  /** From 0. */
  private lineAt(offset: number): number {
    return this.lines.linePos(offset).line - 1;
  }

  /** See `Reading`. */
  private uncheckedLines(): number[] {
    const startsLine = (offset: number): boolean =>
      !this.text.slice(this.lines.lineStarts[this.lineAt(offset)], offset).trim();
    const names = this.mappingsOfNames
      .map((path) => this.find(path).node)
      .filter(isMap)
      .flatMap(({ items }) => items.map(({ key }) => key));
    const lines = names
      .filter(isScalar)
      .map(({ range }) => range?.[0] ?? 0)
      .filter(startsLine)
      .map((offset) => this.lineAt(offset));
    visit(this.yaml, {
      Scalar: (_, { range }) => {
        if (!range) return;
        for (let line = this.lineAt(range[1] - 1); line > this.lineAt(range[0]); line--) lines.push(line);
      },
    });
    return lines;
  }

  private mendNear(offset: number): Mend | undefined {
    if (this.isTrial) return undefined;
    const read = (text: string): Reading => {
      try {
        return { verdict: 'valid', uncheckedLines: new Document(text, this.file, this.schema, true).uncheckedLines() };
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        return { verdict: error instanceof SchemaError ? 'not of the schema' : 'not YAML', uncheckedLines: [] };
      }
    };
    return findMend(this.text, this.lineAt(offset), Object.keys(this.schema.shape), read);
  }

  /** The message for a text that cannot be read: that of a wrong indent or separator, if one is the cause. */
  private explain(message: string, offset: number, details: FaultDetails = {}): string {
    const { isUnknownKey, isMistyped, isDuplicate } = details;
    const mend = this.mendNear(offset);
    if (!mend) return message;
    // Any duplicate with a plain value could be made a name of the user's own, so that shows no wrong indent.
    if (isDuplicate && mend.isUnchecked && !/:\s*$/.test(this.text.split('\n')[mend.line])) return message;
    const { advice } = mend;
    if (!mend.isIndent) return `${this.placeOfMend(mend)}: ${advice}.`;
    if (!mend.isUnchecked || !isUnknownKey) return `${this.placeOfMend(mend)}: this line is out of step; ${advice}.`;
    if (isMistyped) return `${message} If it is a name of your own, ${advice}.`;
    return `${this.placeOfMend(mend)}: this key cannot stand at this indent. If it is a name of your own, ${advice}.`;
  }

  private placeOfMend({ line, column }: Mend): string {
    return `${this.file}:${line + 1}:${column + 1}`;
  }

  private plainValue(): unknown {
    visit(this.yaml, {
      Scalar: (key, node) => {
        // YAML takes a lone "!" for a tag that changes nothing.
        if (node.tag === '!') {
          throw new InputError(`${this.position(node.range?.[0] ?? 0)}: ${YAML_REMEDIES.TAG_RESOLVE_FAILED}.`);
        }
        if (key !== 'key' && ['number', 'boolean'].includes(typeof node.value)) {
          node.value = new Unquoted(node.value as number | boolean, node.source ?? String(node.value));
        }
      },
    });
    try {
      // The count includes the anchor itself.
      return this.yaml.toJS({ mapAsMap: true, maxAliasCount: LIMITS.yamlAliases + 1 });
    } catch (error) {
      const cause = /excessive/i.test(messageOf(error))
        ? `its aliases expand more than ${LIMITS.yamlAliases} times; write the values out`
        : `${messageOf(error)}; put a value that starts with "*" in quotes`;
      throw new InputError(`${this.file}: ${cause}.`);
    }
  }

  private position(offset: number): string {
    const { line, col } = this.lines.linePos(offset);
    return `${this.file}:${Math.max(line, 1)}:${Math.max(col, 1)}`;
  }
}

/** Building the document recurses, so its depth is first taken from the parser's own stack. */
function checkNesting(text: string, file: string): void {
  const parser = new Parser();
  for (const lexeme of new Lexer().lex(text)) {
    Array.from(parser.next(lexeme));
    if (parser.stack.length > LIMITS.yamlNesting && parser.stack.filter(CST.isCollection).length > LIMITS.yamlNesting) {
      throw new InputError(`${file}: mappings or lists are nested more than ${LIMITS.yamlNesting} deep; flatten them.`);
    }
  }
}
