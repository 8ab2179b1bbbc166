import QuickLRU from 'quick-lru';
import { getOrCompute } from '../../base/cache.js';
import { LIMITS } from '../../base/limits.js';
import { timePhase } from '../../base/phases.js';
import { briefNumber, integerText, pointText } from '../../base/text.js';
import { cellCount, type Mesh } from '../../core/mesh/mesh.js';
import type { Point } from '../../core/mesh/point.js';
import { defaultCellSize, estimateCells, meshDrawing } from '../../meshing/delaunay/mesher.js';
import { boxOf, nearestOn, pointAt } from '../../meshing/geometry/curve.js';
import { draw } from '../../meshing/geometry/draw.js';
import type { Drawing } from '../../meshing/geometry/drawing.js';
import { refuseShape, type DrawnShape } from '../../meshing/geometry/drawn-shape.js';
import { refineUniformly, withCellKind } from '../../meshing/refinement/refine.js';
import { NEGATIVE_RADIUS, revolvedMeshOf } from '../../poisson/problem/axis.js';
import { assignConditions, type BoundaryPart } from '../../poisson/problem/boundary.js';
import { matchSides, periodicParts, withMatchingSides } from '../../poisson/problem/periodic.js';
import type { Condition, Problem } from '../../poisson/problem/problem.js';
import { readProblem } from '../problem/read-problem.js';
import type { ShapeData } from '../schema.js';
import type { CaseValues } from '../values.js';
import { withNeededNames } from './cut-names.js';
import type { Domain } from './mesh-sequence.js';
import { readShapes } from './read-geometry.js';
import { nameUses, warningsAbout, type NameUse } from './used-names.js';

// The domain of a case that draws it from shapes. The shapes are laid over each other into a drawing, and the drawing
// is triangulated when a mesh is first needed. Its borders are the curves that the mesh follows. Each further
// refinement level cuts every cell into four.

/** What the boundary conditions of a case demand of its mesh. */
interface MeshDemands {
  /** All the conditions if any is periodic, and otherwise none. Periodic sides need matching vertices. */
  readonly conditionsToMatch: readonly Condition[];
  /** Whether formulas must be able to tell the two faces of a slit apart by their coordinates. */
  readonly separatesSlitFaces: boolean;
}

/** A geometry as it has been read from a case. */
interface Geometry extends MeshDemands {
  /** The key of its `Domain`, which identifies the region of the plane whatever its mesh. */
  readonly key: string;
  readonly shapes: readonly DrawnShape[];
  /** The size of the cells at refinement level 0, if the case gives one. */
  readonly h?: number;
  /** The names of boundaries that the case uses. */
  readonly uses: readonly NameUse[];
}

/** The latest domains. The jobs of a sweep come basis by basis, so a few drawings are in use at a time. */
const recentDomains = new QuickLRU<string, Domain>({ maxSize: 4 });

/** The domain for the `entries` of a case's section "geometry". */
export function geometryDomain(values: CaseValues, entries: readonly ShapeData[]): Domain {
  const { mesh = {}, axisymmetric, boundary = {} } = values.document.value;
  const shapes = readShapes(values, entries);
  const h = mesh.h === undefined ? undefined : values.positive(['mesh', 'h'], mesh.h);
  const demands = readMeshDemands(values, shapes);
  const sidesToMatch = demands.conditionsToMatch.map(({ name, where, partner }) => [name, where, partner]);
  const key = JSON.stringify([shapes, axisymmetric, demands.separatesSlitFaces, sidesToMatch]);
  const uses = nameUses(values);
  const cacheKey = `${key} ${h} ${mesh.cell} ${JSON.stringify([uses, boundary])}`;
  return getOrCompute(recentDomains, cacheKey, () => buildDomain(values, { ...demands, key, shapes, h, uses }));
}

function readMeshDemands(values: CaseValues, shapes: readonly DrawnShape[]): MeshDemands {
  const { boundary = {} } = values.document.value;
  const isPeriodic = Object.values(boundary).some((entry) => typeof entry === 'object' && entry.periodic !== undefined);
  const hasSlit = shapes.some(({ role }) => role === 'slit');
  if (!isPeriodic && !hasSlit) return { conditionsToMatch: [], separatesSlitFaces: false };
  const problem = readProblem(values);
  return { conditionsToMatch: isPeriodic ? problem.conditions : [], separatesSlitFaces: mayJumpAcrossSlit(problem) };
}

/**
 * Whether the exact solution or any boundary data could differ on the two faces of a slit, as a polar angle does. To be
 * safe, any formula that is more than a constant or a coordinate counts.
 */
