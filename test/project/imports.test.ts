import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import ts from 'typescript';
import { expect, it } from 'vitest';
import { ROOT } from '../support/helpers.js';

it('no file of the source imports itself, even by way of types', () => {
  const files = readdirSync(`${ROOT}/src`, { recursive: true }).filter((name) => name.endsWith('.ts'));
  const importsOf = (name) =>
    ts
      .preProcessFile(readFileSync(`${ROOT}/src/${name}`, 'utf8'))
      .importedFiles.flatMap(({ fileName }) =>
        fileName.startsWith('.') ? join(dirname(name), fileName.replace(/js$/, 'ts')) : [],
      );
  const done = new Set();
  const visit = (name, path) => {
    expect(path, `a cycle: ${[...path, name].join(' → ')}`).not.toContain(name);
    if (!done.has(name)) for (const next of importsOf(name)) visit(next, [...path, name]);
    done.add(name);
  };
  for (const name of files) visit(name, []);
  expect(done.size).toBe(files.length);
});
