import { memoize } from '../base/cache.js';
import { flags } from '../base/memory.js';
import { ElementSpace as MappedElementSpace } from '../core/element-space.js';
import type { ElementValues } from '../core/element-values.js';
import { FacetRule, type MappedRule } from '../core/mapped-rule.js';
import { edgesOf } from '../core/mesh/edges.js';
import { CellMap } from '../core/mesh/mapping.js';
import { blockAt, cellOfFacet, sideOfFacet, type Block, type Mesh } from '../core/mesh/mesh.js';
import { packPoints } from '../core/mesh/point.js';
import { CENTRE } from '../core/mesh/reference-cell.js';
import type { DofMap, ElementBlock } from '../core/numbering.js';
import { numberDofsOnGrid } from '../meshing/grid/grid-dofs.js';
import { isValueOrMean } from './dofs.js';
import type { Element } from './element.js';
import { SplineGrid } from './splines/grid.js';
import { traceFinderOf, type TraceFinder } from './traces.js';
import { valuesInCell, valuesOnFacet } from './values.js';

/** Consecutive cells that have the same element of a basis. */
export type SpaceBlock = ElementBlock<Element>;

/** A dof of a cell that is a value or a mean on one of its sides. */
export interface DofOnFacet {
  /** Its index among the dofs of the cell. */
  readonly i: number;
  /** The fraction along the side at which it lies. It is undefined for a dof that belongs to neither end. */
  readonly t?: number;
}

/**
 * The space that a basis spans on a mesh. Unlike the core's plain one, it also serves elements whose functions depend
 * on the cell, and it knows how to write the constant function and what its dofs decide on the boundary.
 */
export class BasisSpace extends MappedElementSpace<Element> {
  /**
   * The coefficients of the function 1: 1 for a dof that is a value or a mean, and 0 for any other. They are all 0 for
   * an element that cannot write that function so.
   */
  readonly unity: Uint8Array;
  /** What the user should be told of how the space was made, such as functions that were left out. */
  readonly warnings: string[] = [];
  /** It is set if the first dofs are the coefficients of splines on this grid. */
  readonly splineGrid?: SplineGrid;

  constructor(mesh: Mesh, blocks: readonly SpaceBlock[], dofMap?: DofMap) {
    super(mesh, blocks, dofMap);
    this.unity = flags(this.dofs).fill(1);
    for (const block of blocks) if (block.element.unity.includes(0)) this.copyUnity(block);
  }

  /** Makes a function that gives the trace functionals of a facet, on which a condition is to constrain u. */
  traceFinder(): TraceFinder {
    return traceFinderOf(this);
  }

  /** The values and means on a facet, its ends included. Without dofs at vertices, none belongs to an end. */
  dofsOnFacet(facet: number): DofOnFacet[] {
    const { onSide, skeleton } = this.resolutionOn(cellOfFacet(facet));
    const valueDofs = onSide[sideOfFacet(facet)].filter(({ i }) => isValueOrMean(skeleton[i]));
    return skeleton.every(({ entity }) => entity === 'edge') ? valueDofs.map(({ i }) => ({ i })) : valueDofs;
  }

  /** x and y of each dof: its node, the middle of the edge or cell of a moment, or the centre of a bubble's cell. */
  dofPoints(): Float64Array {
    const points = new Float64Array(2 * this.dofs);
    const mapOf = memoize(
      ({ cell, dofs }: Element) =>
        new CellMap(this.mesh, cell, packPoints(dofs.map(({ point }) => point ?? CENTRE[cell]))),
    );
    for (const { first, end, element } of this.blocks) {
      const map = mapOf(element);
      for (let cell = first; cell < end; cell++) {
        map.reinit(cell);
        for (let i = 0; i < element.size; i++) {
          const dof = this.cellDofs[this.cellStart[cell] + i];
          points[2 * dof] = map.points[2 * i];
          points[2 * dof + 1] = map.points[2 * i + 1];
        }
      }
    }
    return points;
  }

  protected override valuesFor(element: Element, rule: MappedRule): ElementValues {
    return rule instanceof FacetRule ? valuesOnFacet(element, rule) : valuesInCell(element, rule);
  }

  private copyUnity({ first, end, element }: SpaceBlock): void {
    const { cellStart, cellDofs, unity } = this;
    for (let cell = first; cell < end; cell++) {
      for (let i = 0; i < element.size; i++) unity[cellDofs[cellStart[cell] + i]] = element.unity[i];
    }
  }
}

/** Divides some blocks into runs of consecutive cells that have the same element. `elementOn` is asked in order. */
export function splitBlocks<B extends Block>(
  blocks: readonly B[],
  elementOn: (cell: number, block: B) => Element,
): SpaceBlock[] {
  const runs: (SpaceBlock & { end: number })[] = [];
  for (const block of blocks) {
    for (let cell = block.first; cell < block.end; cell++) {
      const element = elementOn(cell, block);
      const run = runs[runs.length - 1];
      if (cell > block.first && run.element === element) run.end++;
      else runs.push({ kind: block.kind, first: cell, end: cell + 1, element });
    }
  }
  return runs;
}

/** The space of some blocks of cells, each of which has an element of its own. */
export function spaceOn(mesh: Mesh, blocks: readonly SpaceBlock[]): BasisSpace {
  // A regular grid has a quicker way to the same numbering. On other meshes it gives undefined, and the core numbers.
  return new BasisSpace(mesh, blocks, numberDofsOnGrid(mesh, blocks));
}

export function elementAt({ blocks }: BasisSpace, cell: number): Element {
  return blockAt(blocks, cell).element;
}

/** The distinct elements of a space. */
export function elementsOf({ blocks }: BasisSpace): Element[] {
  return [...new Set(blocks.map(({ element }) => element))];
}

/** The dofs on an edge, its ends included, that are values or means. */
export function valueDofsOn(space: BasisSpace, edge: number): number[] {
  const facet = edgesOf(space.mesh).firstFacet[edge];
  const dofs = space.dofsOn(cellOfFacet(facet));
  return space.dofsOnFacet(facet).map(({ i }) => dofs[i]);
}
