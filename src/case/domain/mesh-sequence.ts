import type { Refinement } from '../../accuracy/orders/expected-order.js';
import type { Mesh } from '../../core/mesh/mesh.js';
import type { CellKind } from '../../core/mesh/reference-cell.js';
import type { MeshFile } from '../../meshing/gmsh/read.js';

/**
 * The domain of a case, as the sequence of meshes that a study solves on. Refinement level 0 is the case's own mesh,
 * and each further level halves h. A built-in shape, a Gmsh file and a geometry each give one.
 */
export interface Domain {
  /** The path of the Gmsh file, if the domain comes from one. */
  readonly path?: string;
  /** The contents of that file. */
  readonly file?: MeshFile;
  /** Warnings about the domain, which hold at every refinement level. */
  readonly warnings: readonly string[];
  /** How the cells change from level to level, which bears on the order of convergence to expect. */
  readonly refinement: Refinement;
  /** Identifies the region of the plane. Cases that mesh the same region in different ways have the same key. */
  readonly key: string;
  /** The mesh at a refinement level. `kind` is the cell that the basis needs, or undefined if it takes any. */
  mesh(level: number, kind?: CellKind): Mesh;
  /**
   * A mesh of the domain with as few cells as can be, whatever size of cells the case asks for. It is not `mesh(0)`,
   * which has the case's own size and is usually finer. For a Gmsh file it is the file's mesh.
   */
  coarsest(): Mesh;
  /** How many cells of each kind `mesh` would give, found without building it. For a geometry it may be an estimate. */
  count(level: number, kind?: CellKind): Record<CellKind, number>;
}
