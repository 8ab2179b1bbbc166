import { linkSync, readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { writeWhole } from '../../src/node/write.js';
import { ritzlab, scratchFolder } from '../support/helpers.js';

const scratch = scratchFolder();

it.each(['', 'new', 'new content', 'new content that is longer'])('every hard link of a file gets %j', async (text) => {
  const names = ['first', 'second'].map((name) => `${name}-${text.length}`);
  linkSync(scratch(names[0], 'old content'), scratch(names[1]));
  await writeWhole(scratch(names[0]), [text]);
  expect(names.map((name) => readFileSync(scratch(name), 'utf8'))).toEqual([text, text]);
});

it.each([
  ['f.txt', /--functions \S*f.txt: this command writes/],
  ['a.csv', /--functions \S*a.csv: --out writes that file too/],
])('a bad path %s for --functions is blamed on that flag', (name, message) => {
  const args = ['run', scratch('c.yaml', 'mesh: {}'), '--basis', 'omse', '--out', scratch('a.csv')];
  expect(ritzlab([...args, '--functions', scratch(name)])).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(message),
  });
});
