import { describe, expect, it } from 'vitest';
import { describeBasis, parseCase, run } from '../../src/index.js';
import { ritzlab, scratchFolder } from '../support/helpers.js';

const scratch = scratchFolder();

const CASE = `title: A plate
parameters:
  k: 50
  bore: 0.2
geometry:
  - name: plate
    rectangle: [[0, 0], [2, 1]]
  - name: bolt
    circle: [1, 0.5]
    radius: bore
    hole: true
equation:
  diffusion: k
  source: 0
boundary:
  left: 100
  top:
    convection:
      h: 25
      ambient: 20
  all: insulated
exact: x
probes:
  tip: [2, 0.5]
basis:
  - P2
  - P1
study:
  levels: 3`;

const BASIS = `cell: triangle
span:
  - 1
  - x
  - y
dofs:
  vertex:
    - value`;

function messageOf(work) {
  try {
    work();
    return '';
  } catch (error) {
    return error.message;
  }
}
const readCase = (text) => messageOf(() => run(parseCase(text, { path: 'f' }), { maxDofs: 1e4 }));
const readBasis = (text) =>
  messageOf(() => describeBasis('./f', { files: { resolve: String, read: () => new TextEncoder().encode(text) } }));

describe.each([
  ['case', CASE, readCase],
  ['basis file', BASIS, readBasis],
])('in a %s', (_, text, read) => {
  const lines = text.split('\n');
  it.each([-2, -1, 1, 2])('each line that is shifted by %i is named, with the shift that mends it', (shift) => {
    let refused = 0;
    lines.forEach((line, k) => {
      const indent = line.search(/\S/) + shift;
      const message = indent < 0 ? '' : read(lines.with(k, ' '.repeat(indent) + line.trim()).join('\n'));
      // YAML allows any indent for the only line under a key.
      if (!message) return expect(indent < 0 || /:$/.test(lines[k - 1]), line).toBe(true);
      refused++;
      const mend = `move it to the ${shift > 0 ? 'left' : 'right'} by ${Math.abs(shift)} space`;
      expect(message, line).toMatch(RegExp(`f:${k + 1}:\\d+: .*${mend}`));
      expect(message).not.toContain('unknown key');
    });
    expect(refused).toBeGreaterThan(2);
  });
});

const withMesh = (text) => readCase(`mesh: { cells: 2 }\n${text}`);

it.each([
  ['boundary:\n  left:100', 'f:3:3: write "left: 100", with a space after the colon.'],
  ['boundary:\n  top: 0\n  left:100\n  right: 0', 'f:4:3: write "left: 100", with a space after the colon.'],
  ['boundary: { top: 0, left:100 }', 'f:2:21: write "left: 100", with a space after the colon.'],
  ['boundary:\n  left = 100\n  right = 0', 'f:3:3: write "left: 100", with a colon in place of "=".'],
  ['title: a\nbasis=P2', 'f:3:1: write "basis: P2", with a colon in place of "=".'],
  ['equation:\n  source = max(x, y) # f', 'f:3:3: write "source: max(x, y)", with a colon in place of "=".'],
  ['boundary:\n  left; 100\n  top: 0', 'f:3:3: write "left: 100", with a colon in place of ";".'],
  ['basis:\n  - P1\n  -P2', 'f:4:3: put a space after the dash.'],
  [
    'boundary:\n    left: 0\n  top: 0\n all: 1',
    'f:3:5: this line is out of step; move it to the left by 2 spaces, so that it lines up with line 4.',
  ],
  [
    'outputs: { a: 1 }\nexpect:\noutputs: { a: 1 }',
    'f:4:1: this line is out of step; move it to the right by 2 spaces, so that it stands under line 3.',
  ],
  [
    'equation:\n  source: 1\n  probes: { a: [0, 0] }',
    'f:4:3: this line is out of step; move it to the left by 2 spaces, to the margin.',
  ],
  ['boundary\n  left: 1', 'f:2:1: put a colon after "boundary".'],
  [
    'boundary:\r\n  left: 0\r\n   top: 1\r\n',
    'f:4:4: this line is out of step; move it to the left by 1 space, so that it lines up with line 3.',
  ],
  [
    'boundary:\nleft: 0\ntop: 2\nbasis: P2',
    'f:3:1: this line is out of step; move lines 3 to 4 to the right by 2 spaces, so that the first stands under line 2.',
  ],
])('%j gets its own mend', (text, message) => expect(withMesh(text)).toBe(message));

it.each([
  ['boundary:\nexact: x', /^f:2:\d+: boundary: has no value/],
  ['boundary:\n  left: 0\nbasiss: P2', /^f:4:1: basiss: unknown key "basiss". Did you mean "basis"/],
  ['equation:\n  source: 1\nfoo: 2', /^f:4:1: foo: unknown key[^;]*$/],
  ['equation: { source: 1\nbasis: P2\n', /not valid YAML.*brackets/],
  ['boundary:\n  left: 0\n  left: 1', /^f:4:3: left: this is a duplicate key/],
  ['boundary:\n  left: 0\n  top: 1/', /^f:4:10: boundary.top: in "1\/"/],
  ['basis: P1\nparameters:\n  a: 1\nbasis: P2', /^f:5:1: basis: this is a duplicate key/],
  ['hello world', /not valid YAML/],
])('%j is not blamed on its layout', (text, message) => expect(withMesh(text)).toMatch(message));

it('a comment after a key does not change its mend', () => {
  const messageWith = (comment) => withMesh(`boundary:\n  left: 0\nmesh:${comment}\n    dirichlet: 1\n`);
  expect(messageWith(' # note')).toMatch(/move it to the right/);
  expect(messageWith(' # note')).toBe(messageWith(''));
});

it('a mend of the first line names no line above it', () =>
  expect(messageOf(() => parseCase('  - a\n - b\n  - c\n'))).not.toMatch(/line 0/));

it('the command gives the same mend', () =>
  expect(ritzlab(['run', scratch('c.yaml', CASE.replace('  left', '   left'))])).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(
      /c.yaml:16:4: this line is out of step; move it to the left by 1 space, so that it lines up with line 17/,
    ),
  }));
