import QuickLRU from 'quick-lru';
import { cached } from '../../base/cache.js';
import { LIMITS } from '../../base/limits.js';
import { phase } from '../../base/phases.js';
import { brief, grouped, pointText } from '../../base/text.js';
import { cellCount, type Mesh } from '../../core/mesh/mesh.js';
import type { Point } from '../../core/mesh/point.js';
import { defaultSize, estimateCells, meshOf } from '../../meshing/delaunay/mesher.js';
import { boxOf, nearestOn, pointAt } from '../../meshing/geometry/curve.js';
import { draw } from '../../meshing/geometry/draw.js';
import type { Drawing } from '../../meshing/geometry/drawing.js';
import { refuse } from '../../meshing/geometry/drawn-shape.js';
import { refined, withCells } from '../../meshing/refinement/refine.js';
import { NEGATIVE_RADIUS, revolved } from '../../poisson/problem/axis.js';
import { assignConditions, type BoundaryPart } from '../../poisson/problem/boundary.js';
import { matchSides, periodicParts, withMatchingSides } from '../../poisson/problem/periodic.js';
import { readProblem } from '../problem/read-problem.js';
import type { ShapeData } from '../schema.js';
import type { Values } from '../values.js';
import { withNeededNames } from './cut-names.js';
import type { Domain } from './meshes.js';
import { readShapes } from './read-geometry.js';
import { nameUses, warningsAbout } from './used-names.js';

/** The jobs of a sweep come basis by basis, so a few drawings are in use at a time. */
const domains = new QuickLRU<string, Domain>({ maxSize: 4 });

export function geometryDomain(values: Values, entries: readonly ShapeData[]): Domain {
  const { document } = values;
  const { h, cell, ...others } = document.value.mesh ?? {};
  for (const key of Object.keys(others)) {
    document.fail(
      ['mesh', key],
      `"geometry" gives the domain, so "mesh" takes only h and cell; remove "${key}", or remove "geometry".`,
    );
  }
  const shapes = readShapes(values, entries);
  const given = h === undefined ? undefined : values.positive(['mesh', 'h'], h);
  const { axisymmetric, boundary = {} } = document.value;
  const isPeriodic = Object.values(boundary).some((entry) => typeof entry === 'object' && entry.periodic !== undefined);
  const problem = isPeriodic || shapes.some(({ role }) => role === 'slit') ? readProblem(values) : undefined;
  const conditions = isPeriodic && problem ? problem.conditions : [];
  const opensSlits = [
    problem?.exact,
    ...(problem?.conditions ?? []).flatMap(({ value, alpha }) => [value, alpha]),
  ].some((formula) => typeof formula === 'object' && formula.expression.kind === 'apply');
  const key = JSON.stringify([
    shapes,
    axisymmetric,
    opensSlits,
    conditions.map(({ name, where, partner }) => [name, where, partner]),
  ]);
  const uses = nameUses(values);
  return cached((): Domain => {
    const plainDrawing = draw(shapes);
    if (axisymmetric) checkRadii(plainDrawing);
    const size = given ?? defaultSize(plainDrawing);
    const estimate = estimateCells(plainDrawing, size);
    if (!(estimate <= LIMITS.geometryCells)) {
      document.fail(
        h === undefined ? ['geometry'] : ['mesh', 'h'],
        `the mesh would have about ${grouped(estimate)} cells, over the limit of ${grouped(LIMITS.geometryCells)}; give a larger h.`,
      );
    }
    const partsOn = (mesh: Mesh): BoundaryPart[] => periodicParts(conditions, mesh);
    const wanted = (mesh: Mesh): Point[] => matchSides(partsOn(mesh), mesh).missing.map(({ point }) => point);
    const meshed = (own: Drawing, ownSize: number): Mesh =>
      phase('mesh', () =>
        document.at(['geometry'], () =>
          withMatchingSides(meshOf(own, ownSize, { wanted: isPeriodic ? wanted : undefined, opensSlits }), partsOn),
        ),
      );
    const drawing = withNeededNames(plainDrawing, uses, (candidate) => {
      const mesh = meshed(candidate, size);
      assignConditions((problem ?? readProblem(values)).conditions, axisymmetric ? revolved(mesh) : mesh);
    });
    let first: Mesh | undefined;
    let coarsest: Mesh | undefined;
    return {
      key,
      refinement: {},
      warnings: [...drawing.warnings, ...warningsAbout(uses, drawing.nameWarnings)],
      coarsest: () =>
        (coarsest ??= meshed({ ...drawing, shapes: shapes.map((shape) => ({ ...shape, size: undefined })) }, Infinity)),
      mesh: (level, kind = cell ?? 'triangle') => refined(withCells((first ??= meshed(drawing, size)), kind), level),
      count(level, kind = cell ?? 'triangle') {
        const triangles = (first ? cellCount(first) : estimate) * 4 ** level;
        return kind === 'quad' ? { triangle: 0, quad: 3 * triangles } : { triangle: triangles, quad: 0 };
      },
    };
  }, domains)(`${key} ${given} ${cell} ${JSON.stringify([uses, boundary])}`);
}

function checkRadii({ shapes, borders, near }: Drawing): void {
  for (const { curve, faces } of borders) {
    const { left, bottom, top } = boxOf([curve]);
    if (left >= -near) continue;
    const point = pointAt(curve, nearestOn(curve, [left, (bottom + top) / 2]).t);
    refuse(
      shapes[Math.max(...faces)],
      `reaches x = ${brief(left)} near ${pointText(...point)}, but ${NEGATIVE_RADIUS}, or cut the rest off with a hole.`,
    );
  }
}
