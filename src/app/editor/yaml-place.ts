// Finds where in the structure of a YAML file the cursor stands, for completion. The text before a cursor is seldom
// valid YAML, so this follows indentation and brackets by itself instead of using a parser.

/** In a path, this stands for an item of a list. */
export const LIST_ITEM = '-';

/** A token is a comment, a quoted value, a line break, a bracket or a comma, or a run of other visible characters. */
const TOKENS = /(?<=^|\s)#.*|"(?:[^"\\\n]|\\.)*"(?!:)|'[^'\n]*'(?!:)|\n|[[\]{},]|[^\s,[\]{}]+/g;
/** A token that is a key with its colon. The group captures the key without any quotes. */
const KEY_TOKEN = /^["']?([^#].*?)["']?:$/;

export interface Place {
  /** The keys that lead from the top of the file to the place, such as ['geometry', LIST_ITEM, 'hole']. */
  readonly path: readonly string[];
  /** Whether a key may be written at the place. Otherwise a value is due. */
  readonly takesKey: boolean;
}

/** A key or list item whose content is marked by indentation. */
interface Block {
  readonly indent: number;
  readonly key: string;
}

/** An open "[" or "{". In a mapping, `key` is the key whose value is being written, and undefined before the key. */
interface Bracket {
  key?: string;
}

/** The place at the end of a text. */
export function placeAtEnd(text: string): Place {
  let blocks: Block[] = [];
  const brackets: Bracket[] = [];
  let lineStart = 0;
  let lineHasKey = false;
  const closeBlocksFrom = (indent: number): void => {
    blocks = blocks.filter((block) => block.indent < indent);
  };

  for (const match of text.matchAll(TOKENS)) {
    const [token] = match;
    const bracket = brackets.at(-1);
    const key = KEY_TOKEN.exec(token)?.[1];
    if (token === '\n') {
      lineStart = match.index + 1;
      lineHasKey = false;
    } else if (token === '[' || token === '{') {
      brackets.push({ key: token === '[' ? LIST_ITEM : undefined });
    } else if (token === ']' || token === '}') {
      brackets.pop();
    } else if (bracket) {
      if (bracket.key !== LIST_ITEM) bracket.key = token === ',' ? undefined : (bracket.key ?? key);
    } else if (!lineHasKey && (key || token === LIST_ITEM)) {
      // A list may stand at the same indentation as its key, so a dash counts as half a column deeper.
      const indent = match.index - lineStart + (key ? 0 : 1 / 2);
      closeBlocksFrom(indent);
      blocks.push({ indent, key: key ?? LIST_ITEM });
      lineHasKey = key !== undefined;
    }
  }

  const innermost = brackets.at(-1);
  if (!innermost && !lineHasKey) closeBlocksFrom(text.length - lineStart);
  const path = [...blocks, ...brackets].map(({ key }) => key).filter((key) => key !== undefined);
  return { path, takesKey: innermost ? innermost.key === undefined : !lineHasKey };
}