function mayJumpAcrossSlit({ exact, conditions }: Problem): boolean {
  const formulas = [exact, ...conditions.flatMap(({ value, alpha }) => [value, alpha])];
  return formulas.some((formula) => typeof formula === 'object' && formula.expression.kind === 'apply');
}

function buildDomain(values: CaseValues, geometry: Geometry): Domain {
  const { document } = values;
  const { key, shapes, h, uses } = geometry;
  const { axisymmetric } = document.value;
  const defaultKind = document.value.mesh?.cell ?? 'triangle';
  const triangulate = (drawing: Drawing, size: number): Mesh =>
    timePhase('mesh', () => document.atPlace(['geometry'], () => meshWithDemands(drawing, size, geometry)));

  const firstDrawing = draw(shapes);
  if (axisymmetric) checkRadiiAreNotNegative(firstDrawing);
  const cellSize = h ?? defaultCellSize(firstDrawing);
  const estimatedCells = estimateCells(firstDrawing, cellSize);
  if (!(estimatedCells <= LIMITS.geometryCells)) {
    document.fail(
      h === undefined ? ['geometry'] : ['mesh', 'h'],
      `the mesh would have about ${integerText(estimatedCells)} cells, over the limit of ` +
        `${integerText(LIMITS.geometryCells)}; give a larger h.`,
    );
  }
  // A condition may rely on the default name of a rectangle's side beyond the point where a hole cuts that side. Such
  // names are restored until `assignConditions` no longer throws.
  const drawing = withNeededNames(firstDrawing, uses, (trialDrawing) => {
    const mesh = triangulate(trialDrawing, cellSize);
    assignConditions(readProblem(values).conditions, axisymmetric ? revolvedMeshOf(mesh) : mesh);
  });

  let levelZeroMesh: Mesh | undefined;
  let coarsestMesh: Mesh | undefined;
  return {
    key,
    refinement: {},
    warnings: [...drawing.warnings, ...warningsAbout(uses, drawing.nameWarnings)],
    coarsest() {
      // With no size for any shape and no limit on h, only the geometry decides the size of the cells.
      const unsizedShapes = shapes.map((shape) => ({ ...shape, size: undefined }));
      coarsestMesh ??= triangulate({ ...drawing, shapes: unsizedShapes }, Infinity);
      return coarsestMesh;
    },
    mesh(level, kind = defaultKind) {
      levelZeroMesh ??= triangulate(drawing, cellSize);
      return refineUniformly(withCellKind(levelZeroMesh, kind), level);
    },
    count(level, kind = defaultKind) {
      const triangles = (levelZeroMesh ? cellCount(levelZeroMesh) : estimatedCells) * 4 ** level;
      // Quadrilaterals are made by cutting each triangle into three.
      return kind === 'quad' ? { triangle: 0, quad: 3 * triangles } : { triangle: triangles, quad: 0 };
    },
  };
}

/** Triangulates a drawing with cells of about a size, so that each pair of periodic sides has matching vertices. */
function meshWithDemands(drawing: Drawing, size: number, { conditionsToMatch, separatesSlitFaces }: MeshDemands): Mesh {
  const periodicPartsOf = (mesh: Mesh): BoundaryPart[] => periodicParts(conditionsToMatch, mesh);
  const missingVertices = (mesh: Mesh): Point[] =>
    matchSides(periodicPartsOf(mesh), mesh).missing.map(({ point }) => point);
  const mesh = meshDrawing(drawing, size, {
    missingPointsOf: conditionsToMatch.length > 0 ? missingVertices : undefined,
    opensSlits: separatesSlitFaces,
  });
  return withMatchingSides(mesh, periodicPartsOf);
}

/**
 * In an axisymmetric case x is the radius, so no border may lie left of the axis by more than the drawing's tolerance.
 */
function checkRadiiAreNotNegative(drawing: Drawing): void {
  for (const { curve, faces } of drawing.borders) {
    const { left, bottom, top } = boxOf([curve]);
    if (left >= -drawing.tolerance) continue;
    const leftmostPoint = pointAt(curve, nearestOn(curve, [left, (bottom + top) / 2]).t);
    // `faces` has the indices of the solid shapes on the two sides of the border, or −1 for none. The message blames
    // the later shape.
    const shape = drawing.shapes[Math.max(...faces)];
    refuseShape(
      shape,
      `reaches x = ${briefNumber(left)} near ${pointText(...leftmostPoint)}, but ${NEGATIVE_RADIUS}, ` +
        'or cut the rest off with a hole.',
    );
  }
}
