import { InputError } from '../../base/errors.js';
import { briefNumber, countWithNoun } from '../../base/text.js';
import { distanceBetween, packPoints, type Point } from '../../core/mesh/point.js';
import type { Scalar } from '../../formula/parsing/parameters.js';
import { sidesThrough, type Corner, type Side } from '../../meshing/geometry/sides.js';
import { boundsOf } from '../../meshing/queries/bounds.js';
import type { ShapeData } from '../schema.js';
import type { CaseValues } from '../values.js';
import type { Path } from '../yaml/conform.js';

// Reads the sides of a rectangle, polygon or line in a case's geometry. Each side may have a name and may be bent into
// a circular arc, and each corner may be rounded by a fillet.

/** The default names of a rectangle's sides, anticlockwise from its lower left corner. */
const RECTANGLE_SIDES = ['bottom', 'right', 'top', 'left'];
/** An arc that all but closes has a radius out of all proportion to the distance between its ends. */
const MAX_ARC_DEGREES = 359.99;

/** The keys of a shape that hold a list with an entry for each side or corner, or else one entry for all of them. */
type ListKey = 'sides' | 'arcs' | 'fillets';

/** The sides of the shape at `path`, whose outline has been written as `writtenPoints`. */
export function readSides(
  values: CaseValues,
  path: Path,
  data: ShapeData,
  outline: 'rectangle' | 'polygon' | 'line',
  writtenPoints: Point[],
): Side[] {
  const { document } = values;
  const outlinePath = [...path, outline];
  const points = outline === 'rectangle' ? rectangleCorners(values, outlinePath, writtenPoints) : writtenPoints;
  if (points.length < 2) document.fail(outlinePath, `has ${countWithNoun(points.length, 'point')}; give at least two.`);
  const isLoop = outline !== 'line';

  /** The entries under a key, by the index of the point at which each side starts. */
  const readList = <T>(
    key: ListKey,
    readEntry: (values: CaseValues, path: Path, written: Scalar) => T,
  ): (T | undefined)[] => {
    const written = data[key];
    const listPath = [...path, key];
    if (written === undefined) return [];
    if (!Array.isArray(written)) return Array<T>(points.length).fill(readEntry(values, listPath, written));
    document.atPlace(listPath, () => checkListLength(key, written.length, points, isLoop));
    return written.map((entry, k) => readEntry(values, [...listPath, k], entry));
  };
  const names = readList('sides', readName);
  const arcDegrees = readList('arcs', readArcDegrees);
  const filletRadii = readList('fillets', readFilletRadius);

  const hasDefaultNames = outline === 'rectangle' && !data.hole && data.sides === undefined;
  // Each corner carries the name and the turn, in radians, of the side that starts at it.
  const corners = points.map((point, k): Corner => ({
    point,
    name: hasDefaultNames ? RECTANGLE_SIDES[k] : names[k],
    isDefault: hasDefaultNames,
    turn: ((arcDegrees[k] ?? 0) * Math.PI) / 180,
    fillet: filletRadii[k] ?? 0,
  }));
  return document.atPlace(path, () => sidesThrough(corners, isLoop));
}

/** Reads the name of a shape or of a side. It must be fit to stand in a Gmsh file. */
export function readName({ document }: CaseValues, path: Path, written: Scalar): string {
  const name = String(written).trim();
  if (name === 'all') document.fail(path, '"all" stands for the rest of the boundary; choose another name.');
  if (name === '' || /["\p{Cc}]/u.test(name)) document.fail(path, 'give a name on one line, with no double quote.');
  return name;
}

/** The four corners, anticlockwise from the lower left, of the rectangle with two opposite corners. */
function rectangleCorners({ document }: CaseValues, path: Path, oppositeCorners: Point[]): Point[] {
  const { left, right, bottom, top } = boundsOf(packPoints(oppositeCorners));
  if (left === right || bottom === top) {
    document.fail(path, 'has no area; give two opposite corners, as [[0, 0], [2, 1]].');
  }
  return [[left, bottom], [right, bottom], [right, top], [left, top]]; // prettier-ignore
}

/** Throws unless a list has an entry for each side, or for fillets an entry for each corner. */
function checkListLength(key: ListKey, length: number, points: readonly Point[], isLoop: boolean): void {
  // An outline may repeat its first point at the end. That adds no side or corner, but it may have an entry too.
  const repeatsFirstPoint = distanceBetween(points[0], points[points.length - 1]) === 0;
  const cornerCount = repeatsFirstPoint ? points.length - 1 : points.length;
  const sideCount = isLoop ? cornerCount : points.length - 1;
  const expected = key === 'fillets' ? cornerCount : sideCount;
  if (length === expected || (repeatsFirstPoint && length === points.length)) return;

  const noun = key === 'fillets' ? 'corner' : 'side';
  const remedy = key === 'sides' ? 'give one for each' : 'give one for each, with 0 for none';
  throw new InputError(
    `has ${countWithNoun(length, 'entry', 'entries')} for ${countWithNoun(expected, noun)}; ${remedy}.`,
  );
}

/** The angle through which a side turns, anticlockwise positive. */
function readArcDegrees(values: CaseValues, path: Path, written: Scalar): number {
  const degrees = values.number(path, written);
  if (Math.abs(degrees) <= MAX_ARC_DEGREES) return degrees;
  return values.document.fail(path, `is ${briefNumber(degrees)}; give degrees between −360 and 360, or draw a circle.`);
}

function readFilletRadius(values: CaseValues, path: Path, written: Scalar): number {
  const radius = values.number(path, written);
  return radius >= 0 ? radius : values.document.fail(path, `is ${briefNumber(radius)}; give a radius, or 0 for none.`);
}
