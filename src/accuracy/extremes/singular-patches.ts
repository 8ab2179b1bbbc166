import { sumOf } from '../../base/arrays.js';
import { cornerPoints, type Mesh } from '../../core/mesh/mesh.js';
import { distanceBetween, type Point } from '../../core/mesh/point.js';
import { extentOf } from '../../meshing/queries/sizes.js';
import { vertexFinder } from '../../meshing/refinement/insert.js';
import type { Certified } from '../certificate/certified.js';
import { UNIT_MODE } from '../certificate/triangle.js';
import { CAUTION } from '../intervals/figure.js';
import type { CellError } from './maximum.js';
import type { LocalError } from './pointwise-errors.js';

export interface Patches {
  /** Some layers of cells round each point. */
  readonly cells: ReadonlySet<number>;
  /** The next layer. */
  readonly rims: ReadonlySet<number>;
  /** How far the load on a patch can raise u above its values on the rim. */
  readonly bump: CellError;
}

/** A patch has up to this many layers, and at least two, within this share of the domain's size from its point. */
const MAX_LAYERS = 4;
const MAX_RADIUS = 1 / 16;

/**
 * At a singular point of a Dirichlet side, and at a point source of the other sign, the discrete solution overshoots
 * however small the cells are. The true one does not: by the maximum principle on a patch, it passes its values on the
 * rim only through the load. A point gets no patch if the mesh is not graded toward it, or if the local errors there
 * are smaller than the rise that the load could cause.
 */
export function singularPatches(certified: Certified, points: readonly Point[], localError: LocalError): Patches {
  const { mesh } = certified.setting;
  const vertexAt = vertexFinder(mesh);
  const cells = new Set<number>();
  const rims = new Set<number>();
  let bump = { error: 0, cell: 0 };
  for (const point of points) {
    const layers = layersAround(mesh, vertexAt(point), MAX_LAYERS + 1);
    const isNear = (cell: number): boolean =>
      cornerPoints(mesh, cell).every((corner) => distanceBetween(corner, point) < MAX_RADIUS * extentOf(mesh));
    const firstFar = layers.findIndex((layer) => layer.length === 0 || !layer.every(isNear));
    const count = firstFar < 0 ? MAX_LAYERS : Math.min(MAX_LAYERS, firstFar);
    if (count < 2) continue;
    const patch = layers.slice(0, count).flat();
    const error = CAUTION * sumOf(patch, (cell) => loadOver(certified, cell));
    if (patch.every((cell) => localError(cell) < error)) continue;
    for (const cell of patch) cells.add(cell);
    for (const cell of layers[count]) rims.add(cell);
    if (error >= bump.error) bump = { error, cell: patch[0] };
  }
  return { cells, rims, bump };
}

/** The load on a cell and its sides, apart from a point source, over its stiffness. */
function loadOver({ certificate, certifier }: Certified, cell: number): number {
  const { net, hiddenNet, sides } = certificate.accounts[cell];
  const { hasPointSource, mostStiffness } = certifier.cells[cell];
  const onSides = sumOf(sides, ({ modes, hidden }) => Math.abs(modes[0]) + hidden);
  return ((hasPointSource ? 0 : UNIT_MODE * (net + hiddenNet)) + onSides) / mostStiffness;
}

/** The cells that touch a vertex, those that touch these, and so on. */
function layersAround({ corners }: Mesh, vertex: number, count: number): number[][] {
  const vertices = new Set(vertex < 0 ? [] : [vertex]);
  const reached = new Set<number>();
  const layers: number[][] = [];
  while (layers.length < count) {
    const layer = new Set<number>();
    corners.forEach((corner, facet) => vertices.has(corner) && !reached.has(facet >> 2) && layer.add(facet >> 2));
    for (const cell of layer) {
      reached.add(cell);
      for (let k = 0; k < 3; k++) vertices.add(corners[4 * cell + k]);
    }
    layers.push([...layer]);
  }
  return layers;
}
