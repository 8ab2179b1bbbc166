// An enriched space: that of a base, with the functions that some enrichments add to it. Their dofs follow the shared
// dofs of the base, and come before its interior ones, which static condensation eliminates. A cell that has added
// functions gets an element of its own, with the quadrature that they need on it.

import { largestMagnitude, sumOf } from '../../base/arrays.js';
import { getOrCompute, memoize } from '../../base/cache.js';
import { atPlace, InputError } from '../../base/errors.js';
import { integers } from '../../base/memory.js';
import { briefNumber, integerText, pointText } from '../../base/text.js';
import { edgesOf, edgesOfSet } from '../../core/mesh/edges.js';
import { cellOfFacet, cornerCount, sideOfFacet, vertexPoint, type Mesh } from '../../core/mesh/mesh.js';
import { packPoints, type Point } from '../../core/mesh/point.js';
import { pointOnSide } from '../../core/mesh/reference-cell.js';
import type { DofMap } from '../../core/numbering.js';
import { lineRule, type Piece } from '../../core/quadrature.js';
import { valuesOf } from '../../formula/formula.js';
import { pointInCellText, pointOnFacet } from '../../meshing/queries/cell-points.js';
import { extentOf } from '../../meshing/queries/sizes.js';
import { sharedCountOf, type AddedFunction, type Element, type Enrichment } from '../element.js';
import { ACCEPTABLE_QUADRATURE_ERROR } from '../functions/resolution.js';
import { BasisSpace, splitBlocks, type DofOnFacet, type SpaceBlock } from '../space.js';
import { CellResolver, type CellResolution } from '../spaces/cell-resolution.js';
import { SplineGrid } from '../splines/grid.js';
import type { TraceFinder } from '../traces.js';
import { addedFunctionsTabulator, enrichedElement, GLOBAL } from './added-functions.js';
import { carrierOf, selectFunctions, type SelectedEnrichment } from './select-functions.js';
import { SwitchLines } from './switch-lines.js';

/** The lowest degree of quadrature for added functions, whose hats alone have the degree 1. */
const MIN_DEGREE = 2;
/** Where a function is flatter than this share of its height over the size of the domain, its errors matter little. */
const MIN_RELATIVE_GRADIENT = 1e-3;
/** A larger relative error in the integrals on a cell is that of a function with infinite energy, or nearly so. */
const MAX_QUADRATURE_ERROR = 0.1;
/** A function counts as 0 on a side below this share of its height. Round-off in a corner's place alone gives 1e-8. */
const MAX_ON_CONSTRAINED_SIDE = 1e-7;
/** It is looked at in so many Gauss points of each facet. */
const POINTS_ON_FACET = 7;

/** Throws an `InputError` for a function that the space cannot have. `name` is that of the basis. */
export function enrichedSpace(base: BasisSpace, name: string, enrichments: readonly Enrichment[]): BasisSpace {
  return atPlace(name, () => {
    const selections = selectFunctions(base, enrichments);
    const selected = selections.filter(({ count }) => count > 0);
    const builder = new ElementBuilder(base.mesh, selected);
    const blocks = splitBlocks(base.blocks, (cell, { element }) => builder.elementOn(cell, element));
    const space = new EnrichedSpace(base, blocks, name, selected);
    const dropped = selections.filter(({ count, spannedCount }) => count === 0 || spannedCount > 0).map(droppedText);
    const warnings = [...dropped, ...builder.quadratureWarnings()];
    space.warnings.push(...base.warnings, ...warnings.map((warning) => `${name}: ${warning}`));
    return space;
  });
}

function droppedText({ enrichment: { formula, text }, count, spannedCount }: SelectedEnrichment): string {
  const finding = `${formula.place}: on this mesh the base and the functions before it already span`;
  if (count === 0) {
    return `${finding} ${text}, to round-off, so it is left out; remove it, or use a function that they lack.`;
  }
  return (
    `${finding} ${integerText(spannedCount)} of its ${integerText(count + spannedCount)} functions, to round-off, so ` +
    'those are left out, which may lower the order; use a base of a lower degree, or a function with no radius.'
  );
}

/** Calls `visit` for each added function of a cell, in their order, with its number among all the added ones. */
function forEachAdded(
  mesh: Mesh,
  cell: number,
  selected: readonly SelectedEnrichment[],
  visit: (index: number, corner: number, number: number) => void,
): void {
  for (let index = 0; index < selected.length; index++) {
    const { enrichment, numbers } = selected[index];
    const end = enrichment.disc ? cornerCount(mesh, cell) : 0;
    for (let corner = enrichment.disc ? 0 : GLOBAL; corner < end; corner++) {
      const number = numbers[carrierOf(mesh, cell, corner)];
      if (number >= 0) visit(index, corner, number);
    }
  }
}

