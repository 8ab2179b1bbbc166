import { sumOf } from '../../base/arrays.js';
import { LIMITS } from '../../base/limits.js';
import { brief, counted, exponentText, grouped } from '../../base/text.js';
import { distanceBetween, packPoints } from '../../core/mesh/point.js';
import type { Scalar } from '../../formula/parsing/parameters.js';
import { boxOf, ellipse } from '../../meshing/geometry/curve.js';
import {
  boxOfShape,
  curvesIn,
  refuse,
  sidesThrough,
  toleranceIn,
  type Corner,
  type DrawnShape,
  type Side,
} from '../../meshing/geometry/drawn-shape.js';
import { roundingOf } from '../../meshing/geometry/rounding.js';
import { boundsOf, sizeOfBox } from '../../meshing/queries/bounds.js';
import type { ShapeData } from '../schema.js';
import type { Values } from '../values.js';
import type { Path } from '../yaml/conform.js';

const OUTLINES = ['rectangle', 'polygon', 'circle', 'ellipse', 'line'] as const;
type OutlineKey = (typeof OUTLINES)[number];

/** The keys that only some shapes take. */
const TAKEN_BY: Partial<Record<keyof ShapeData, readonly OutlineKey[]>> = {
  radius: ['circle'],
  radii: ['ellipse'],
  sides: ['rectangle', 'polygon', 'line'],
  arcs: ['rectangle', 'polygon', 'line'],
  fillets: ['rectangle', 'polygon', 'line'],
  hole: ['rectangle', 'polygon', 'circle', 'ellipse'],
  slit: ['line'],
};
const RECTANGLE_SIDES = ['bottom', 'right', 'top', 'left'];
/** In tolerances of the drawing: a smaller shape is lost in the round-off of the others. */
const MIN_SHAPE = 100;

export function readShapes(values: Values, entries: readonly ShapeData[]): DrawnShape[] {
  const { document } = values;
  const points = sumOf(entries, ({ polygon, line }) => (polygon ?? line)?.length ?? 4);
  if (entries.length === 0) {
    document.fail(['geometry'], 'the list is empty; give a shape, such as { circle: [0, 0], radius: 1 }.');
  }
  if (entries.length > LIMITS.geometryShapes || points > LIMITS.geometryPoints) {
    document.fail(
      ['geometry'],
      `has ${counted(entries.length, 'shape')} and ${counted(points, 'point')}, and the limits are ` +
        `${grouped(LIMITS.geometryShapes)} and ${grouped(LIMITS.geometryPoints)}; simplify it, or mesh it with Gmsh.`,
    );
  }
  const shapes = entries.map((data, k) => readShape(values, ['geometry', k], data));
  const solids = shapes.filter(({ role }) => role === 'solid');
  for (const shape of shapes) {
    const size = sizeOfBox(boxOfShape(shape));
    if (!(size >= LIMITS.leastSize && size <= LIMITS.mostSize)) {
      refuse(
        shape,
        `is ${brief(size)} across, and powers of that would overflow; use units in which it is from ${exponentText(LIMITS.leastSize)} to ${exponentText(LIMITS.mostSize)}.`,
      );
    }
  }
  const near = solids.length > 0 ? toleranceIn(boxOf(solids.flatMap(curvesIn))) : 0;
  const lost = shapes.find((shape) => sizeOfBox(boxOfShape(shape)) < MIN_SHAPE * near);
  if (lost) {
    refuse(
      lost,
      'is too small to be told from round-off beside the whole drawing; check its units, or move the drawing nearer to the origin.',
    );
  }
  return shapes;
}

function readShape(values: Values, path: Path, data: ShapeData): DrawnShape {
  const { document } = values;
  const [kind, another] = OUTLINES.filter((key) => data[key] !== undefined);
  if (!kind || another) {
    document.fail(
      path,
      `${kind ? `has both ${kind} and ${another}` : 'has no outline'}; give one of rectangle, polygon, circle, ellipse and line.`,
    );
  }
  for (const [key, takers] of Object.entries(TAKEN_BY)) {
    if (data[key as keyof ShapeData] !== undefined && !takers.includes(kind)) {
      document.fail([...path, key], `this is for ${takers.join(', ')}, not for ${kind}; remove it.`);
    }
  }
  const name = data.name === undefined ? undefined : readName(values, [...path, 'name'], data.name);
  return {
    role: kind === 'line' ? (data.slit ? 'slit' : 'line') : data.hole ? 'hole' : 'solid',
    sides:
      kind === 'circle' || kind === 'ellipse'
        ? [readRound(values, path, data, kind)]
        : readSides(values, path, data, kind),
    name,
    size: data.h === undefined ? undefined : values.positive([...path, 'h'], data.h),
    rounding: roundingOf(coordinatesOf(values, path, data, kind)),
    place: document.place(path),
    label: name === undefined ? `the ${kind} (shape ${Number(path[1]) + 1})` : `the ${kind} "${name}"`,
  };
}

