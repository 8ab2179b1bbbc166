import { memoize, memoizePerObject } from '../base/cache.js';
import { ElementValues } from './element-values.js';
import { tabulate, type ReferenceElement } from './element.js';
import type { MappedRule } from './mapped-rule.js';
import { blockAt, type Mesh } from './mesh/mesh.js';
import { numberDofs, type DofMap, type ElementBlock } from './numbering.js';
import type { CellValues, Space } from './space.js';

/**
 * The usual finite-element space: on each cell, the functions of a reference element, mapped. A block is a run of
 * consecutive cells with one element. Different blocks may have different elements, if those agree on their common
 * edges.
 */
export class ElementSpace<E extends ReferenceElement = ReferenceElement> implements Space, DofMap {
  readonly dofs: number;
  /** The dofs below this number belong to vertices and edges. The others are interior to a cell. */
  readonly skeleton: number;
  /** Function i of a cell belongs to the dof `cellDofs[cellStart[cell] + i]`. */
  readonly cellStart: Int32Array;
  readonly cellDofs: Int32Array;
  private readonly tabulated = memoizePerObject((rule: MappedRule) =>
    memoize((element: E) => this.valuesFor(element, rule)),
  );

  constructor(
    readonly mesh: Mesh,
    readonly blocks: readonly ElementBlock<E>[],
    dofMap: DofMap = numberDofs(mesh, blocks),
  ) {
    this.dofs = dofMap.dofs;
    this.skeleton = dofMap.skeleton;
    this.cellStart = dofMap.cellStart;
    this.cellDofs = dofMap.cellDofs;
  }

  /** The element of a cell, which also tells quadrature the degree of the functions and where they are smooth. */
  resolutionOn(cell: number): E {
    return blockAt(this.blocks, cell).element;
  }

  dofsOn(cell: number): Int32Array {
    return this.cellDofs.subarray(this.cellStart[cell], this.cellStart[cell + 1]);
  }

  /** The shape functions of a cell at the points of a rule. The next call may overwrite the result. */
  values(cell: number, rule: MappedRule): CellValues {
    const values = this.tabulated(rule)(this.resolutionOn(cell));
    values.reinit(cell);
    return values;
  }

  /** Tabulates an element at the points of a rule. It is called once for each such pair. */
  protected valuesFor(element: E, rule: MappedRule): ElementValues {
    return new ElementValues(element.size, rule, tabulate(element, rule.reference.points));
  }
}
