// Finds the interfaces of a problem: the inner edges of its mesh across which a coefficient may jump or have a kink.
//
// A facet is one side of one cell. An inner edge has two, and on the boundary the second is negative.

import { edgesOf } from '../../core/mesh/edges.js';
import { CellMap } from '../../core/mesh/mapping.js';
import { cellOfFacet, kindOf, sideOfFacet } from '../../core/mesh/mesh.js';
import { packPoints } from '../../core/mesh/point.js';
import { CORNERS, pointOnSide, perKind, pullInside } from '../../core/mesh/reference-cell.js';
import { compile, type Kernel } from '../../formula/compile.js';
import { branchIndicator, switchesIn } from '../../formula/switches.js';
import { materialFormulas } from '../../poisson/problem/coefficients.js';
import type { Material } from '../../poisson/problem/problem.js';
import type { Setting } from '../../poisson/problem/setting.js';

/** The formulas on each side of an edge are evaluated this share of a cell away from the edge's midpoint. */
const SAMPLE_INSET = 1e-6;

/**
 * The inner edges across which the material changes, or across which a switch in the material's formulas (such as
 * `x < 1` or `abs`) takes another branch.
 */
export function interfaceEdges({ problem, mesh, materials }: Setting): Set<number> {
  const interfaces = new Set<number>();
  const branchKernels = materials.list.map(branchKernelOf);
  if (materials.list.length === 1 && !branchKernels[0]) return interfaces;

  const midpointMapOf = perKind((kind) => {
    const midpoints = CORNERS[kind].map((_, side) => pointOnSide(kind, side, 1 / 2));
    return new CellMap(mesh, kind, packPoints(pullInside(CORNERS[kind], midpoints, SAMPLE_INSET)));
  });
  const branchBySide = new Float64Array(4);
  const branchBeside = (facet: number, kernel: Kernel): number => {
    const cell = cellOfFacet(facet);
    const map = midpointMapOf(kindOf(mesh, cell));
    map.reinit(cell);
    kernel(map.points, branchBySide);
    return branchBySide[sideOfFacet(facet)];
  };
  const isInterface = (facet: number, neighbourFacet: number): boolean => {
    const material = materials.ofCell[cellOfFacet(facet)];
    const neighbourMaterial = materials.ofCell[cellOfFacet(neighbourFacet)];
    // Material 0 is the default, and those of the regions follow. Any later one blends two materials whose border runs
    // inside the cell, so that the edge is not the interface.
    if (material !== neighbourMaterial) return Math.max(material, neighbourMaterial) <= problem.regions.length;
    const kernel = branchKernels[material];
    return kernel !== undefined && branchBeside(facet, kernel) !== branchBeside(neighbourFacet, kernel);
  };

  const { firstFacet, secondFacet, count } = edgesOf(mesh);
  for (let edge = 0; edge < count; edge++) {
    if (secondFacet[edge] >= 0 && isInterface(firstFacet[edge], secondFacet[edge])) interfaces.add(edge);
  }
  return interfaces;
}

/** A function that changes its value wherever a switch in a material's formulas does; undefined if they have none. */
function branchKernelOf(material: Material): Kernel | undefined {
  const branch = branchIndicator(switchesIn(materialFormulas(material)));
  return branch && compile([branch]);
}
