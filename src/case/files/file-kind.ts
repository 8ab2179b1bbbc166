/**
 * Guesses from its keys, without parsing it, what a YAML or JSON file is. This sorts the files that are found in a
 * folder or dropped on the page. "other" is a file known to be neither a case nor a basis, and "unclear" has no telling
 * key.
 */
export function kindOfFile(text: string): 'case' | 'basis' | 'other' | 'unclear' {
  const isJsonSchema = /^\s*\{\s*"\$schema":\s*"https?:\/\/json-schema.org/.test(text);
  if (isJsonSchema) return 'other';
  if (hasAnyKey(text, ['mesh', 'geometry'])) return 'case';
  // These mark a file of results, a package.json and a tsconfig.json.
  if (hasAnyKey(text, ['rows', 'dependencies', 'compilerOptions'])) return 'other';
  return hasAnyKey(text, ['functions', 'span', 'curves', 'mean']) ? 'basis' : 'unclear';
}

/** Whether one of the keys, in any letter case and at any depth, starts a line or an entry in braces. */
function hasAnyKey(text: string, keys: readonly string[]): boolean {
  return new RegExp(`(^|[{,])[ \\t]*["']?(${keys.join('|')})["']?\\s*:`, 'im').test(text);
}
