// The files that `--out` asks for: they are checked before a command does its work, and written after it.

import { mkdirSync } from 'node:fs';
import { dirname, extname } from 'node:path';
import { InputError } from '../base/errors.js';
import { causeOf, isInput, isSameFileAsAny } from '../node/disk.js';
import { writableTarget, writeWhole } from '../node/write.js';
import { recordsAsCsv } from '../report/formats/csv.js';
import { asJson } from '../report/formats/format.js';
import { sectionsAsText } from '../report/formats/terminal.js';
import type { Section } from '../report/tables/table.js';

/** The content of a file: one text, or chunks that are produced while the file is being written. */
export type Content = string | Iterable<string | Uint8Array>;

export function extensionOf(path: string): string {
  return extname(path).slice(1).toLowerCase();
}

/**
 * Refuses an output path that cannot be written, and creates its folder. `kinds` are the extensions that the command
 * can write. `unread` are input files that have not been read yet, and must not be overwritten either. `flag` is
 * the one that named the paths.
 */
export function checkOutputs(
  paths: readonly string[],
  kinds: readonly string[],
  unread: readonly string[] = [],
  flag = '--out',
): void {
  for (const path of paths) {
    if (!kinds.includes(extensionOf(path))) {
      throw new InputError(
        `${flag} ${path}: this command writes ${kinds.map((kind) => `.${kind}`).join(', ')}; use one of those.`,
      );
    }
    if (isInput(path) || isSameFileAsAny(path, unread)) {
      throw new InputError(`${flag} ${path}: that would overwrite an input file; choose another name.`);
    }
    try {
      mkdirSync(dirname(path), { recursive: true });
      writableTarget(path);
    } catch (error) {
      throw new InputError(`${flag} ${path}: cannot be written: ${causeOf(error)}.`);
    }
  }
}

/** Writes each file with the content for its extension. If one fails, the rest are written before this throws. */
export async function writeOutputs(
  paths: readonly string[],
  contentOf: (kind: string, path: string) => Content | Promise<Content>,
): Promise<void> {
  const faults: unknown[] = [];
  for (const path of paths) {
    try {
      const content = await contentOf(extensionOf(path), path);
      await writeWhole(path, typeof content === 'string' ? [content] : content);
    } catch (error) {
      faults.push(error);
    }
  }
  if (faults.length > 0) throw faults[0];
}

/** Returns a function that formats one result by kind: `json` as JSON, `records` as CSV, or else `section` as text. */
export function formatterOf(
  section: Section,
  json: unknown,
  records: readonly object[],
): (kind: string, colour?: boolean) => string {
  return (kind, colour) => {
    if (kind === 'json') return asJson(json);
    if (kind === 'csv') return recordsAsCsv(records);
    return sectionsAsText([section], { colour });
  };
}
