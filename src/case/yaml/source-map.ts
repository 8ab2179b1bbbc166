import { isMap, isNode, isScalar, isSeq, visit, type Document, type LineCounter, type Node } from 'yaml';
import type { Key, Path } from './conform.js';

/**
 * Says where each value of a YAML file stands in its text, for messages. Lines are counted from 0, except in the text
 * of a message.
 */
export class SourceMap {
  /** For each mapping, by its path as JSON: its keys in the file's order, each with its spelling in the file. */
  private readonly writtenKeys = new Map<string, ReadonlyMap<Key, string>>();
  /** The paths of the mappings whose keys the user chooses, such as "boundary" and "parameters". */
  private readonly userNamedMappings: Path[] = [];

  constructor(
    private readonly text: string,
    private readonly file: string,
    private readonly yaml: Document,
    private readonly lineCounter: LineCounter,
  ) {}

  /** Records how the keys of a mapping are spelled in the file, since paths spell them as the schema does. */
  addMapping(path: Path, writtenKeys: ReadonlyMap<Key, string>, hasUserNames: boolean): void {
    this.writtenKeys.set(JSON.stringify(path), writtenKeys);
    if (hasUserNames) this.userNamedMappings.push(path);
  }

  /** The keys of the mapping at a path, in the file's order. */
  keysAt(path: Path): Key[] {
    return [...(this.writtenKeys.get(JSON.stringify(path))?.keys() ?? [])];
  }

  /** "file:line:column" for an offset into the text. */
  position(offset: number): string {
    const { line, col } = this.lineCounter.linePos(offset);
    // `linePos` counts from 1 for every offset from 0 on, even in an empty text. The bounds guard against a negative
    // offset, which the `yaml` package allows for an error that has no position.
    return `${this.file}:${Math.max(line, 1)}:${Math.max(col, 1)}`;
  }

  /** "file:line:column: key.key[index]" for a value, or `atKey` for its key. `offset` points into a formula. */
  place(path: Path, { offset = 0, atKey = false } = {}): string {
    const { node, start } = this.find(path, atKey);
    const position = this.position(offset > 0 ? this.offsetInText(node, start, offset) : start);
    const keys = pathText(path);
    return keys ? `${position}: ${keys}` : position;
  }

  /** The offset at which a value starts, or `atKey` its key. */
  startOf(path: Path, atKey = false): number {
    return this.find(path, atKey).start;
  }

  lineAt(offset: number): number {
    return this.lineCounter.linePos(offset).line - 1;
  }

  /** The first and the last line of a value together with its key. */
  linesOf(path: Path): { first: number; last: number } {
    const atKey = true;
    const start = this.startOf(path, atKey);
    // The range of a node starts with the offsets of its beginning and of the end of its value.
    const end = this.find(path).node?.range?.[1] ?? start;
    return { first: this.lineAt(start), last: this.lineAt(Math.max(start, end - 1)) };
  }

  /** The path of the user-named entry that holds a value, such as boundary.left, or else the value's own path. */
  enclosingEntry(path: Path): Path {
    const mapping = this.userNamedMappings.find((keys) => keys.every((key, depth) => key === path[depth]));
    return mapping ? path.slice(0, mapping.length + 1) : path;
  }

  /**
   * The lines that a schema cannot check: each that starts with a name of the user's own, and each further line of a
   * scalar that runs over several. A line that lands among them by a wrong indent leaves the file valid.
   */
  uncheckedLines(): number[] {
    const lines: number[] = [];
    for (const path of this.userNamedMappings) {
      const { node } = this.find(path);
      if (!isMap(node)) continue;
      for (const { key } of node.items) {
        if (!isScalar(key)) continue;
        const start = key.range?.[0] ?? 0;
        if (this.startsLine(start)) lines.push(this.lineAt(start));
      }
    }
    visit(this.yaml, {
      Scalar: (_, { range }) => {
        if (!range) return;
        const [start, end] = range;
        for (let line = this.lineAt(start) + 1; line <= this.lineAt(end - 1); line++) lines.push(line);
      },
    });
    return lines;
  }

  private startsLine(offset: number): boolean {
    const lineStart = this.lineCounter.lineStarts[this.lineAt(offset)];
    return this.text.slice(lineStart, offset).trim() === '';
  }

  /** The node at a path, or else the last node on the way there, with its offset in the text. */
  private find(path: Path, atKey = false): { node: Node | null; start: number } {
    let node: Node | null = this.yaml.contents;
    let start = 0;
    for (const [depth, key] of path.entries()) {
      const written = this.writtenKeys.get(JSON.stringify(path.slice(0, depth)))?.get(key) ?? key;
      const child = childOf(node, written, atKey && depth === path.length - 1);
      if (!isNode(child)) break;
      node = child;
      start = child.range?.[0] ?? start;
    }
    return { node, start };
  }

  /** Maps an offset in a formula to the text. That fails, giving `start`, if the formula has escapes or line breaks. */
  private offsetInText(node: Node | null, start: number, offset: number): number {
    const formula = isScalar(node) && typeof node.value === 'string' ? node.value : '';
    if (!formula) return start;
    if (this.text.startsWith(formula, start)) return start + offset;
    const afterQuote = start + 1;
    return this.text.startsWith(formula, afterQuote) ? afterQuote + offset : start;
  }
}

/** An item of a list, or the value or key of an entry of a mapping. */
function childOf(node: Node | null, writtenKey: Key, takesKey: boolean): unknown {
  if (isSeq(node)) return node.items[Number(writtenKey)];
  if (!isMap(node)) return undefined;
  const entry = node.items.find(({ key }) => isScalar(key) && key.value === writtenKey);
  return takesKey ? entry?.key : entry?.value;
}

/** A path as in geometry[2].radius. */
function pathText(path: Path): string {
  const steps = path.map((key, depth) => {
    if (typeof key === 'number') return `[${key}]`;
    return depth === 0 ? key : `.${key}`;
  });
  return steps.join('');
}
