import { groupBy, largestMagnitude, sumOf } from '../base/arrays.js';
import { cached, perObject } from '../base/cache.js';
import { flags, integers } from '../base/memory.js';
import { DERIVATIVES, isSameSlot, slotOf } from '../bases/dofs.js';
import { elementFor, type Basis, type Element } from '../bases/element.js';
import { constantValue } from '../formula/tree.js';
import type { Materials } from '../poisson/problem/materials.js';
import type { Material } from '../poisson/problem/problem.js';
import type { Setting } from '../poisson/problem/setting.js';
import { edgesOf } from './mesh/edges.js';
import { blockAt, blocksOf, cellCount, vertexCount, type Block, type Mesh } from './mesh/mesh.js';
import { extrapolate } from './mesh/progressions.js';

/** Like cells with their element. Blocks of one mesh may have different elements, if those agree on common edges. */
export interface SpaceBlock extends Block {
  readonly element: Element;
}

/** The dofs of elements on a mesh. It knows nothing of boundary conditions; see `Constraints`. */
export interface ElementSpace {
  readonly mesh: Mesh;
  readonly blocks: readonly SpaceBlock[];
  readonly dofs: number;
  /** The dofs below this number belong to vertices and edges, and the others to single cells. */
  readonly skeleton: number;
  /** Function i of a cell belongs to the dof `cellDofs[cellStart[cell] + i]`. */
  readonly cellStart: Int32Array;
  readonly cellDofs: Int32Array;
  /** The coefficients of the function 1; see `Element.unity`. */
  readonly unity: Uint8Array;
}

export function createSpace(mesh: Mesh, basis: Basis): ElementSpace {
  return spaceOn(
    mesh,
    blocksOf(mesh).map(({ kind, first, end }) => ({ kind, first, end, element: elementFor(basis, kind) })),
  );
}

/** The same for a problem. Functions that solve the equation take the K of their cell, where that is constant. */
export function spaceFor({ mesh, materials: { list, ofCell } }: Setting, basis: Basis): ElementSpace {
  if (basis.elements.every(({ fitting }) => !fitting?.solving)) return createSpace(mesh, basis);
  const keys = list.map(({ diffusion }) => {
    const [xx = NaN, xy = NaN, yy = NaN] = diffusion.entries.map(constantValue);
    return Number.isNaN(xx + xy + yy) || (xy === 0 && xx === yy) ? '' : String([1, xy / xx, yy / xx]);
  });
  const blocks = blocksOf(mesh).flatMap(({ kind, first, end }) => {
    const runs: SpaceBlock[] = [];
    for (let from = first, to = first; from < end; from = to) {
      while (to < end && keys[ofCell[to]] === keys[ofCell[from]]) to++;
      runs.push({ kind, first: from, end: to, element: withDiffusion(elementFor(basis, kind))(keys[ofCell[from]]) });
    }
    return runs;
  });
  return spaceOn(mesh, blocks);
}

const withDiffusion = perObject((element: Element) =>
  cached((key: string) => (key && element.fitting?.solving?.({ diffusion: key.split(',').map(Number) })) || element),
);

/** Dofs are numbered as the cells reach them, which keeps neighbours close in memory. */
export function spaceOn(mesh: Mesh, blocks: readonly SpaceBlock[]): ElementSpace {
  const numbering = new Numbering(mesh, blocks);
  const { first, lag } = repeatingRows(mesh, blocks);
  const searched = blocks
    .filter((block) => block.first < first)
    .map((block) => ({ ...block, end: Math.min(first, block.end) }));
  const { cellStart, cellDofs } = numbering;
  const { element } = blocks[0];
  const repeated = cellCount(mesh) - first;
  const period = lag * element.size;
  const found = searched.reduce((count, block) => numbering.numberSkeleton(block, count), 0);
  // Each further row has as many new dofs as the last one had.
  const inRow =
    repeated && found - 1 - largestMagnitude(cellDofs.subarray(cellStart[first - 2 * lag], cellStart[first - lag]));
  const skeleton = found + (repeated && (inRow * repeated) / lag);
  const dofs =
    searched.reduce((count, block) => numbering.numberInterior(block, count), skeleton) +
    repeated * (element.size - element.skeleton.length);
  extrapolate(cellDofs, cellStart[first], cellDofs.length, period);
  extrapolate(cellStart, first + 1, cellStart.length, lag);
  const space = { mesh, blocks, dofs, skeleton, cellStart, cellDofs, unity: flags(dofs).fill(1) };
  for (const block of blocks) if (block.element.unity.includes(0)) copyUnity(space, block);
  return space;
}

/** The cell of a grid from which each row is numbered as the one before it, and the cells in such a row. */
function repeatingRows(mesh: Mesh, blocks: readonly SpaceBlock[]): { first: number; lag: number } {
  const { grid } = mesh;
  if (!grid || blocks.some(({ element }) => element !== blocks[0].element)) return { first: cellCount(mesh), lag: 0 };
  const { widths, pieces } = grid;
  const width = widths[widths.length - 1];
  // The first row of a width may have dofs below it, and the second is the first to meet only the usual ones. Two more give the step.
  const rows = Math.max(0, widths.length - widths.indexOf(width) - 4);
  return { first: cellCount(mesh) - rows * width * pieces.length, lag: width * pieces.length };
}

