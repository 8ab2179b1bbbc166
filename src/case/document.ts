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
import { InputError, messageOf } from '../base/errors.js';
import { LIMITS } from '../base/limits.js';
import { FormulaError, INDEX_REMEDY } from '../expression/tokens.js';
import { conform, Unquoted, type Key, type Path, type Spellings } from './conform.js';

const QUOTE_IT = 'check the indentation and brackets, and put a formula that holds ": ", "," or "[" in quotes';

const YAML_REMEDIES: Partial<Record<YAMLError['code'], string>> = {
  TAB_AS_INDENT: 'a tab is used as indentation, which YAML does not allow; indent with spaces',
  DUPLICATE_KEY: 'this is a duplicate key: it is given twice; keep one',
  MULTIPLE_DOCS: 'the file holds several documents; give each a file of its own',
  BAD_DQ_ESCAPE:
    'in double quotes a backslash starts an escape; write a path with /, and a formula as plain text, not LaTeX',
  TAG_RESOLVE_FAILED: 'YAML tags are not read; put a value that starts with "!" in quotes',
};

/** A YAML or JSON file that meets a schema, and that can say where each of its values stands. */
export class Document<T> {
  readonly value: T;
  private readonly yaml: YamlDocument;
  private readonly lines = new LineCounter();
  private readonly spellings: Spellings = new Map();

  constructor(
    readonly text: string,
    readonly file: string,
    schema: z.ZodType<T>,
  ) {
    const options = { lineCounter: this.lines, prettyErrors: false, schema: 'core', stringKeys: true, merge: true };
    const [foreign] = /^\s*(```|\/\/|\/\*)/.exec(text)?.slice(1) ?? [];
    if (foreign)
      throw new InputError(
        `${file}:1:1: ${foreign} is not YAML or JSON; remove those lines, or start a comment with #.`,
      );
    // Text pasted from a page has no-break spaces, which YAML does not take for spaces.
    const plain = text.replace(/[\u00a0\u202f]/g, ' ');
    checkNesting(plain, file);
    this.yaml = parseDocument(plain, options);
    const [fault] = [...this.yaml.errors, ...this.yaml.warnings];
    if (fault) {
      const written = fault.code === 'DUPLICATE_KEY' ? `${/[^:\n]*/.exec(text.slice(fault.pos[0]))?.[0]}: ` : '';
      const bars = /^Block scalar header/.test(fault.message)
        ? 'in YAML a value cannot start with | or >; write abs(…), or add quotes'
        : undefined;
      const isIndexed = /\b[xy]$/.test(text.slice(0, fault.pos[0])) && /^\[\s*\d/.test(text.slice(fault.pos[0]));
      const cause =
        (isIndexed ? INDEX_REMEDY : bars) ??
        YAML_REMEDIES[fault.code] ??
        `not valid YAML or JSON (${fault.message}); ${QUOTE_IT}`;
      throw new InputError(`${this.position(fault.pos[0])}: ${written}${cause}.`);
    }
    this.value = conform(this.plainValue(), schema, this.spellings, (path, cause, atKey) => {
      throw new InputError(`${this.place(path, { atKey })}: ${cause}`);
    });
  }

  /** "file:line:column: key.key" */
  place(path: Path, { offset = 0, atKey = false } = {}): string {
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
      throw error.at(this.place(path, { offset }));
    }
  }

  fail(path: Path, cause: string): never {
    throw new InputError(`${this.place(path)}: ${cause}`);
  }

  /** The entries of a mapping in the file's order, which an object does not keep for keys such as "7". */
  entries<V>(path: Path, record: Readonly<Record<string, V>> | undefined): [string, V][] {
    const keys: Key[] = [...(this.spellings.get(JSON.stringify(path))?.keys() ?? [])];
    return record ? keys.map((key) => [String(key), record[key]]) : [];
  }

  private plainValue(): unknown {
    visit(this.yaml, {
      Scalar: (key, node) => {
        // YAML takes a lone "!" for a tag that changes nothing.
        if (node.tag === '!')
          throw new InputError(`${this.position(node.range?.[0] ?? 0)}: ${YAML_REMEDIES.TAG_RESOLVE_FAILED}.`);
        if (key !== 'key' && ['number', 'boolean'].includes(typeof node.value))
          node.value = new Unquoted(node.value as number | boolean, node.source ?? String(node.value));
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
    if (parser.stack.length > LIMITS.yamlNesting && parser.stack.filter(CST.isCollection).length > LIMITS.yamlNesting)
      throw new InputError(`${file}: mappings or lists are nested more than ${LIMITS.yamlNesting} deep; flatten them.`);
  }
}
