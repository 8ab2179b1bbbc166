import { expect, it } from 'vitest';
import * as z from 'zod';
import { pathBeside } from '../../src/case/files/folder.js';
import { sweptValues } from '../../src/case/sweep.js';
import { Document } from '../../src/case/yaml/document.js';

const schema = z.strictObject({
  title: z.optional(z.string()),
  cell: z.optional(z.enum(['quad', 'triangle'])),
  adapt: z.optional(z.boolean()),
  sizes: z.optional(z.record(z.string(), z.number().min(0))),
});
const read = (text: string) => new Document(text, 'a.yaml', schema);

it('gives keys, choices and truth values in the spelling of the schema, and text as it is written', () => {
  expect(read('Title: 1.10\nCELL: Quad\nadapt: yes').value).toEqual({ title: '1.10', cell: 'quad', adapt: true });
});

it('keeps the order of names that an object would sort or drop', () => {
  const document = read('sizes: { b: 1, 7: 2, __proto__: 3 }');
  expect(document.entries(['sizes'], document.value.sizes).flat()).toEqual(['b', 1, '7', 2, '__proto__', 3]);
});

it('enforces a constraint that only zod knows, at the place of the value', () => {
  expect(() => read('title: a\nSizes:\n  b: -1')).toThrow(/^a\.yaml:3:6: sizes\.b: /);
});

it('leaves an infinite number to the code that reads it', () => {
  expect(read('sizes: { b: .inf }').value.sizes).toEqual({ b: Infinity });
});

it('reports the first of two faults in the order of the file, not of the schema', () => {
  expect(() => read('adapt: maybe\ncell: round')).toThrow(/^a\.yaml:1:8: adapt: expected true or false/);
});

it.each([
  ['../m.msh', 'cases/a/case.yaml', 'cases/m.msh'],
  ['..\\..\\m.msh', 'a/case.yaml', '../m.msh'],
  ['./b/./m.msh', 'case.yaml', 'b/m.msh'],
  ['/m.msh', 'a/case.yaml', '/m.msh'],
])('%s named in %s is the file %s', (name, from, path) => {
  expect(pathBeside(name, from)).toBe(path);
});

it.each([
  [{ from: -0.3, to: 0.3, step: 0.1 }, [-0.3, -0.2, -0.1, 0, 0.1, 0.2, 0.3]],
  [{ from: 3, to: 1 }, [3, 2, 1]],
  [{ from: 1, to: 1000, count: 4, log: true }, [1, 10, 100, 1000]],
])('the range %j has values free of round-off', (range, values) => {
  expect(sweptValues(range, new Map())).toEqual(values);
});
