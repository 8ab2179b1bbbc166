import { expect, it } from 'vitest';
import { placeAtEnd } from '../../src/app/editor/yaml-place.js';

it.each([
  { text: 'a:\n  b: 1\n', path: [], takesKey: true },
  { text: 'a:\n  b: 1\n  ', path: ['a'], takesKey: true },
  { text: 'a:\n  b: ', path: ['a', 'b'], takesKey: false },
  { text: 'a:\n- b: 1\n  ', path: ['a', '-'], takesKey: true },
  { text: 'a: { b: [1, 2], ', path: ['a'], takesKey: true },
  { text: 'a: { "b": [1, ', path: ['a', 'b', '-'], takesKey: false },
  { text: 'a: "{" # [\nb: ', path: ['b'], takesKey: false },
])('the end of $text lies at $path', ({ text, path, takesKey }) => {
  expect(placeAtEnd(text)).toEqual({ path, takesKey });
});
