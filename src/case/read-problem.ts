import type { Scalar } from '../expression/parameters.js';
import { valueAt, ZERO, type Expression } from '../expression/tree.js';
import { sourceFor, type Condition, type Formula, type Material, type Problem } from '../problem/problem.js';
import type { Path } from './conform.js';
import type { ConditionData, MaterialData } from './schema.js';
import type { Values } from './values.js';

/** Two ways to write one formula differ by less than this share, which is round-off. */
const SAME_VALUE = 1e-9;

export function readProblem(values: Values): Problem {
  const { document } = values;
  const data = document.value;
  const exact = data.exact === undefined ? undefined : values.formula(['exact'], data.exact);
  const everywhere = exact ?? { expression: ZERO, place: document.file };
  const conditions: Condition[] = data.boundary
    ? document.entries(['boundary'], data.boundary).map(([name, entry]) => readCondition(values, name, entry, exact))
    : [{ name: 'all', place: document.file, kind: 'dirichlet', value: everywhere }];
  const equation: [Path, MaterialData] = [['equation'], data.equation ?? {}];
  const regions = document.entries(['regions'], data.regions).map(([name, entry]) => ({
    ...selection(values, ['regions', name], entry.where),
    material: readMaterial(values, [[['regions', name], entry], equation], exact),
  }));
  const place = data.boundary ? document.place(['boundary'], { atKey: true }) : document.file;
  return { place, material: readMaterial(values, [equation], exact), regions, conditions, exact };
}

function selection(values: Values, path: Path, where: Scalar | undefined): Pick<Condition, 'name' | 'place' | 'where'> {
  return {
    name: String(path[1]),
    place: values.document.place(path, { atKey: true }),
    where: where === undefined ? undefined : values.formula([...path, 'where'], where),
  };
}

/** Each coefficient comes from the first of `layers` that gives it. */
function readMaterial(values: Values, layers: [Path, MaterialData][], exact: Formula | undefined): Material {
  const find = <K extends keyof MaterialData>(key: K): [Path, MaterialData[K]] => {
    const [path, data] = layers.find(([, layer]) => layer[key] !== undefined) ?? layers[layers.length - 1];
    return [[...path, key], data[key]];
  };
  const diffusion = readDiffusion(values, ...find('diffusion'));
  const [reactionPath, writtenReaction = 0] = find('reaction');
  const reaction = values.formula(reactionPath, writtenReaction);
  const [sourcePath, source = exact ? 'exact' : 0] = find('source');
  if (!meansExact(source)) return { diffusion, reaction, source: values.formula(sourcePath, source) };
  const { expression, place } = exact ?? missingExact(values, sourcePath);
  const derived = sourceFor({ diffusion, reaction }, expression).source;
  return { diffusion, reaction, source: { expression: derived, place: `${place} (the source derived from it)` } };
}

function readDiffusion(values: Values, path: Path, written: MaterialData['diffusion'] = 1): Material['diffusion'] {
  const place = values.document.place(path);
  const entry = (formula: Scalar, ...indices: number[]): Expression =>
    values.formula([...path, ...indices], formula).expression;
  if (!Array.isArray(written)) return { entries: [entry(written), ZERO, entry(written)], place };
  const [first, second] = written;
  if (!Array.isArray(first) && !Array.isArray(second))
    return { entries: [entry(first, 0), ZERO, entry(second, 1)], place };
  if (!Array.isArray(first) || !Array.isArray(second)) {
    return values.document.fail(path, 'give a scalar, [kx, ky] or [[kxx, kxy], [kxy, kyy]].');
  }
  const [xy, yx] = [entry(first[1], 0, 1), entry(second[0], 1, 0)];
  if (!sameFunction(xy, yx)) {
    values.document.fail(
      path,
      `the matrix is not symmetric: "${first[1]}" differs from "${second[0]}"; make them equal.`,
    );
  }
  return { entries: [entry(first[0], 0, 0), xy, entry(second[1], 1, 1)], place };
}

/** Compares at scattered points of many magnitudes, since the domain may be of any size. */
function sameFunction(a: Expression, b: Expression): boolean {
  return Array.from({ length: 60 }, (_, k) => 3 ** ((k >> 1) - 15)).every((scale, k) => {
    const [first, second] = [a, b].map((f) => valueAt(f, scale * Math.sin(k + 1), scale * Math.cos(2.3 * k)));
    return !(Math.abs(first - second) > SAME_VALUE * Math.max(Math.abs(first), Math.abs(second)));
  });
}

function readCondition(values: Values, name: string, data: ConditionData, exact: Formula | undefined): Condition {
  const path = ['boundary', name];
  const kinds = (['dirichlet', 'neumann', 'robin'] as const).filter((kind) => data[kind] !== undefined);
  if (kinds.length !== 1) {
    const found = kinds.length > 1 ? `has both ${kinds[0]} and ${kinds[1]}` : 'has no condition';
    values.document.fail(path, `${found}; give one of dirichlet, neumann and robin.`);
  }
  const common = selection(values, path, data.where);
  const written = data.dirichlet ?? data.neumann ?? data.robin?.value ?? 0;
  const valuePath = [...path, kinds[0], ...(data.robin ? ['value'] : [])];
  const value = meansExact(written) ? (exact ?? missingExact(values, valuePath)) : values.formula(valuePath, written);
  if (kinds[0] === 'dirichlet') return { ...common, kind: 'dirichlet', value };
  const alpha = data.robin && values.formula([...path, 'robin', 'alpha'], data.robin.alpha);
  return { ...common, kind: 'natural', value: meansExact(written) ? 'exact' : value, alpha };
}

function meansExact(written: Scalar): boolean {
  return String(written).trim().toLowerCase() === 'exact';
}

function missingExact(values: Values, path: Path): never {
  return values.document.fail(path, 'the word exact needs an exact solution; add the key "exact", or give a formula.');
}
