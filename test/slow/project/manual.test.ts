import { existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { spawnSync } from 'node:child_process';
import { dirname, join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { MAIN, ROOT, scratchFolder } from '../../support/helpers.js';

// A block whose first line is a comment with a file's name is saved as that file. In a `console` block each line
// after "$ " is run, and must print the lines that follow it, apart from spacing, times and "…". Each page starts in an
// empty folder, as the user of an installed package does.
const PAGES = [
  'README.md',
  ...readdirSync(`${ROOT}/docs`).flatMap((name) => (name.endsWith('.md') ? `docs/${name}` : [])),
];
const scratch = scratchFolder();

const plain = (text) =>
  text
    .replace(/[\d.]+ m?s\b/g, '')
    .replace(/─/g, '')
    .replace(/\s+/g, ' ')
    .trim();

function runExamples(page, blocks) {
  const folder = scratch(page.replace(/\W/g, '-'));
  mkdirSync(join(folder, 'node_modules'), { recursive: true });
  symlinkSync(ROOT, join(folder, 'node_modules/ritzlab'));

  const preamble = `set -e; ritzlab() { "${process.execPath}" "${MAIN}" "$@"; };`;
  for (const [, language, body] of blocks) {
    const name = /^(?:#|\/\/) (\S+\.\w+)\n/.exec(body)?.[1];
    if (name) writeFileSync(join(folder, name), body);
    if (language !== 'console') continue;
    for (const [command, ...lines] of body
      .split(/^\$ /m)
      .slice(1)
      .map((step) => step.split('\n'))) {
      const { status, stdout, stderr } = spawnSync('bash', ['-c', preamble + command], {
        cwd: folder,
        encoding: 'utf8',
      });
      expect(status, `${command}\n${stderr}`).toBe(0);
      for (const piece of lines.flatMap((line) => line.split('…')))
        expect(plain(stdout), command).toContain(plain(piece));
    }
  }
}

describe.each(PAGES)('%s', (page) => {
  const text = readFileSync(join(ROOT, page), 'utf8');
  const blocks = [...text.matchAll(/^```(\w*)\n(.*?)^```/gms)];

  if (blocks.some(([, language]) => language === 'console'))
    it('has examples that run', () => runExamples(page, blocks));

  it('links to files that exist', () => {
    const targets = [...text.matchAll(/\]\(([\w./-]+\.\w+)[#)]/g)].map(([, target]) =>
      join(ROOT, dirname(page), target),
    );
    expect(targets.filter((target) => !existsSync(target))).toEqual([]);
  });
});
