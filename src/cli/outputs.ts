import { mkdirSync } from 'node:fs';
import { dirname, extname } from 'node:path';
import { InputError } from '../base/errors.js';
import { causeOf, identityOf, isInput } from '../node/disk.js';
import { writableTarget, writeWhole } from '../node/write.js';
import { recordsAsCsv } from '../report/formats/csv.js';
import { asJson } from '../report/formats/format.js';
import { sectionsAsText } from '../report/formats/terminal.js';
import type { Section } from '../report/tables/table.js';

export type Content = string | Iterable<string | Uint8Array>;

export function extensionOf(path: string): string {
  return extname(path).slice(1).toLowerCase();
}

/** Refuses a bad `--out` before any work is done, and makes its folder. `unread` are inputs that are still to be read. */
export function checkOutputs(paths: readonly string[], kinds: readonly string[], unread: readonly string[] = []): void {
  for (const path of paths) {
    if (!kinds.includes(extensionOf(path))) {
      throw new InputError(
        `--out ${path}: this command writes ${kinds.map((kind) => `.${kind}`).join(', ')}; use one of those.`,
      );
    }
    if (isInput(path) || unread.some((input) => identityOf(input) === identityOf(path))) {
      throw new InputError(`--out ${path}: that would overwrite an input file; choose another name.`);
    }
    try {
      mkdirSync(dirname(path), { recursive: true });
      writableTarget(path);
    } catch (error) {
      throw new InputError(`--out ${path}: cannot be written: ${causeOf(error)}.`);
    }
  }
}

export async function writeOutputs(
  paths: readonly string[],
  contentOf: (kind: string, path: string) => Content | Promise<Content>,
): Promise<void> {
  // One file that cannot be written does not cost the others.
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

/** One result in each form that standard output can take. */
export function writer(
  section: Section,
  json: unknown,
  records: readonly object[],
): (kind: string, tty?: boolean) => string {
  return (kind, tty) => {
    if (kind === 'json') return asJson(json);
    if (kind === 'csv') return recordsAsCsv(records);
    return sectionsAsText([section], { colour: tty });
  };
}
