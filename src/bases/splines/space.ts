// The space of tensor-product B-splines on a grid. In a grid of equal rectangles, the cells far from any break all have
// the same functions, and so get a mapped element, for which the back ends have their fast paths. The functions of any
// other cell are evaluated from its own knots.

import { sumOf, times } from '../../base/arrays.js';
import { getOrCompute, memoize } from '../../base/cache.js';
import { integers } from '../../base/memory.js';
import { blocksOf, cellCount, endOfFacet, type Mesh } from '../../core/mesh/mesh.js';
import type { DofMap } from '../../core/numbering.js';
import { NO_SHAPES, type Shapes } from '../../meshing/queries/congruence.js';
import type { Basis, CellFunctions, Spline } from '../element.js';
import { BasisSpace, splitBlocks, type DofOnFacet, type SpaceBlock } from '../space.js';
import type { TraceFinder, TraceFunctional } from '../traces.js';
import { SplineAxis, uniformKnots } from './axis.js';
import { functionIndices, productTabulator, uniformSplineElement } from './element.js';
import { SplineGrid, type Kinks } from './grid.js';

/** `kinks` are where the splines are merely continuous, beside the lines of an L-shape's notch. */
export function splineSpace(mesh: Mesh, { name }: Basis, spline: Spline, kinks?: Kinks): BasisSpace {
  const grid = new SplineGrid(mesh, name, spline, kinks);
  const uniform = uniformSplineElement(spline);
  // Intervals with the same pattern have the same functions. Pattern 0 is that of the uniform element.
  const [patternsInX, patternsInY] = grid.axes.map((axis) => knotPatterns(axis, uniformKnots(spline)));
  const patternOf = (cell: number): number =>
    patternsInX[grid.intervalOf(cell, 0)] + (patternsInX.length + 1) * patternsInY[grid.intervalOf(cell, 1)];
  const onCells: CellFunctions = {
    shapesOn: () => (mesh.grid ? shapesByKey(patternOf) : NO_SHAPES),
    tabulator(_, points) {
      const [alongX, alongY] = grid.axes;
      const tabulateProducts = productTabulator(spline.degree, points);
      const table = new Float64Array((3 * uniform.size * points.length) / 2);
      const [knotsInX, knotsInY] = times(2, () => new Float64Array(2 * spline.degree));
      return (cell) => {
        tabulateProducts(
          alongX.knotsAround(grid.intervalOf(cell, 0), knotsInX),
          alongY.knotsAround(grid.intervalOf(cell, 1), knotsInY),
          table,
        );
        return table;
      };
    },
  };
  const general = { ...uniform, onCells };
  const blocks = splitBlocks(blocksOf(mesh), (cell) => (patternOf(cell) === 0 ? uniform : general));
  return new SplineSpace(mesh, blocks, grid);
}

/** For each interval, a number that is the same for those with the same knots round them, and 0 for these knots. */
function knotPatterns(axis: SplineAxis, knotsOfZero: Float64Array): Int32Array {
  const numbers = new Map([[String(knotsOfZero), 0]]);
  return axis.firstFunction.map((_, interval) =>
    getOrCompute(numbers, String(axis.knotsAround(interval)), () => numbers.size),
  );
}

function shapesByKey(keyOf: (cell: number) => number): Shapes {
  const shapes = new Map<number, number>();
  const nextShape = (): number => shapes.size;
  return { shapeOf: (cell) => getOrCompute(shapes, keyOf(cell), nextShape) };
}

/** No dof is condensed, since with a high continuity none lies inside a cell. */
function numberSplines(grid: SplineGrid, cells: number): DofMap {
  const [alongX, alongY] = grid.axes;
  const indices = Int32Array.from(functionIndices(alongX.degree).flat());
  const size = indices.length / 2;
  const cellStart = integers(cells + 1);
  const cellDofs = integers(cells * size);
  for (let cell = 0; cell < cells; cell++) {
    const column = alongX.firstFunction[grid.intervalOf(cell, 0)];
    const row = alongY.firstFunction[grid.intervalOf(cell, 1)];
    cellStart[cell + 1] = (cell + 1) * size;
    for (let k = 0; k < size; k++) {
      cellDofs[cell * size + k] = grid.dofRowStart[row + indices[2 * k + 1]] + column + indices[2 * k];
    }
  }
  return { dofs: grid.dofs, skeleton: grid.dofs, cellStart, cellDofs };
}