/** Finds the element of each cell. Cells with the same added functions and the same quadrature share one. */
class ElementBuilder {
  /** For each enrichment, the cell on which its integrals are least accurate. */
  private readonly worst: { cell: number; error: number }[];
  private readonly switchLines: SwitchLines[];
  /** The corners at which the current cell has a function of each enrichment, one bit for each from `GLOBAL` on. */
  private readonly masks: Uint8Array;
  private readonly variantsOf = memoize<Element, (pieces: readonly Piece[]) => Map<string, Element>>(() =>
    memoize(() => new Map()),
  );
  private readonly resolversOf = memoize(({ cell: kind, pieces }: Element) =>
    this.selected.map(({ enrichment, height }) => {
      const tabulator = addedFunctionsTabulator(kind, [{ enrichment, corner: GLOBAL }]);
      const minGradient = (MIN_RELATIVE_GRADIENT * height) / extentOf(this.mesh);
      const start = { cell: kind, pieces, degree: MIN_DEGREE };
      return new CellResolver(this.mesh, start, { size: 1, tabulator, minGradient, mayHaveLayers: true });
    }),
  );

  constructor(
    private readonly mesh: Mesh,
    private readonly selected: readonly SelectedEnrichment[],
  ) {
    this.worst = selected.map(() => ({ cell: 0, error: 0 }));
    this.switchLines = selected.map(({ enrichment, height }) => new SwitchLines(mesh, enrichment.formula, height));
    this.masks = new Uint8Array(selected.length);
  }

  elementOn(cell: number, base: Element): Element {
    const { masks } = this;
    for (let index = 0; index < masks.length; index++) masks[index] = 0;
    forEachAdded(this.mesh, cell, this.selected, this.markCorner);
    if (largestMagnitude(masks) === 0) return base;

    // Each enrichment refines the pieces that those before it needed.
    let { pieces } = base;
    let degree = MIN_DEGREE;
    for (let index = 0; index < masks.length; index++) {
      if (masks[index] === 0) continue;
      const resolution = atPlace(this.selected[index].enrichment.formula.place, () =>
        this.resolve(index, cell, base, pieces),
      );
      pieces = resolution.pieces;
      degree = Math.max(degree, resolution.degree);
    }
    // That degree serves f alone. Each further point integrates its product with two more degrees of a polynomial.
    const resolution = { cell: base.cell, pieces, degree: Math.max(base.degree, degree + Math.floor(base.degree / 2)) };
    return getOrCompute(this.variantsOf(base)(pieces), `${masks.join()} ${degree}`, () => {
      const functions: AddedFunction[] = [];
      forEachAdded(this.mesh, cell, this.selected, (index, corner) => {
        functions.push({ enrichment: this.selected[index].enrichment, corner });
      });
      return enrichedElement(base, functions, resolution);
    });
  }

  quadratureWarnings(): string[] {
    return this.worst.flatMap(({ cell, error }, index) => {
      if (error <= ACCEPTABLE_QUADRATURE_ERROR) return [];
      return (
        `${this.selected[index].enrichment.formula.place}: on the cell at ${pointInCellText(this.mesh, cell)}, its ` +
        `integrals are right only to about ${briefNumber(error, 1)}, since it is very singular or has a curved kink there. ` +
        'The figures may be no more accurate than that.'
      );
    });
  }

  private readonly markCorner = (index: number, corner: number): void => {
    this.masks[index] |= 1 << (corner - GLOBAL);
  };

  private resolve(index: number, cell: number, base: Element, pieces: readonly Piece[]): CellResolution {
    const switchLines = this.switchLines[index];
    const resolver = this.resolversOf(base)[index];
    const changesBranch = switchLines.check(cell);
    const resolveCut = (): CellResolution => resolver.resolve(cell, switchLines.cutPieces(cell, pieces));
    let resolution = changesBranch && switchLines.hasKinks ? resolveCut() : resolver.resolve(cell, pieces);
    // An angle changes its sign along a whole line, but has its cut on only half of that.
    if (changesBranch && !switchLines.hasKinks && resolution.error > ACCEPTABLE_QUADRATURE_ERROR) {
      resolution = resolveCut();
    }
    const { error } = resolution;
    if (error > this.worst[index].error) this.worst[index] = { cell, error };
    if (error <= MAX_QUADRATURE_ERROR) return resolution;
    throw new InputError(
      `its energy on the cell at ${pointInCellText(this.mesh, cell)} does not settle. It is infinite, as that of ` +
        'log(r) is, or the function is too rough to integrate; use one whose gradient is square-integrable.',
    );
  }
}

