import { readFileSync } from 'node:fs';
import { expect, it, vi } from 'vitest';
import { Journal } from '../../src/node/journal.js';
import { scratchFolder } from '../support/helpers.js';

const scratch = scratchFolder();
const ANSWER = { rows: [], warnings: ['one'], badInput: false };

it.each([
  ['notes.txt', 'Measured on Monday.\n'],
  ['numbers.txt', '1\n2\n'],
  ['log.jsonl', '{"step":1}\n'],
  ['results.json', '{"version":1,"rows":[]}\n'],
])('the unrelated file %s is left alone, with a warning', (name, text) => {
  const warn = vi.fn();
  expect(Journal.open(scratch(name, text), warn)).toBeUndefined();
  expect(warn.mock.calls).toEqual([[expect.stringContaining('this is no journal')]]);
  expect(readFileSync(scratch(name), 'utf8')).toBe(text);
});

it.each([
  ['empty', ''],
  ['cut-early', '{"vers'],
  ['cut-late', '{"version":1,"key":"ab'],
  ['damaged.resume', '7\n\0\0\0'],
])('the journal "%s" is taken up', (name, text) => {
  const warn = vi.fn();
  Journal.open(scratch(name, text), warn).add('job', ANSWER);
  expect(Journal.open(scratch(name), warn).get('job')).toEqual(ANSWER);
  expect(warn).not.toHaveBeenCalled();
});

it('a journal of a later version is refused', () => {
  expect(() => Journal.open(scratch('later', '{"version":2,"jobs":[]}\n'), vi.fn())).toThrow(/a later ritzlab/);
});
