// Chooses what the picture of a basis shows: a first panel that explains the basis, and the functions to plot.

import { sumOf, times } from '../../../base/arrays.js';
import { briefNumber, pointText } from '../../../base/text.js';
import { withWrittenFunctions } from '../../../bases/building/as-written.js';
import { functionsUpToSymmetry } from '../../../bases/building/symmetry.js';
import { functionLabel, isNodal } from '../../../bases/dofs.js';
import { functionalsOf, type Basis, type Element, type Enrichment, type Spline } from '../../../bases/element.js';
import { pointsOnSide, valuesAt, valuesByFunction } from '../../../bases/functions/sampling.js';
import { elementOnCell } from '../../../bases/on-cells.js';
import { evaluateBSplines, uniformKnots, widestSupport } from '../../../bases/splines/axis.js';
import { functionIndices } from '../../../bases/splines/element.js';
import { singleCell } from '../../../core/mesh/mesh.js';
import { addScaledVector, packPoints, type Point } from '../../../core/mesh/point.js';
import { CORNERS, lattice } from '../../../core/mesh/reference-cell.js';
import { lineRule } from '../../../core/quadrature.js';
import { valuesOf } from '../../../formula/formula.js';
import { pointInCell } from '../../../meshing/queries/cell-points.js';
import { Markup, pathThrough, tag, type Content } from '../../svg/markup.js';
import { dofSymbol } from './dof-symbols.js';
import { headingOf, outlineOf, PANEL_SIZE, pixelOf, referencePatch, type Patch, type PlottedFunction } from './plot.js';

export interface Subject {
  readonly firstPanel: Content;
  readonly functions: readonly PlottedFunction[];
}

/** The trapezoid on which an unmapped quadrilateral is drawn. */
const TRAPEZOID: readonly Point[] = [
  [0, 0],
  [1, 0],
  [0.75, 1],
  [0.25, 1],
];
/** A spline is drawn through so many points on each interval. */
const POINTS_ON_INTERVAL = 32;

/** `indices` are those of the element's functions to plot. By default it is one of each kind, and any enrichments. */
export function subjectOf({ spline, enrichments = [] }: Basis, element: Element, indices?: readonly number[]): Subject {
  const { firstPanel, functions } = spline ? splineSubject(spline, indices) : elementSubject(element, indices);
  return { firstPanel, functions: indices ? functions : [...functions, ...enrichments.flatMap(enrichmentPlots)] };
}

function elementSubject(solvedElement: Element, indices?: readonly number[]): Subject {
  const isOnTrapezoid = solvedElement.onCells !== undefined && solvedElement.cell === 'quad';
  const trapezoid = singleCell(TRAPEZOID);
  // To lessen round-off, a solve may use another basis of the same space. The picture shows the one that was defined.
  const element = withWrittenFunctions(isOnTrapezoid ? elementOnCell(solvedElement, trapezoid) : solvedElement);
  const patch: Patch = isOnTrapezoid
    ? { kind: 'quad', place: (point) => pointInCell(trapezoid, 0, point) }
    : referencePatch(element.cell);
  const functionals = functionalsOf(element);
  const symbols = (highlighted?: number): Markup[] =>
    functionals.map((dof, i) => dofSymbol(dof, element.cell, (point) => pixelOf(patch, point), i === highlighted));

  // The panels ask for the same points, so the table of all functions is made once.
  let table: Float64Array[] | undefined;
  // The symmetries of the square say nothing of the trapezoid.
  const oneOfEachKind = isOnTrapezoid ? times(element.size, (i) => i) : functionsUpToSymmetry(element);
  const functions = (indices ?? oneOfEachKind).map((i): PlottedFunction => ({
    // The functions that have a node come first. The rest are bubbles, which belong to the interior of the cell.
    heading: i < functionals.length ? functionLabel(functionals[i]) : `bubble ${i - functionals.length + 1}`,
    patch,
    valuesAt(points) {
      table ??= valuesByFunction(element, points);
      return [...table[i]];
    },
    isNodal: isNodal(element.dofs[i]),
    zeroSides: [...CORNERS[element.cell].keys()].filter((side) => vanishesOnSide(element, i, side)),
    marks: symbols(i),
  }));
  const noun = functionals.every(isNodal) ? 'nodes' : 'dofs';
  const heading = `${functionals.length} ${noun}${isOnTrapezoid ? ', on a trapezoid' : ''}`;
  const outline = tag('path', { d: outlineOf(patch), fill: '#f4f4f4', stroke: '#888' });
  return { firstPanel: [headingOf(heading), outline, symbols()], functions };
}

/** Whether function i is zero at degree + 1 Gauss points of a side, which for a polynomial means on all of it. */
function vanishesOnSide(element: Element, i: number, side: number): boolean {
  const points = pointsOnSide(element.cell, side, lineRule(element.degree + 1));
  return valuesAt(element, points).every((values) => Math.abs(values[i]) <= element.tolerance);
}

