import { twiceArea } from '../../backends/kernels/portable/corners.js';
import { sumOf } from '../../base/arrays.js';
import { edgesOf } from '../../core/mesh/edges.js';
import type { Mesh } from '../../core/mesh/mesh.js';
import { Enclosure } from '../../formula/ranges/enclosure.js';
import { distanceFrom, SINGULAR, STEEP, SWITCHED } from '../../formula/ranges/ranges.js';
import { CellPatches } from '../../meshing/queries/patches.js';
import { extentOf } from '../../meshing/queries/sizes.js';
import { bisect } from '../../meshing/refinement/bisect.js';
import { materialFormulas } from '../../poisson/problem/coefficients.js';
import { sideFormulas } from '../../poisson/problem/problem.js';
import { rangesOver, surveyCell } from '../certificate/survey.js';
import type { Outline } from '../singularities/outline.js';

export interface DataLimits {
  /** The share of a datum's integral that one cell may hide. */
  readonly tolerance: number;
  /** On the first mesh, unbounded data is followed a little too, since intervals may only overestimate it. */
  readonly isFirst: boolean;
  isFinal(cell: number, mesh: Mesh): boolean;
  fits(mesh: Mesh): boolean;
}

/** Rounds of halving for steep data, and for unbounded data. */
const STEEP_ROUNDS = 40;
const UNBOUNDED_ROUNDS = 2;
/** A switch that no rule follows is chased at a few points. In more cells than this it is a curve, and the errors decide. */
const MAX_SWITCHED = 200;

/** Halves the cells in which data could hide from quadrature, which intervals show with no solve. */
export function withDataResolved(outline: Outline, given: Mesh, limits: DataLimits): Mesh {
  return resolvedInCells(outline, resolvedOnSides(outline, given, limits), limits);
}

/** Undefined if there are no such cells, or too many. */
function quartered(mesh: Mesh, steep: readonly { cell: number }[], fits: DataLimits['fits']): Mesh | undefined {
  const next =
    steep.length > 0
      ? bisect(
          mesh,
          [],
          steep.map(({ cell }) => cell),
        )
      : undefined;
  return next && fits(next) ? next : undefined;
}

function resolvedInCells(outline: Outline, given: Mesh, { tolerance, isFirst, isFinal, fits }: DataLimits): Mesh {
  let mesh = given;
  const { list, ofCell } = outline.materialsOn(mesh);
  if (list.flatMap(materialFormulas).every(({ kind }) => kind === 'number')) return mesh;
  let suspects = Array.from(ofCell, (material, cell) => ({ cell, material: list[material] }));
  // Of each datum, the least that its integral is known to be.
  const known = new Float64Array(5);
  const extent = extentOf(mesh) ** 2;
  for (let round = 0; round < STEEP_ROUNDS && suspects.length > 0; round++) {
    const current = mesh;
    const patches = new CellPatches(mesh);
    const surveyed = suspects.map((suspect) => {
      const [a, b, c] = current.corners.subarray(4 * suspect.cell);
      return {
        ...suspect,
        area: twiceArea(current.points, a, b, c),
        survey: surveyCell(suspect.material, patches, suspect.cell),
      };
    });
    known.forEach(
      (least, k) =>
        (known[k] = Math.max(
          least,
          sumOf(surveyed, ({ area, survey }) => area * distanceFrom(survey.ranges[k], 0)),
        )),
    );
    const flagged = surveyed.filter(({ cell, area, survey: { ranges, causes, hiddenDiffusion } }) => {
      if (isFinal(cell, current)) return false;
      if (causes & SINGULAR) return isFirst && round < UNBOUNDED_ROUNDS;
      return (
        hiddenDiffusion * area > tolerance * extent ||
        [3, 4].some((k) => area * ranges[k].hidden > tolerance * known[k])
      );
    });
    const smooth = flagged.filter(({ survey }) => !(survey.causes & SWITCHED));
    const steep = flagged.length - smooth.length > MAX_SWITCHED ? smooth : flagged;
    const next = quartered(mesh, steep, fits);
    if (!next) break;
    const materialOf = new Map(steep.map(({ cell, material }) => [cell, material]));
    suspects = [...(next.parents ?? [])].flatMap((parent, cell) => {
      const material = materialOf.get(parent);
      return material ? { cell, material } : [];
    });
    mesh = next;
  }
  return mesh;
}

function resolvedOnSides(outline: Outline, given: Mesh, { tolerance, isFinal, fits }: DataLimits): Mesh {
  let mesh = given;
  const { problem } = outline;
  outline.setting.boundary.parts.forEach(({ condition }, k) => {
    const formulas = sideFormulas(condition, problem.material, problem).slice(
      0,
      condition.kind === 'dirichlet' ? 1 : 4,
    );
    const enclosure = new Enclosure(formulas);
    for (let round = 0; round < STEEP_ROUNDS && formulas.some(({ kind }) => kind === 'apply'); round++) {
      const current = mesh;
      const patches = new CellPatches(mesh);
      const { firstFacet } = edgesOf(mesh);
      const sides = outline.edgesOfCondition(k, mesh).map((edge) => {
        const facet = firstFacet[edge];
        return { cell: facet >> 2, ranges: rangesOver(enclosure, patches.parts(facet >> 2, facet & 3), () => true) };
      });
      const sizes = formulas.map((_, m) =>
        sides.reduce((most, { ranges }) => Math.max(most, distanceFrom(ranges[m], 0)), 0),
      );
      const steep = sides.filter(
        ({ cell, ranges }) =>
          !isFinal(cell, current) &&
          ranges.some(({ causes, hidden }, m) => causes === STEEP && hidden > tolerance * sizes[m]),
      );
      const next = quartered(mesh, steep, fits);
      if (!next) break;
      mesh = next;
    }
  });
  return mesh;
}
