import { sumOf } from '../../base/arrays.js';
import { LIMITS } from '../../base/limits.js';
import { briefNumber, countWithNoun, exponentText, integerText } from '../../base/text.js';
import { boxOf, ellipse } from '../../meshing/geometry/curve.js';
import { boxOfShape, curvesIn, refuseShape, type DrawnShape } from '../../meshing/geometry/drawn-shape.js';
import { roundingOf } from '../../meshing/geometry/rounding.js';
import type { Side } from '../../meshing/geometry/sides.js';
import { toleranceIn } from '../../meshing/geometry/tolerance.js';
import { sizeOfBox } from '../../meshing/queries/bounds.js';
import type { ShapeData } from '../schema.js';
import type { CaseValues } from '../values.js';
import type { Path } from '../yaml/conform.js';
import { readName, readSides } from './read-sides.js';

// Reads the section "geometry" of a case: a list of solid shapes, holes, lines and slits, each of which lies over the
// earlier ones. Each shape is checked here by itself. How they meet is worked out when they are drawn. The outline of a
// shape is its kind of curve, such as a polygon or a circle. A line is a curve that the mesh follows, and a slit is a
// line whose two faces are separate boundaries.

/** The keys of which a shape has exactly one. */
const OUTLINES = ['rectangle', 'polygon', 'circle', 'ellipse', 'line'] as const;
type Outline = (typeof OUTLINES)[number];
const OUTLINES_REMEDY = 'give one of rectangle, polygon, circle, ellipse and line.';

/** For each key that only some shapes take, the outlines of those shapes. */
const OUTLINES_TAKING: Partial<Record<keyof ShapeData, readonly Outline[]>> = {
  radius: ['circle'],
  radii: ['ellipse'],
  sides: ['rectangle', 'polygon', 'line'],
  arcs: ['rectangle', 'polygon', 'line'],
  fillets: ['rectangle', 'polygon', 'line'],
  hole: ['rectangle', 'polygon', 'circle', 'ellipse'],
  slit: ['line'],
};

/** A rectangle, circle or ellipse counts as this many points against the limit. */
const POINTS_OF_SIMPLE_SHAPE = 4;
/**
 * A shape must be this many times larger than the drawing's tolerance, the distance within which points count as one,
 * or it is lost in the round-off of the others.
 */
const MIN_SIZE_IN_TOLERANCES = 100;

/** The sides of an outline, and the numbers that the user wrote to place it. */
interface ReadOutline {
  readonly sides: Side[];
  readonly coordinates: number[];
}

export function readShapes(values: CaseValues, entries: readonly ShapeData[]): DrawnShape[] {
  checkCounts(values, entries);
  const shapes = entries.map((data, index) => readShape(values, index, data));
  checkSizes(shapes);
  return shapes;
}

function checkCounts({ document }: CaseValues, entries: readonly ShapeData[]): void {
  if (entries.length === 0) {
    document.fail(['geometry'], 'the list is empty; give a shape, such as { circle: [0, 0], radius: 1 }.');
  }
  const pointCount = sumOf(entries, ({ polygon, line }) => (polygon ?? line)?.length ?? POINTS_OF_SIMPLE_SHAPE);
  if (entries.length > LIMITS.geometryShapes || pointCount > LIMITS.geometryPoints) {
    document.fail(
      ['geometry'],
      `has ${countWithNoun(entries.length, 'shape')} and ${countWithNoun(pointCount, 'point')}, and the limits are ` +
        `${integerText(LIMITS.geometryShapes)} and ${integerText(LIMITS.geometryPoints)}; ` +
        'simplify it, or mesh it with Gmsh.',
    );
  }
}

/** Refuses a shape that is too large or too small for floating-point arithmetic, by itself or beside the others. */
function checkSizes(shapes: readonly DrawnShape[]): void {
  for (const shape of shapes) {
    const size = sizeOfBox(boxOfShape(shape));
    if (size >= LIMITS.minSize && size <= LIMITS.maxSize) continue;
    const range = `from ${exponentText(LIMITS.minSize)} to ${exponentText(LIMITS.maxSize)}`;
    refuseShape(
      shape,
      `is ${briefNumber(size)} across, and powers of that would overflow; use units in which it is ${range}.`,
    );
  }
  const solids = shapes.filter(({ role }) => role === 'solid');
  const tolerance = solids.length > 0 ? toleranceIn(boxOf(solids.flatMap(curvesIn))) : 0;
  const tinyShape = shapes.find((shape) => sizeOfBox(boxOfShape(shape)) < MIN_SIZE_IN_TOLERANCES * tolerance);
  if (tinyShape) {
    refuseShape(
      tinyShape,
      'is too small to be told from round-off beside the whole drawing; check its units, ' +
        'or move the drawing nearer to the origin.',
    );
  }
}

function readShape(values: CaseValues, index: number, data: ShapeData): DrawnShape {
  const path = ['geometry', index];
  const outline = outlineOf(values, path, data);
  const name = data.name === undefined ? undefined : readName(values, [...path, 'name'], data.name);
  const { sides, coordinates } = readOutline(values, path, data, outline);
  return {
    role: roleOf(data, outline),
    sides,
    name,
    size: data.h === undefined ? undefined : values.positive([...path, 'h'], data.h),
    // How coarsely the coordinates were rounded tells which gaps between shapes were not meant.
    rounding: roundingOf(coordinates),
    place: values.document.place(path),
    label: name === undefined ? `the ${outline} (shape ${index + 1})` : `the ${outline} "${name}"`,
  };
}

/** Which outline a shape has. Throws unless it has exactly one, and only keys that go with it. */
function outlineOf({ document }: CaseValues, path: Path, data: ShapeData): Outline {
  const [outline, secondOutline] = OUTLINES.filter((key) => data[key] !== undefined);
  if (!outline) document.fail(path, `has no outline; ${OUTLINES_REMEDY}`);
  if (secondOutline) document.fail(path, `has both ${outline} and ${secondOutline}; ${OUTLINES_REMEDY}`);
  for (const [key, outlines] of Object.entries(OUTLINES_TAKING)) {
    if (data[key as keyof ShapeData] !== undefined && !outlines.includes(outline)) {
      document.fail([...path, key], `this is for ${outlines.join(', ')}, not for ${outline}; remove it.`);
    }
  }
  return outline;
}

function roleOf(data: ShapeData, outline: Outline): DrawnShape['role'] {
  if (outline === 'line') return data.slit ? 'slit' : 'line';
  return data.hole ? 'hole' : 'solid';
}

function readOutline(values: CaseValues, path: Path, data: ShapeData, outline: Outline): ReadOutline {
  if (outline === 'circle' || outline === 'ellipse') return readEllipse(values, path, data, outline);
  const points = values.points([...path, outline], data[outline] ?? []);
  return { sides: readSides(values, path, data, outline, points), coordinates: points.flat() };
}

function readEllipse(values: CaseValues, path: Path, data: ShapeData, outline: 'circle' | 'ellipse'): ReadOutline {
  const radiiKey = outline === 'circle' ? 'radius' : 'radii';
  const writtenRadii = data[radiiKey];
  if (writtenRadii === undefined) {
    const missing = outline === 'circle' ? 'a radius' : 'radii: [rx, ry]';
    return values.document.fail(path, `needs ${missing}; "${outline}" gives only its centre.`);
  }
  const centre = values.pair([...path, outline], data[outline] ?? 0);
  const radii = values.pair([...path, radiiKey], writtenRadii, 'positive');
  return { sides: [{ curve: ellipse(centre, radii) }], coordinates: [...centre, ...radii] };
}
