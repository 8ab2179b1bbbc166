import type { Element } from '../../bases/element.js';
import type { ElementSpace } from '../../core/space.js';
import type { NaturalFacet } from '../../poisson/conditions/natural.js';
import type { PointLoad } from '../../poisson/conditions/point-loads.js';
import type { Workspace } from '../kernels/workspace.js';
import type { CellMatrices } from './cell-matrices.js';

/** The equations for u − level, cell by cell. With static condensation, each cell's interior dofs are eliminated. */
export interface CellSystem {
  readonly space: ElementSpace;
  /** For the large arrays of its solve. */
  readonly workspace: Workspace;
  /** The dofs that are left: those of the skeleton, or all. */
  readonly size: number;
  readonly level: number;
  readonly natural: readonly NaturalFacet[];
  /** By cell. */
  readonly points: ReadonlyMap<number, readonly PointLoad[]>;
  readonly matrices: CellMatrices;
  /** The condensed load on the dofs that are left; on the others, their start for back-substitution. */
  readonly load: Float64Array;
  /** ∫c·Nᵢ dx and ∫α·Nᵢ ds, which add up to a(1, Nᵢ). Undefined where there is no such term. */
  absorption?: Float64Array;
  transfer?: Float64Array;
  /** ∫f and ∫|f|; ∫g on the boundary. */
  readonly totals: { source: number; sourceSize: number; inflow: number };
  /** The energy of the interior solutions with the skeleton held at 0, which the condensed matrices do not see. */
  interiorEnergy: number;
}

/** How many of an element's dofs are left in a system. */
export function keptDofs({ space, size }: CellSystem, element: Element): number {
  return size === space.dofs ? element.size : element.skeleton.length;
}
