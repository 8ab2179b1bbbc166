import { readFileSync } from 'node:fs';
import Ajv from 'ajv';
import { globSync } from 'tinyglobby';
import { expect, it } from 'vitest';
import { parse } from 'yaml';
import { parseBasisFile } from '../../src/case/basis/basis-file.js';
import { parseCase } from '../../src/index.js';
import { ROOT } from '../support/helpers.js';

const validatorOf = (kind) => new Ajv().compile(JSON.parse(readFileSync(`${ROOT}/docs/${kind}.schema.json`, 'utf8')));
const VALIDATORS = { case: validatorOf('case'), basis: validatorOf('basis') };
const READERS = { case: parseCase, basis: (text) => parseBasisFile(text, 'basis.yaml') };
const isValid = (kind, text) => VALIDATORS[kind](parse(text, { merge: true }));

it.each([
  ['case', 'title: 2024'],
  ['case', 'title: true'],
  ['case', 'mesh: { file: 12 }'],
  ['case', 'Mesh: { SHAPE: L-Shape, " cell": " Quad " }'],
  ['case', 'axisymmetric: yes'],
  ['case', 'geometry: [{ Circle: [0, 0], radius: "1", hole: "OFF", name: 7 }]'],
  ['case', 'point_sources: [{ AT: [0, 0], Strength: 1 }]'],
  ['case', 'boundary: { 1: { Robin: { Alpha: 1 } } }'],
  ['case', 'sweep: { k: { From: 1, To: 2, log: On } }'],
  ['case', 'regions: { a: &a { Source: 1 }, b: { <<: *a } }'],
  ['basis', 'name: 12\ndescription: 1.5'],
  ['basis', 'Cell: Triangle\nspan: P1\nDofs: { Vertex: [Value] }'],
  ['basis', 'symmetric: yes\nfunctions: [{ Node: [0, 0], Formula: 1 }]'],
])('the %s file %j is read, and passes its schema', (kind, text) => {
  expect(() => READERS[kind](text)).not.toThrow();
  expect(isValid(kind, text)).toBe(true);
});

it.each([
  'titel: a',
  'title: [a]',
  'Mesh: { Shape: round }',
  'axisymmetric: maybe',
  'exact: true',
  'point_sources: [{ AT: [0, 0] }]',
])('%j is refused by the reader and by the schema', (text) => {
  expect(() => parseCase(text)).toThrow();
  expect(isValid('case', text)).toBe(false);
});

it.each([
  ['case', 'cases/*.yaml'],
  ['basis', 'cases/bases/*.yaml'],
])('every shipped %s file passes its schema', (kind, pattern) => {
  const paths = globSync(pattern, { cwd: ROOT, absolute: true });
  expect(paths.length).toBeGreaterThan(0);
  expect(paths.filter((path) => !isValid(kind, readFileSync(path, 'utf8')))).toEqual([]);
});
