import type { Formula } from '../../formula/formula.js';
import type { Scalar } from '../../formula/parsing/parameters.js';
import { valueAt, ZERO, type Expression } from '../../formula/tree.js';
import { sourceFor, type Condition, type Material, type Problem } from '../../poisson/problem/problem.js';
import type { MaterialData } from '../schema.js';
import type { Values } from '../values.js';
import type { Path } from '../yaml/conform.js';
import { meansExact, missingExact, readConditions, selection } from './read-conditions.js';

/** Two ways to write one formula differ by less than this share, which is round-off. */
const SAME_VALUE = 1e-9;

export function readProblem(values: Values): Problem {
  const { document } = values;
  const data = document.value;
  const exact = data.exact === undefined ? undefined : values.formula(['exact'], data.exact);
  const everywhere = exact ?? { expression: ZERO, place: document.file };
  const conditions: Condition[] = data.boundary
    ? readConditions(values, data.boundary, exact)
    : [{ name: 'all', place: document.file, kind: 'dirichlet', value: everywhere }];
  const equation: [Path, MaterialData] = [['equation'], data.equation ?? {}];
  const regions = document.entries(['regions'], data.regions).map(([name, entry]) => ({
    ...selection(values, ['regions', name], entry.where),
    material: readMaterial(values, [[['regions', name], entry], equation], exact),
  }));
  const pointSources = (data.point_sources ?? [])
    .map(({ at: point, strength }, k) => ({
      place: document.place(['point_sources', k]),
      point: values.pair(['point_sources', k, 'at'], point),
      strength: values.number(['point_sources', k, 'strength'], strength),
    }))
    .filter(({ strength }) => strength !== 0);
  const place = data.boundary ? document.place(['boundary'], { atKey: true }) : document.file;
  return {
    place,
    material: readMaterial(values, [equation], exact),
    regions,
    conditions,
    exact,
    pointSources: pointSources.length > 0 ? pointSources : undefined,
    isAxisymmetric: data.axisymmetric || undefined,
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
  const derived = sourceFor({ diffusion, reaction }, expression, values.document.value.axisymmetric).source;
  return { diffusion, reaction, source: { expression: derived, place: `${place} (the source derived from it)` } };
}

function readDiffusion(values: Values, path: Path, written: MaterialData['diffusion'] = 1): Material['diffusion'] {
  const place = values.document.place(path);
  const entry = (formula: Scalar, ...indices: number[]): Expression =>
    values.formula([...path, ...indices], formula).expression;
  if (!Array.isArray(written)) return { entries: [entry(written), ZERO, entry(written)], place };
  const [first, second] = written;
  if (!Array.isArray(first) && !Array.isArray(second)) {
    return { entries: [entry(first, 0), ZERO, entry(second, 1)], place };
  }
  if (!Array.isArray(first) || !Array.isArray(second)) {
    return values.document.fail(path, 'give a scalar, [kx, ky] or [[kxx, kxy], [kxy, kyy]].');
  }
  const xy = entry(first[1], 0, 1);
  const yx = entry(second[0], 1, 0);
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