/** Each spline is drawn on a square of cells that holds its whole support. */
function splineSubject(spline: Spline, indices?: readonly number[]): Subject {
  const { degree, continuity } = spline;
  // So many functions start at each line, and all others are their translates.
  const multiplicity = degree - continuity;
  const width = widestSupport(spline);
  const knots = uniformKnots(spline);
  const onInterval = new Float64Array(2 * (degree + 1));
  /** The function that is number k of those which start at 0, at a distance from there in intervals. */
  const bSpline = (k: number, distance: number): number => {
    const interval = Math.floor(distance);
    const index = continuity + 1 + k - multiplicity * interval;
    evaluateBSplines(knots, distance - interval, onInterval);
    return index >= 0 && index <= degree ? onInterval[2 * index] : 0;
  };
  const kindOfIndex = (index: number): number => (index + multiplicity * (degree + 1) - continuity - 1) % multiplicity;
  // Mirroring takes the function of one index on an interval to that of the opposite index.
  const kinds = times(multiplicity, (k) => k).filter((k) => k <= kindOfIndex(degree - (continuity + 1 + k)));
  const pairs =
    indices?.map((i) => functionIndices(degree)[i].map(kindOfIndex)) ??
    kinds.flatMap((k) => kinds.filter((l) => l >= k).map((l) => [l, k]));

  const gridLines = times(width - 1, (line) => (2 * (line + 1)) / width - 1);
  const patch = { ...referencePatch('quad'), gridLines };
  const functions = pairs.map(([k, l]): PlottedFunction => ({
    heading: multiplicity > 1 ? `B${k + 1}(x)·B${l + 1}(y)` : 'B(x)·B(y), over its support',
    patch,
    valuesAt: (points) => points.map(([x, y]) => bSpline(k, (width * (x + 1)) / 2) * bSpline(l, (width * (y + 1)) / 2)),
  }));

  const distances = times(POINTS_ON_INTERVAL * width + 1, (q) => q / POINTS_ON_INTERVAL);
  const curve = (k: number, shift: number): string =>
    pathThrough(
      distances.map((distance) => [(PANEL_SIZE * distance) / width, PANEL_SIZE * (1 - bSpline(k, distance - shift))]),
    );
  const curvesAt = (shift: number): string => times(multiplicity, (k) => curve(k, shift)).join('');
  const knotLines = times(width + 1, (line) => `M${(PANEL_SIZE * line) / width} 0v${PANEL_SIZE}`);
  const firstPanel = [
    headingOf(`along x, on ${width} cells`),
    tag('path', { d: `${knotLines.join('')}M0 0h${PANEL_SIZE}`, fill: 'none', stroke: '#ddd' }),
    tag('path', { d: times(2 * width - 1, (k) => curvesAt(k - width + 1)).join(''), fill: 'none', stroke: '#999' }),
    tag('path', { d: curvesAt(0), fill: 'none', stroke: '#b2182b', 'stroke-width': 1.8 }),
  ];
  return { firstPanel, functions };
}

/**
 * The function f of an enrichment, on the square round its disc or else on [−1, 1]². A local one also gets
 * hat·(f − I f) for its centre, on four cells that make up that square.
 */
function enrichmentPlots(enrichment: Enrichment, k: number): PlottedFunction[] {
  const { formula, disc } = enrichment;
  const centre = disc?.centre ?? [0, 0];
  const reach = disc?.radius || 1;
  const f = (points: readonly Point[]): number[] => {
    const physical = points.map((point) => addScaledVector(centre, point, reach));
    // Outside its domain, which is not known here, a function may be undefined.
    return Array.from(valuesOf(formula, packPoints(physical)), (value) => (Number.isFinite(value) ? value : 0));
  };
  const patch = referencePatch('quad');
  const whole = { heading: `f${k + 1}, at ${pointText(...centre)} ± ${briefNumber(reach)}`, patch, valuesAt: f };
  if (!disc) return [whole];

  // These are the vertices of the four cells. Each has a hat that is 0 from a distance of 1 on.
  const vertices = lattice('quad', 2);
  const atVertices = f(vertices);
  const hatAt = ([x, y]: Point, [a, b]: Point): number =>
    Math.max(0, 1 - Math.abs(x - a)) * Math.max(0, 1 - Math.abs(y - b));
  const interpolant = (point: Point): number =>
    sumOf(vertices.keys(), (v) => atVertices[v] * hatAt(point, vertices[v]));
  const local: PlottedFunction = {
    heading: `hat·(f${k + 1} − I f${k + 1}), on four cells`,
    patch: { ...patch, gridLines: [0] },
    valuesAt: (points) => f(points).map((value, q) => hatAt(points[q], [0, 0]) * (value - interpolant(points[q]))),
  };
  return [whole, local];
}
