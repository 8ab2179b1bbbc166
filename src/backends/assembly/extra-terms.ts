import { memoize } from '../../base/cache.js';
import { flags } from '../../base/memory.js';
import { cellOfFacet } from '../../core/mesh/mesh.js';
import type { FacetTerms } from '../forms/facet-terms.js';
import type { PointLoad } from '../forms/point-loads.js';

/**
 * The integrals that a cell has besides the one over itself: those over its facets (its sides), and those at points
 * inside it.
 */
export interface CellExtras {
  readonly facets: readonly FacetTerms[];
  readonly points: readonly PointLoad[];
}

/**
 * What nearly every cell has. Such a cell is called plain; only plain cells share their loads with their translates, or
 * are integrated in compiled batches.
 */
export const NO_EXTRAS: CellExtras = { facets: [], points: [] };

/** Looks up the integrals over facets and at points by their cells. */
export class ExtraTerms {
  /** For each cell, 1 if it has any, and 0 if it is plain. */
  readonly hasExtras: Uint8Array;
  private readonly byCell = new Map<number, { facets: FacetTerms[]; points: PointLoad[] }>();

  constructor(cellCount: number, facetTerms: readonly FacetTerms[], pointLoads: readonly PointLoad[]) {
    // This looks a cell up in `byCell`, and adds it there with empty lists if it is new.
    const extrasOf = memoize(() => ({ facets: [], points: [] }), this.byCell);
    for (const terms of facetTerms) extrasOf(cellOfFacet(terms.facet)).facets.push(terms);
    for (const point of pointLoads) extrasOf(point.cell).points.push(point);
    this.hasExtras = flags(cellCount);
    for (const cell of this.byCell.keys()) this.hasExtras[cell] = 1;
  }

  of(cell: number): CellExtras {
    return this.hasExtras[cell] ? (this.byCell.get(cell) ?? NO_EXTRAS) : NO_EXTRAS;
  }

  /** Moves the plain cells of a list to its start, and gives that part of it. */
  keepPlainCells(cells: Int32Array): Int32Array {
    if (this.byCell.size === 0) return cells;
    let count = 0;
    for (let k = 0; k < cells.length; k++) if (!this.hasExtras[cells[k]]) cells[count++] = cells[k];
    return cells.subarray(0, count);
  }
}
