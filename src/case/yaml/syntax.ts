import { CST, Lexer, LineCounter, parseDocument, Parser, visit, type Document, type YAMLError } from 'yaml';
import { InputError, messageOf } from '../../base/errors.js';
import { LIMITS } from '../../base/limits.js';
import { INDEX_REMEDY } from '../../formula/parsing/tokens.js';
import { Unquoted } from './schema-forms.js';
import { SourceMap } from './source-map.js';

// Parses YAML, of which JSON is a part, within the limits on input. It rewords the parser's errors for people who write
// formulas and do not know YAML.

const TAG_REMEDY = 'YAML tags are not read; put a value that starts with "!" in quotes';
const GENERAL_REMEDY = 'check the indentation and brackets, and put a formula that holds ": ", "," or "[" in quotes';

const REMEDIES: Partial<Record<YAMLError['code'], string>> = {
  TAB_AS_INDENT: 'a tab is used as indentation, which YAML does not allow; indent with spaces',
  DUPLICATE_KEY: 'this is a duplicate key: it is given twice; keep one',
  MULTIPLE_DOCS: 'the file holds several documents; give each a file of its own',
  BAD_DQ_ESCAPE:
    'in double quotes a backslash starts an escape; write a path with /, and a formula as plain text, not LaTeX',
  TAG_RESOLVE_FAILED: TAG_REMEDY,
};

/** The first thing in a text that the YAML parser objects to. */
export interface SyntaxFault {
  /** The whole message, with its place. */
  readonly message: string;
  readonly offset: number;
  /** An "unexplained" fault has only a general remedy, so it is worth a search for a wrong indent. */
  readonly kind: 'duplicate key' | 'explained' | 'unexplained';
}

/** Parses a text. It throws for one that cannot be given to the parser, and returns any other fault. */
export function parseYaml(text: string, file: string): { yaml: Document; sourceMap: SourceMap; fault?: SyntaxFault } {
  // A fence of Markdown, or a comment of JavaScript, has been pasted with the text.
  const foreignMark = /^\s*(```|\/\/|\/\*)/.exec(text)?.[1];
  if (foreignMark) {
    throw new InputError(
      `${file}:1:1: ${foreignMark} is not YAML or JSON; remove those lines, or start a comment with #.`,
    );
  }
  // Text pasted from a page has no-break spaces, which YAML does not take for spaces.
  const plainText = text.replace(/[\u00a0\u202f]/g, ' ');
  checkNesting(plainText, file);
  const lineCounter = new LineCounter();
  const options = { lineCounter, prettyErrors: false, schema: 'core', stringKeys: true, merge: true };
  const yaml = parseDocument(plainText, options);
  const sourceMap = new SourceMap(text, file, yaml, lineCounter);
  const error = yaml.errors.at(0) ?? yaml.warnings.at(0);
  return { yaml, sourceMap, fault: error && describeFault(error, text, sourceMap) };
}

/** Building a document recurses, so its depth is first measured on the stack of the low-level parser. */
function checkNesting(text: string, file: string): void {
  const parser = new Parser();
  for (const lexeme of new Lexer().lex(text)) {
    // `next` is a generator, which works only as it is drained.
    Array.from(parser.next(lexeme));
    const { stack } = parser;
    if (stack.length > LIMITS.yamlNesting && stack.filter(CST.isCollection).length > LIMITS.yamlNesting) {
      throw new InputError(`${file}: mappings or lists are nested more than ${LIMITS.yamlNesting} deep; flatten them.`);
    }
  }
}

function describeFault(error: YAMLError, text: string, sourceMap: SourceMap): SyntaxFault {
  const [start] = error.pos;
  if (error.code === 'DUPLICATE_KEY') {
    // After a key with no value, the parser points at the end of that key's line.
    const offset = start + text.slice(start).search(/\S/);
    const key = /[^:\n]*/.exec(text.slice(offset))?.[0];
    const message = `${sourceMap.position(offset)}: ${key}: ${remedyFor(error, text, offset)}.`;
    return { message, offset, kind: 'duplicate key' };
  }
  const remedy = remedyFor(error, text, start);
  const cause = remedy ?? `not valid YAML or JSON (${error.message}); ${GENERAL_REMEDY}`;
  const message = `${sourceMap.position(start)}: ${cause}.`;
  return { message, offset: start, kind: remedy ? 'explained' : 'unexplained' };
}

function remedyFor(error: YAMLError, text: string, offset: number): string | undefined {
  // Within braces, the bracket of x[0] starts a list.
  const isAtIndex = /\b[xy]$/.test(text.slice(0, offset)) && /^\[\s*\d/.test(text.slice(offset));
  if (isAtIndex) return INDEX_REMEDY;
  if (error.message.startsWith('Block scalar header')) {
    return 'in YAML a value cannot start with | or >; write abs(…), or add quotes';
  }
  return REMEDIES[error.code];
}

/** The value of a document that has no fault, with mappings as `Map`s, and numbers and truth values as `Unquoted`. */
export function valueOfYaml(yaml: Document, sourceMap: SourceMap, file: string): unknown {
  visit(yaml, {
    Scalar: (role, node) => {
      // YAML takes a lone "!" for a tag that changes nothing, so it would drop the negation of a condition.
      if (node.tag === '!') throw new InputError(`${sourceMap.position(node.range?.[0] ?? 0)}: ${TAG_REMEDY}.`);
      const { value } = node;
      if (role !== 'key' && (typeof value === 'number' || typeof value === 'boolean')) {
        node.value = new Unquoted(value, node.source ?? String(value));
      }
    },
  });
  try {
    // The count includes the anchor itself.
    return yaml.toJS({ mapAsMap: true, maxAliasCount: LIMITS.yamlAliases + 1 });
  } catch (error) {
    const cause = /excessive/i.test(messageOf(error))
      ? `its aliases expand more than ${LIMITS.yamlAliases} times; write the values out`
      : `${messageOf(error)}; put a value that starts with "*" in quotes`;
    throw new InputError(`${file}: ${cause}.`);
  }
}
