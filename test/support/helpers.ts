import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { afterAll, expect } from 'vitest';
import { resolveBasis } from '../../src/case/basis/resolve-basis.js';
import { modelOf } from '../../src/case/case.js';
import { tabulate } from '../../src/core/element.js';
import { samePoint } from '../../src/core/mesh/reference-cell.js';
import { InputError, parseCase, run, study } from '../../src/index.js';
import { diskFiles } from '../../src/node/disk.js';
import { settingOf } from '../../src/poisson/problem/setting.js';

export const ROOT = resolve(import.meta.dirname, '../..');
export const MAIN = join(ROOT, 'dist/bin/ritzlab.cjs');
export const LOGARITHM = 'log((x-3)^2+(y+1)^2)';
export const WAVE = 'exp(x+y/2)*sin(2*x+3*y)';
export const CORNER = '(x^2+y^2)^(1/3)*cos(2/3*atan2(x-y, -x-y))';
export const L_SHAPE = { shape: 'l-shape', origin: [-1, -1], size: 2, cells: 4 };

/** A case from an object or from YAML text. */
export function caseOf(data) {
  return parseCase(typeof data === 'string' ? data : JSON.stringify(data), { path: 'case.yaml', files: diskFiles });
}

export function solve(data, options = {}) {
  const { row } = run(caseOf(data), options);
  expect(row.message).toBeNull();
  return row;
}

export function finest(data, options = {}) {
  const row = study(caseOf(data), options).at(-1);
  expect(row.message).toBeNull();
  return row;
}

/** Why a case is refused or fails, or null if it is solved. */
export function messageOf(data) {
  try {
    return run(caseOf(data)).row.message;
  } catch (error) {
    if (error instanceof InputError) return error.message;
    throw error;
  }
}

export function warningsOf(data, options = {}) {
  return solveWatching(data, options).warnings;
}

/** A row, and the warnings that came with it. */
export function solveWatching(data, options = {}) {
  const warnings = [];
  return { ...solve(data, { ...options, warn: (message) => warnings.push(message) }), warnings };
}

export function expectNear(actual, expected, tolerance) {
  expect(typeof actual).toBe('number');
  expect(Math.abs(actual - expected), `${actual} against ${expected}`).toBeLessThanOrEqual(tolerance);
}

export function expectRelative(actual, expected, tolerance) {
  expectNear(actual, expected, tolerance * Math.abs(expected));
}

/** A case laid on the mesh that a basis needs. */
export function settingFor(data, basis) {
  const { problem, domain } = modelOf(caseOf(data));
  return settingOf(problem, domain.mesh(0, basis.elements.length === 1 ? basis.elements[0].cell : undefined));
}

export const sumOfFluxes = ({ fluxes }) => Object.values(fluxes).reduce((sum, flux) => sum + flux);

export const basisOf = (spec) => resolveBasis(spec, { files: diskFiles });

/** The function that a basis has at a node. */
export function functionAt(spec, node) {
  const [element] = basisOf(spec).elements;
  const index = element.nodes.findIndex((other) => samePoint(node, other));
  return (x, y) => tabulate(element, [[x, y]])[3 * index];
}

export function expectSameFunctions(spec, other, tolerance = 1e-13) {
  const [[a], [b]] = [spec, other].map((each) => basisOf(each).elements);
  const [first, second] = [a, b].map((element) => tabulate(element, [[0.23, 0.61]]));
  expect(a.size).toBe(b.size);
  a.nodes.forEach((node, i) => {
    const j = b.nodes.findIndex((each) => samePoint(node, each));
    for (const k of [0, 1, 2]) expectNear(first[3 * i + k], second[3 * j + k], tolerance);
  });
}

export function ritzlab(args, options = {}) {
  return spawnSync(process.execPath, [MAIN, ...args], { cwd: ROOT, encoding: 'utf8', maxBuffer: 1 << 28, ...options });
}

export function ritzlabJson(args, options = {}) {
  const { status, stdout, stderr } = ritzlab([...args, '--format', 'json'], options);
  expect(status, stderr).toBe(0);
  return JSON.parse(stdout);
}

/** Gives paths in a folder that is removed after the file's tests, writing `content` there if given. */
export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'ritzlab-'));
  afterAll(() => rmSync(folder, { recursive: true, force: true }));
  return (name = '', content = undefined) => {
    if (content !== undefined) writeFileSync(join(folder, name), content);
    return join(folder, name);
  };
}

/** An interval holds a value that is known to within `doubt`, and has so many digits. */
export function expectEncloses({ lower, upper }, value, digits = undefined, doubt = 0) {
  expect(
    typeof lower === 'number' && lower <= value + doubt && value - doubt <= upper,
    `${value} in [${lower}, ${upper}]`,
  ).toBe(true);
  if (digits !== undefined) expect((upper - lower) / 2).toBeLessThanOrEqual(1.01 * 10 ** -digits * Math.abs(value));
}