/** The numbers that say where an outline lies. */
function coordinatesOf(values: Values, path: Path, data: ShapeData, kind: OutlineKey): number[] {
  if (kind !== 'circle' && kind !== 'ellipse') {
    return (data[kind] ?? []).flatMap((point, k) => values.pair([...path, kind, k], point));
  }
  return [kind, kind === 'circle' ? ('radius' as const) : ('radii' as const)].flatMap((key) =>
    values.pair([...path, key], data[key] ?? 0),
  );
}

function readName({ document }: Values, path: Path, written: Scalar): string {
  const name = String(written).trim();
  if (name === 'all') document.fail(path, '"all" stands for the rest of the boundary; choose another name.');
  if (name === '' || /["\p{Cc}]/u.test(name)) document.fail(path, 'give a name on one line, with no double quote.');
  return name;
}

function readRound(values: Values, path: Path, data: ShapeData, kind: 'circle' | 'ellipse'): Side {
  const key = kind === 'circle' ? 'radius' : 'radii';
  const radii =
    data[key] ??
    values.document.fail(
      path,
      `needs ${kind === 'circle' ? 'a radius' : 'radii: [rx, ry]'}; "${kind}" gives only its centre.`,
    );
  return {
    curve: ellipse(values.pair([...path, kind], data[kind] ?? 0), values.pair([...path, key], radii, 'positive')),
  };
}

function readSides(values: Values, path: Path, data: ShapeData, kind: 'rectangle' | 'polygon' | 'line'): Side[] {
  const { document } = values;
  let points = (data[kind] ?? []).map((point, k) => values.pair([...path, kind, k], point));
  if (kind === 'rectangle') {
    const { left, right, bottom, top } = boundsOf(packPoints(points));
    if (left === right || bottom === top) {
      document.fail([...path, kind], 'has no area; give two opposite corners, as [[0, 0], [2, 1]].');
    }
    points = [[left, bottom], [right, bottom], [right, top], [left, top]]; // prettier-ignore
  }
  if (points.length < 2) document.fail([...path, kind], `has ${counted(points.length, 'point')}; give at least two.`);
  const repeatsFirst = distanceBetween(points[0], points[points.length - 1]) === 0;
  const sides = points.length - Number(kind === 'line' || repeatsFirst);
  /** One entry for each side or corner, or one for all. */
  const each = <T>(key: 'sides' | 'arcs' | 'fillets', read: (path: Path, written: Scalar) => T): (T | undefined)[] => {
    const written = data[key];
    if (!Array.isArray(written)) {
      return points.map(() => (written === undefined ? undefined : read([...path, key], written)));
    }
    const count = key === 'fillets' && !repeatsFirst ? points.length : sides;
    if (written.length !== count && !(repeatsFirst && written.length === points.length)) {
      document.fail(
        [...path, key],
        `has ${counted(written.length, 'entry', 'entries')} for ${counted(count, key === 'fillets' ? 'corner' : 'side')}; give one for each${key === 'sides' ? '' : ', with 0 for none'}.`,
      );
    }
    return written.map((entry, k) => read([...path, key, k], entry));
  };
  const within =
    (least: number, most: number, remedy: string) =>
    (own: Path, written: Scalar): number => {
      const value = values.number(own, written);
      return value >= least && value <= most ? value : document.fail(own, `is ${brief(value)}; ${remedy}`);
    };
  const names = each('sides', (own, written) => readName(values, own, written));
  const turns = each('arcs', within(-MAX_DEGREES, MAX_DEGREES, 'give degrees between −360 and 360, or draw a circle.'));
  const fillets = each('fillets', within(0, Infinity, 'give a radius, or 0 for none.'));
  const isDefault = kind === 'rectangle' && !data.hole && data.sides === undefined;
  const corners = points.map((point, k): Corner => ({
    point,
    name: isDefault ? RECTANGLE_SIDES[k] : names[k],
    isDefault,
    turn: ((turns[k] ?? 0) * Math.PI) / 180,
    fillet: fillets[k] ?? 0,
  }));
  return document.at(path, () => sidesThrough(corners, kind !== 'line'));
}

/** An arc that all but closes has a radius out of all proportion to its ends. */
const MAX_DEGREES = 359.99;
