import { elementFor, type Basis, type Element } from '../basis/element.js';
import { layoutOf, SAME_POINT } from '../basis/layout.js';
import { perKind, type CellKind } from '../mesh/cell.js';
import { edgesOf, type Edges } from '../mesh/edges.js';
import { cellCount, countByKind, forEachStretch, vertexCount, type Mesh } from '../mesh/mesh.js';

/**
 * The numbering of a basis on a mesh. Coefficients run: the free ones on the rims of cells, which are the unknowns
 * of the linear system; the rim ones that Dirichlet data fixes; then each cell's inner ones.
 */
export interface Space {
  readonly mesh: Mesh;
  readonly element: (kind: CellKind) => Element;
  readonly free: number;
  /** Free and fixed together. */
  readonly shared: number;
  readonly dofs: number;
  /** The length of a vector of coefficients; on a mixed mesh it has gaps. */
  readonly length: number;
  /** Function i on the rim of a cell is coefficient `rimDofs[cell·rimStride + i]`; unused places hold −1. */
  readonly rimDofs: Int32Array;
  readonly rimStride: number;
  /** A cell's inner coefficients begin at `shared + cell·innerStride`. */
  readonly innerStride: number;
  /** The cells that have a fixed coefficient. */
  readonly fixedCells: readonly number[];
}

const UNNUMBERED = 0;
const FIXED = 2 ** 31 - 1;

export function createSpace(mesh: Mesh, basis: Basis, fixedEdges: readonly number[]): Space {
  const counts = countByKind(mesh);
  const elements = basis.elements.filter(({ cell }) => counts[cell] > 0);
  const rimSize = (element: Element): number => layoutOf(element).rim.length;
  const rimStride = Math.max(...elements.map(rimSize));
  const innerStride = Math.max(...elements.map((element) => element.size - rimSize(element)));
  const { rimDofs, free, shared, fixedCells } = numberRim(mesh, elements, rimStride, fixedEdges);
  return {
    mesh,
    element: perKind((kind) => elementFor(basis, kind)),
    free,
    shared,
    dofs: elements.reduce((sum, element) => sum + counts[element.cell] * (element.size - rimSize(element)), shared),
    length: shared + cellCount(mesh) * innerStride,
    rimDofs,
    rimStride,
    innerStride,
    fixedCells,
  };
}

/** Copies a cell's coefficients, in the order of its element's functions. */
export function gather(space: Space, u: Float64Array, cell: number, rim: number, local: Float64Array): void {
  const { rimDofs, rimStride } = space;
  for (let i = 0; i < rim; i++) local[i] = u[rimDofs[cell * rimStride + i]];
  for (let i = rim, k = space.shared + cell * space.innerStride; i < local.length; i++) local[i] = u[k++];
}

/**
 * Gives each vertex a slot, and each edge one for every position along it at which a node can stand, seen from
 * either end. Two cells share a coefficient where their nodes fall in one slot. Slots are numbered as the cells
 * reach them, which keeps neighbours close in memory.
 */
function numberRim(
  mesh: Mesh,
  elements: Element[],
  stride: number,
  fixedEdges: readonly number[],
): Pick<Space, 'rimDofs' | 'free' | 'shared' | 'fixedCells'> {
  const edges = edgesOf(mesh);
  const positions = edgePositions(elements);
  const perEdge = positions.length;
  const vertices = vertexCount(mesh);
  // One more than a free coefficient's number, or minus that of a fixed one.
  const slots = new Int32Array(vertices + perEdge * edges.count);
  for (const edge of fixedEdges) {
    slots[edges.from(edge)] = slots[edges.to(edge)] = FIXED;
    slots.fill(FIXED, vertices + perEdge * edge, vertices + perEdge * (edge + 1));
  }
  const placesOf = perKind((kind) => {
    const rim = elements.flatMap((element) => (element.cell === kind ? layoutOf(element).rim : []));
    return {
      sides: Int32Array.from(rim, ({ side }) => side),
      ranks: Int32Array.from(rim, ({ t }) => positions.findIndex((position) => Math.abs(position - t) < SAME_POINT)),
    };
  });

  const rimDofs = new Int32Array(cellCount(mesh) * stride);
  if (elements.length > 1) rimDofs.fill(-1);
  const numbering: Numbering = { mesh, edges, slots, perEdge, rimDofs, stride, free: 0, fixed: 0, fixedCells: [] };
  forEachStretch(mesh, (first, end, kind) => numberCells(numbering, placesOf(kind), first, end));
  const { free, fixed, fixedCells } = numbering;
  for (const cell of fixedCells) {
    for (let k = cell * stride; k < (cell + 1) * stride; k++) if (rimDofs[k] < -1) rimDofs[k] = free - 2 - rimDofs[k];
  }
  return { rimDofs, free, shared: free + fixed, fixedCells };
}

interface Numbering {
  readonly mesh: Mesh;
  readonly edges: Edges;
  readonly slots: Int32Array;
  readonly perEdge: number;
  /** Until all are numbered, fixed coefficient k stands here as −2 − k. */
  readonly rimDofs: Int32Array;
  readonly stride: number;
  free: number;
  fixed: number;
  readonly fixedCells: number[];
}

function numberCells(
  numbering: Numbering,
  { sides, ranks }: Record<'sides' | 'ranks', Int32Array>,
  first: number,
  end: number,
): void {
  const { mesh, slots, perEdge, rimDofs, stride, fixedCells } = numbering;
  const { ofSide, firstSide } = numbering.edges;
  const { corners } = mesh;
  const vertices = vertexCount(mesh);
  let { free } = numbering;
  for (let cell = first; cell < end; cell++) {
    for (let i = 0; i < sides.length; i++) {
      const side = 4 * cell + sides[i];
      let slot = corners[side];
      if (ranks[i] >= 0) {
        const edge = ofSide[side];
        slot =
          vertices + perEdge * edge + (perEdge === 1 || firstSide[edge] === side ? ranks[i] : perEdge - 1 - ranks[i]);
      }
      let number = slots[slot];
      if (number === UNNUMBERED) number = slots[slot] = ++free;
      else if (number === FIXED) number = slots[slot] = -++numbering.fixed;
      if (number < 0 && fixedCells.at(-1) !== cell) fixedCells.push(cell);
      rimDofs[cell * stride + i] = number - 1;
    }
  }
  numbering.free = free;
}

function edgePositions(elements: Element[]): number[] {
  return elements
    .flatMap((element) => layoutOf(element).rim.flatMap(({ t }) => (t > 0 ? [t, 1 - t] : [])))
    .sort((a, b) => a - b)
    .filter((t, k, all) => k === 0 || t - all[k - 1] >= SAME_POINT);
}