function numberEnriched(
  base: BasisSpace,
  blocks: readonly SpaceBlock[],
  selected: readonly SelectedEnrichment[],
): DofMap {
  const added = sumOf(selected, ({ count }) => count);
  const cellStart = integers(base.cellStart.length);
  const cellDofs = integers(sumOf(blocks, ({ first, end, element }) => (end - first) * element.size));
  let next = 0;
  const appendAdded = (_index: number, _corner: number, number: number): void => {
    cellDofs[next++] = base.skeleton + number;
  };
  for (const { first, end, element } of base.blocks) {
    const shared = sharedCountOf(element);
    for (let cell = first; cell < end; cell++) {
      const start = base.cellStart[cell];
      for (let i = 0; i < shared; i++) cellDofs[next++] = base.cellDofs[start + i];
      forEachAdded(base.mesh, cell, selected, appendAdded);
      for (let i = shared; i < element.size; i++) cellDofs[next++] = base.cellDofs[start + i] + added;
      cellStart[cell + 1] = next;
    }
  }
  return { dofs: base.dofs + added, skeleton: base.skeleton + added, cellStart, cellDofs };
}

class EnrichedSpace extends BasisSpace {
  override readonly splineGrid?: SplineGrid;

  constructor(
    private readonly base: BasisSpace,
    blocks: readonly SpaceBlock[],
    private readonly name: string,
    private readonly selected: readonly SelectedEnrichment[],
  ) {
    super(base.mesh, blocks, numberEnriched(base, blocks, selected));
    this.splineGrid = base.splineGrid;
  }

  /** The traces are those of the base. So an added function must be 0 on any facet whose trace is constrained. */
  override traceFinder(): TraceFinder {
    const { mesh, selected } = this;
    const baseTracesOn = this.base.traceFinder();
    const fractions = lineRule(POINTS_ON_FACET).points;
    const tabulatorOf = memoize((key: string) => {
      const [cornerTotal, side, index, corner] = key.split(',').map(Number);
      const kind = cornerTotal === 3 ? 'triangle' : 'quad';
      const points = packPoints(Array.from(fractions, (t) => pointOnSide(kind, side, t)));
      return addedFunctionsTabulator(kind, [{ enrichment: selected[index].enrichment, corner }])(mesh, points);
    });
    return (facet, fromOtherEnd) => {
      const cell = cellOfFacet(facet);
      forEachAdded(mesh, cell, selected, (index, corner) => {
        const table = tabulatorOf(String([cornerCount(mesh, cell), sideOfFacet(facet), index, corner]))(cell);
        const sizes = fractions.map((_, q) => Math.abs(table[3 * q]));
        const largest = Math.max(...sizes);
        if (largest <= MAX_ON_CONSTRAINED_SIDE * selected[index].height) return;
        const point = pointOnFacet(mesh, facet, fractions[Math.max(0, sizes.indexOf(largest))]);
        const side = mesh.facetSets.find((set) => edgesOfSet(mesh, set).includes(edgesOf(mesh).edgeOf(facet)))?.name;
        throw notVanishingError(selected[index].enrichment, point, side).atPlace(this.name);
      });
      return baseTracesOn(facet, fromOtherEnd);
    };
  }

  override dofsOnFacet(facet: number): DofOnFacet[] {
    return this.base.dofsOnFacet(facet);
  }

  /** An added function lies at its vertex. One of the whole domain has no place, and gets NaN. */
  override dofPoints(): Float64Array {
    const { base, mesh } = this;
    const ofBase = base.dofPoints();
    const points = new Float64Array(2 * this.dofs).fill(NaN);
    points.set(ofBase.subarray(0, 2 * base.skeleton));
    points.set(ofBase.subarray(2 * base.skeleton), 2 * this.skeleton);
    for (const { numbers } of this.selected.filter(({ enrichment }) => enrichment.disc)) {
      numbers.forEach((number, vertex) => {
        if (number >= 0) points.set(vertexPoint(mesh, vertex), 2 * (base.skeleton + number));
      });
    }
    return points;
  }
}

function notVanishingError({ formula, disc }: Enrichment, point: Point, side?: string): InputError {
  const place = pointText(...point) + (side === undefined ? '' : ` on "${side}"`);
  const [value] = valuesOf(formula, packPoints([point]));
  const remedy = disc
    ? 'lower the radius so that it does not reach that side, or use a function that is 0 there'
    : 'multiply it by a function that is 0 there, or give it "at" and a "radius"';
  return new InputError(
    `${formula.place}: the function is ${briefNumber(value, 3)} at ${place}, but it must vanish on a side ` +
      `with a Dirichlet, periodic or floating condition; ${remedy}.`,
  );
}
