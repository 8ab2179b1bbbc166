import type { Refinement } from '../../accuracy/orders/expected-order.js';
import type { Mesh } from '../../core/mesh/mesh.js';
import type { CellKind } from '../../core/mesh/reference-cell.js';
import type { MeshFile } from '../../meshing/gmsh/read.js';

/** The meshes of a case. `kind` is the cell that a basis needs, or undefined if it takes any. */
export interface Domain {
  readonly path?: string;
  readonly file?: MeshFile;
  /** Of what may not be meant, whatever the level. */
  readonly warnings: readonly string[];
  readonly refinement: Refinement;
  /** The same for all meshes of one domain. */
  readonly key: string;
  mesh(level: number, kind?: CellKind): Mesh;
  /** The fewest cells that give the domain. */
  coarsest(): Mesh;
  /** How many cells that mesh would have, without building it. For a geometry it is an estimate. */
  count(level: number, kind?: CellKind): Record<CellKind, number>;
}
