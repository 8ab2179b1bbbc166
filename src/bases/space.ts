import { flags } from '../base/memory.js';
import { ElementSpace as MappedElementSpace } from '../core/element-space.js';
import type { ElementValues } from '../core/element-values.js';
import { FacetRule, type MappedRule } from '../core/mapped-rule.js';
import { blockAt, blocksOf, type Mesh } from '../core/mesh/mesh.js';
import type { DofMap, ElementBlock } from '../core/numbering.js';
import { numberDofsOnGrid } from '../meshing/grid/grid-dofs.js';
import { elementFor, type Basis, type Element } from './element.js';
import { valuesInCell, valuesOnFacet } from './values.js';

/** Consecutive cells that have the same element of a basis. */
export type SpaceBlock = ElementBlock<Element>;

/**
 * The space that a basis spans on a mesh. Unlike the core's plain one, it also serves elements whose functions depend
 * on the cell, and it knows how to write the constant function.
 */
export class BasisSpace extends MappedElementSpace<Element> {
  /**
   * The coefficients of the function 1: 1 for a dof that is a value or a mean, and 0 for any other. They are all 0 for
   * an element that cannot write that function so.
   */
  readonly unity: Uint8Array;

  constructor(mesh: Mesh, blocks: readonly SpaceBlock[], dofMap?: DofMap) {
    super(mesh, blocks, dofMap);
    this.unity = flags(this.dofs).fill(1);
    for (const block of blocks) if (block.element.unity.includes(0)) this.copyUnity(block);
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

/** The space of a basis on a mesh. */
export function createSpace(mesh: Mesh, basis: Basis): BasisSpace {
  return spaceOn(
    mesh,
    blocksOf(mesh).map(({ kind, first, end }) => ({ kind, first, end, element: elementFor(basis, kind) })),
  );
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