export function dofsOfCell({ cellDofs, cellStart }: ElementSpace, cell: number): Int32Array {
  return cellDofs.subarray(cellStart[cell], cellStart[cell + 1]);
}

export function elementAt({ blocks }: ElementSpace, cell: number): Element {
  return blockAt(blocks, cell).element;
}

export function elementsOf({ blocks }: ElementSpace): Element[] {
  return [...new Set(blocks.map(({ element }) => element))];
}

function copyUnity({ cellStart, cellDofs, unity }: ElementSpace, { first, end, element }: SpaceBlock): void {
  for (let k = cellStart[first]; k < cellStart[end];) {
    for (let i = 0; i < element.size; i++) unity[cellDofs[k++]] = element.unity[i];
  }
}

/**
 * Each vertex has a slot for each derivative, and each edge one for every functional that it can have, seen
 * from either end. Two cells share a dof where their functionals fall in one slot.
 */
class Numbering {
  readonly cellStart: Int32Array;
  readonly cellDofs: Int32Array;
  /** One more than the dof in each slot. */
  private readonly slots: Int32Array;
  private readonly perVertex: number;
  private readonly onEdges: ReturnType<typeof slotOf>[] = [];
  /** For each skeleton dof of an element: its facet, and its slot at the vertex and −1, or on the edge from either end. */
  private readonly placesOf = cached(({ skeleton }: Element) =>
    Int32Array.from(
      skeleton.flatMap((dof) =>
        dof.entity === 'vertex'
          ? [dof.facet, DERIVATIVES.findIndex((each) => each === dof.derivative), -1]
          : [dof.facet, ...[false, true].map((way) => this.placeOnEdge(slotOf(dof, way)))],
      ),
    ),
  );

  constructor(
    private readonly mesh: Mesh,
    blocks: readonly SpaceBlock[],
  ) {
    const elements = [...new Set(blocks.map(({ element }) => element))];
    const places = elements.flatMap((element) => [...this.placesOf(element)]);
    this.perVertex = 1 + Math.max(-1, ...places.filter((_, k) => k % 3 === 1 && places[k + 1] < 0));
    this.slots = new Int32Array(this.perVertex * vertexCount(mesh) + this.onEdges.length * edgesOf(mesh).count);
    this.cellStart = integers(cellCount(mesh) + 1);
    this.cellDofs = integers(sumOf(blocks, ({ first, end, element }) => (end - first) * element.size));
  }

  /** Both take the number of dofs so far, and give the new one. */
  numberSkeleton({ first, end, element }: SpaceBlock, before: number): number {
    const { mesh, slots, perVertex, cellStart, cellDofs } = this;
    const { ofFacet, firstFacet } = edgesOf(mesh).below(end);
    const { corners } = mesh;
    const places = this.placesOf(element);
    const perEdge = this.onEdges.length;
    const firstOnEdges = perVertex * vertexCount(mesh);
    let count = before;
    for (let cell = first, start = cellStart[first]; cell < end; cellStart[++cell] = start += element.size) {
      for (let k = 0, i = start; k < places.length; k += 3) {
        const facet = 4 * cell + places[k];
        let slot = places[k + 1];
        if (places[k + 2] < 0) slot += perVertex * corners[facet];
        else {
          const edge = ofFacet[facet];
          if (perEdge > 1 && firstFacet[edge] !== facet) slot = places[k + 2];
          slot += firstOnEdges + perEdge * edge;
        }
        cellDofs[i++] = (slots[slot] ||= ++count) - 1;
      }
    }
    return count;
  }

  private placeOnEdge(slot: ReturnType<typeof slotOf>): number {
    const known = this.onEdges.findIndex((other) => isSameSlot(slot, other));
    return known >= 0 ? known : this.onEdges.push(slot) - 1;
  }

  numberInterior({ first, end, element: { size, skeleton } }: SpaceBlock, before: number): number {
    const { cellStart, cellDofs } = this;
    let count = before;
    for (let cell = first; cell < end && size > skeleton.length; cell++) {
      for (let i = skeleton.length; i < size; i++) cellDofs[cellStart[cell] + i] = count++;
    }
    return count;
  }
}

/** The runs of cells that have each element and material. */
export function runsByKind(
  { blocks }: ElementSpace,
  { list, ofCell }: Materials,
): Map<{ element: Element; material: Material }, Block[]> {
  const kindFor = cached((element: Element) => cached((material: Material) => ({ element, material })));
  const runs: SpaceBlock[] = [];
  for (const block of blocks) {
    for (let first = block.first, end; first < block.end; first = end) {
      for (end = list.length > 1 ? first : block.end; end < block.end && ofCell[end] === ofCell[first];) end++;
      runs.push({ ...block, first, end });
    }
  }
  return groupBy(runs, ({ element, first }) => kindFor(element)(list[ofCell[first]]));
}