class SplineSpace extends BasisSpace {
  constructor(
    mesh: Mesh,
    blocks: readonly SpaceBlock[],
    override readonly splineGrid: SplineGrid,
  ) {
    super(mesh, blocks, numberSplines(splineGrid, cellCount(mesh)));
  }

  /** Data is interpolated at the Greville points, between the two breaks on either side of the facet. */
  override traceFinder(): TraceFinder {
    const { mesh, splineGrid: grid } = this;
    const functionalsOf = grid.axes.map((_, axis) =>
      memoize((line: number) => memoize((k: number) => this.functionalOf(axis, line, k))),
    );
    return (facet, fromOtherEnd) => {
      const { axis, interval, line, isBackward } = this.splineGrid.placeOf(facet);
      if (!grid.breaksAt(facet)) throw new Error('splines can be constrained only where they break.');
      const along = grid.axes[axis];
      const knots = along.knotsAround(interval);
      return times(along.degree + 1, (local): TraceFunctional => {
        // Two periodic sides have the same functions if those have the same Greville points.
        const t = sumOf(knots.subarray(local, local + along.degree), Number) / along.degree;
        const { terms, points, factors, ends } = functionalsOf[axis](line)(along.firstFunction[interval] + local);
        const slot = { kind: 'control point', t: isBackward === fromOtherEnd ? t : 1 - t };
        const isNearerToEnd = t > 1 / 2 !== isBackward;
        const vertex = isNearerToEnd ? endOfFacet(mesh, facet) : mesh.corners[facet];
        return { slot, order: 0, isValueOrMean: true, vertex, terms, points, factors, ends };
      });
    };
  }

  /** The coefficient of function k along an axis, on a line of the other axis at which the splines break. */
  private functionalOf(
    axis: number,
    line: number,
    k: number,
  ): Pick<TraceFunctional, 'terms' | 'points' | 'factors' | 'ends'> {
    const { axes, dofRowStart } = this.splineGrid;
    const along = axes[axis];
    const across = axes[1 - axis];
    const fixedIndex = across.functionAtBreak(line);
    const dofOf = (index: number): number =>
      axis === 0 ? dofRowStart[fixedIndex] + index : dofRowStart[index] + fixedIndex;
    const { indices, factors } = along.interpolationOf(k);
    const points = new Float64Array(2 * indices.length).fill(across.lines[line]);
    for (let q = 0; q < indices.length; q++) points[2 * q + axis] = along.coordinateOf(along.greville[indices[q]]);
    const ends = indices.length > 1 ? [dofOf(indices[0]), dofOf(indices[indices.length - 1])] : undefined;
    return { terms: [[dofOf(k), 1]], points, factors, ends };
  }

  /** A function belongs to an end of the facet only if the splines break there, and it is the one that is 1 there. */
  override dofsOnFacet(facet: number): DofOnFacet[] {
    const { axis, interval, isBackward } = this.splineGrid.placeOf(facet);
    const breaksAt = (t: number): boolean => this.splineGrid.axes[axis].isBreak(interval + (isBackward ? 1 - t : t));
    return super.dofsOnFacet(facet).map(({ i, t }) => ((t === 0 || t === 1) && breaksAt(t) ? { i, t } : { i }));
  }

  /** The Greville point of each function. */
  override dofPoints(): Float64Array {
    const { axes, dofRowStart } = this.splineGrid;
    const [xs, ys] = axes.map((axis) => axis.greville.map((site) => axis.coordinateOf(site)));
    const points = new Float64Array(2 * this.dofs);
    ys.forEach((y, row) => {
      for (let dof = dofRowStart[row]; dof < dofRowStart[row + 1]; dof++) {
        points.set([xs[dof - dofRowStart[row]], y], 2 * dof);
      }
    });
    return points;
  }
}
