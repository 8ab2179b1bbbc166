// Reading lists whose items may hold brackets, and commas inside those.

/** Each character of a text, with the number of brackets of any kind that are open after it. */
export function* charactersWithDepth(text: string): Generator<{ character: string; depth: number }> {
  let depth = 0;
  for (const character of text) {
    if ('([{'.includes(character)) depth++;
    if (')]}'.includes(character)) depth--;
    yield { character, depth };
  }
}

/** Splits a text at the commas outside brackets, and drops blank parts. */
export function splitAtCommas(text: string): string[] {
  const parts = [''];
  for (const { character, depth } of charactersWithDepth(text)) {
    if (character === ',' && depth === 0) parts.push('');
    else parts[parts.length - 1] += character;
  }
  return parts.filter((part) => part.trim() !== '');
}
