import { splitAtCommas } from '../../base/brackets.js';
import { hasKey, indentOf, type Edit } from './lines.js';

// Proposes repairs for a line of YAML whose ": " after a key, or "- " before an item, is miswritten or missing.

/** "-P2", where "-2" would be a number. The group is the indent. */
const DASH_WITHOUT_SPACE = /^(\s*)-(?=[\p{L}{["'])/u;
/**
 * "left:100", "left = 100" or "left; 100", at the start of a line or of an entry in braces. The groups are what stands
 * before the key, the key, and the separator.
 */
const WRONG_SEPARATOR = /(^\s*(?:- +)?|[{,]\s*)([\p{L}\d_][\p{L}\d_.-]*)(\s*:(?=\S)|\s*[=;](?!=)\s*)/gu;
/** "left 100", or "boundary" alone. The groups are what stands before the key, and the key. */
const NO_SEPARATOR = /^(\s*(?:- +)?)([\p{L}_][\p{L}\d_-]*)(?=\s+[^\s:=]|\s*$)/u;

/** The edits to try for one line, counted from 0. There are none if its separators look right. */
export function separatorEdits(lines: readonly string[], line: number): Edit[] {
  const text = lines[line];
  const editTo = (editedText: string, column: number, advice: string): Edit => ({
    line,
    column,
    advice,
    isIndent: false,
    editedLines: lines.with(line, editedText),
  });

  if (DASH_WITHOUT_SPACE.test(text)) {
    const edit = editTo(text.replace(DASH_WITHOUT_SPACE, '$1- '), indentOf(text), 'put a space after the dash');
    return [{ ...edit, mustBeValid: true }];
  }

  const [wrong] = text.matchAll(WRONG_SEPARATOR);
  if (wrong) {
    const [, beforeKey] = wrong;
    const edit = editTo(withColons(text), wrong.index + beforeKey.length, separatorAdvice(text, wrong));
    // Someone who writes so once may do it throughout.
    const throughout = edit.editedLines.map((later, k) => (k > line && !hasKey(later) ? withColons(later) : later));
    return [edit, { ...edit, editedLines: throughout }];
  }

  const missing = hasKey(text) ? null : NO_SEPARATOR.exec(text);
  if (!missing) return [];
  const [throughKey, beforeKey, key] = missing;
  const edit = editTo(`${throughKey}:${text.slice(throughKey.length)}`, beforeKey.length, `put a colon after "${key}"`);
  return [{ ...edit, mustBeValid: true }];
}

function withColons(text: string): string {
  return text.replace(WRONG_SEPARATOR, '$1$2: ');
}

/** Shows the entry of a match of `WRONG_SEPARATOR` as it should be written. */
function separatorAdvice(text: string, match: RegExpExecArray): string {
  const [throughSeparator, beforeKey, key, separator] = match;
  const restWithoutComment = text.slice(match.index + throughSeparator.length).replace(/\s+#.*/s, '');
  const isInBraces = /[{,]/.test(beforeKey);
  const value = isInBraces ? splitAtCommas(restWithoutComment)[0]?.replace(/\}.*/s, '') : restWithoutComment;
  const difference = separator.includes(':') ? 'a space after the colon' : `a colon in place of "${separator.trim()}"`;
  return `write "${key}: ${value?.trim() || '…'}", with ${difference}`;
}
