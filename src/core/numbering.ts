// The global numbering of the dofs of elements on a mesh.

import { sumOf } from '../base/arrays.js';
import { memoize } from '../base/cache.js';
import { integers } from '../base/memory.js';
import type { ReferenceElement, SharedDof } from './element.js';
import { edgesOf, type Edges } from './mesh/edges.js';
import { cellCount, vertexCount, type Block, type Mesh } from './mesh/mesh.js';
import { SAME_POINT } from './mesh/reference-cell.js';

/** Consecutive cells that have the same element. */
export interface ElementBlock<E extends ReferenceElement = ReferenceElement> extends Block {
  readonly element: E;
}

/** The table from the local dofs of each cell to the global ones. */
export interface DofMap {
  /** The number of dofs. */
  readonly dofs: number;
  /** The dofs below this number belong to vertices and edges, which make up the skeleton. The others are interior. */
  readonly skeleton: number;
  /** Function i of a cell belongs to the dof `cellDofs[cellStart[cell] + i]`. */
  readonly cellStart: Int32Array;
  readonly cellDofs: Int32Array;
}

/**
 * What the numbering needs to know of the edges: the edge of each facet, which is a side of a cell numbered 4·cell +
 * side, and the first facet of each edge, which gives the edge its direction.
 */
export type EdgeNumbers = Pick<Edges, 'count' | 'ofFacet' | 'firstFacet'>;

/** Numbers the dofs in the order in which the cells reach them, which keeps neighbours close in memory. */
export function numberDofs(mesh: Mesh, blocks: readonly ElementBlock[]): DofMap {
  const numbering = new DofNumbering(mesh, blocks, edgesOf(mesh));
  let skeleton = 0;
  for (const block of blocks) skeleton = numbering.numberShared(block, skeleton);
  let dofs = skeleton;
  for (const block of blocks) dofs = numbering.numberInterior(block, dofs);
  return { dofs, skeleton, cellStart: numbering.cellStart, cellDofs: numbering.cellDofs };
}

/** Where the shared dofs of one element go, with one entry in each array for each dof. */
interface SlotTable {
  /** The side of the cell on which the dof lies, or which starts at its vertex. */
  readonly sides: Int32Array;
  /** The slot on the vertex, or on an edge that runs the same way as the side. */
  readonly forward: Int32Array;
  /** The slot on an edge that runs the other way, or −1 for a dof of a vertex. */
  readonly backward: Int32Array;
}

/**
 * Every vertex and every edge has a row of slots, one for each dof that any of the elements could put there. The first
 * cell to reach a slot gives it a new number, and its neighbours find that number in it.
 */
export class DofNumbering {
  readonly cellStart: Int32Array;
  readonly cellDofs: Int32Array;
  /** The kind of dof, and its place, that each slot of a vertex and of an edge is for. */
  private readonly vertexSlots: Omit<SharedDof, 'side'>[] = [];
  private readonly edgeSlots: Omit<SharedDof, 'side'>[] = [];
  private readonly tableOf = memoize((element: ReferenceElement) => this.makeTable(element));
  /** The slots of all vertices, and then of all edges. Each holds its dof plus 1, or 0 while it is empty. */
  private readonly slots: Int32Array;

  constructor(
    private readonly mesh: Mesh,
    blocks: readonly ElementBlock[],
    private readonly edges: EdgeNumbers,
  ) {
    // Making the tables also fills `vertexSlots` and `edgeSlots`, whose lengths are needed next.
    for (const { element } of blocks) this.tableOf(element);
    this.slots = integers(this.vertexSlots.length * vertexCount(mesh) + this.edgeSlots.length * edges.count);
    this.cellStart = integers(cellCount(mesh) + 1);
    this.cellDofs = integers(sumOf(blocks, ({ first, end, element }) => (end - first) * element.size));
  }

  /**
   * Numbers the shared dofs of a block from `nextDof` on, and gives the next free number. Blocks must come in order.
   */
  numberShared({ first, end, element }: ElementBlock, nextDof: number): number {
    const { slots, cellStart, cellDofs } = this;
    const { corners } = this.mesh;
    const { ofFacet, firstFacet } = this.edges;
    const { sides, forward, backward } = this.tableOf(element);
    const perVertex = this.vertexSlots.length;
    const perEdge = this.edgeSlots.length;
    const firstEdgeSlot = perVertex * vertexCount(this.mesh);
    let count = nextDof;
    for (let cell = first; cell < end; cell++) {
      const start = cellStart[cell];
      cellStart[cell + 1] = start + element.size;
      for (let i = 0; i < sides.length; i++) {
        const facet = 4 * cell + sides[i];
        let slot: number;
        if (backward[i] < 0) {
          slot = perVertex * corners[facet] + forward[i];
        } else {
          const edge = ofFacet[facet];
          // With a single slot on each edge, the direction does not matter.
          const runsBackward = perEdge > 1 && firstFacet[edge] !== facet;
          slot = firstEdgeSlot + perEdge * edge + (runsBackward ? backward[i] : forward[i]);
        }
        if (slots[slot] === 0) slots[slot] = ++count;
        cellDofs[start + i] = slots[slot] - 1;
      }
    }
    return count;
  }

  /** Numbers the interior dofs of a block from `nextDof` on, and gives the next free number. */
  numberInterior({ first, end, element: { size, sharedDofs } }: ElementBlock, nextDof: number): number {
    if (size === sharedDofs.length) return nextDof;
    const { cellStart, cellDofs } = this;
    let count = nextDof;
    for (let cell = first; cell < end; cell++) {
      for (let i = sharedDofs.length; i < size; i++) cellDofs[cellStart[cell] + i] = count++;
    }
    return count;
  }

  /** A dof lies the fraction t along its side, and t = 0 is a vertex. The neighbour sees the same place at 1 − t. */
  private makeTable({ sharedDofs }: ReferenceElement): SlotTable {
    const { vertexSlots, edgeSlots } = this;
    return {
      sides: Int32Array.from(sharedDofs, ({ side }) => side),
      forward: Int32Array.from(sharedDofs, ({ kind, t }) => findOrAddSlot(t === 0 ? vertexSlots : edgeSlots, kind, t)),
      backward: Int32Array.from(sharedDofs, ({ kind, t }) => (t === 0 ? -1 : findOrAddSlot(edgeSlots, kind, 1 - t))),
    };
  }
}

function findOrAddSlot(slots: Omit<SharedDof, 'side'>[], kind: string, t: number): number {
  const index = slots.findIndex((slot) => slot.kind === kind && Math.abs(slot.t - t) < SAME_POINT);
  if (index >= 0) return index;
  slots.push({ kind, t });
  return slots.length - 1;
}
