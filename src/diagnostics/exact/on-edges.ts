import { interfaceEdges } from '../../accuracy/singularities/vertex-patch.js';
import { times } from '../../base/arrays.js';
import { cached } from '../../base/cache.js';
import { brief } from '../../base/text.js';
import { edgesOf, lengthOfEdge } from '../../core/mesh/edges.js';
import { outwardNormal } from '../../core/mesh/mapping.js';
import { kindOf } from '../../core/mesh/mesh.js';
import { moved, packPoints, type Point } from '../../core/mesh/point.js';
import { facetTangent } from '../../core/mesh/reference-cell.js';
import { compile } from '../../formula/compile.js';
import { ONE, ZERO } from '../../formula/tree.js';
import { heightOver } from '../../meshing/quality/joints.js';
import { Chords } from '../../meshing/queries/chords.js';
import { facetMapper } from '../../meshing/queries/place.js';
import { isTie, sideFormulas, type Condition, type Material } from '../../poisson/problem/problem.js';
import { NO_MESH_HELPS, type Blur, type Candidate, type Misfit } from './candidate.js';

/** Points on the edges of one condition, or on all interfaces; each edge has two at least. */
const SAMPLES = 300;
/** Off the middle of an edge, where a misfit may vanish by symmetry. */
const OFF_CENTRE = 0.381;
/** A chord is on its curve at its ends, so data that is wrong by less than the sagitta shows there. */
const NEAR_END = 0.002;
/** Of a cell's height, so that the look at one side stays within the cell. */
const MAX_OF_HEIGHT = 0.01;

/** A point of a facet, with its outward normal. */
interface Station {
  readonly point: Point;
  readonly normal: Point;
  readonly cell: number;
  readonly edge: number;
  /** For the edge as it is. */
  readonly sharp: Blur;
  /** For the curve that it stands for, if any. */
  readonly curve?: Blur;
}

/** Tries "exact" on the boundary conditions, and across the edges between materials. */
export function misfitsOnEdges(candidate: Candidate, chords: Chords | undefined, mayJump: boolean): Misfit[] {
  const { setting, exact } = candidate;
  const { mesh, boundary, problem } = setting;
  const { firstFacet, secondFacet } = edgesOf(mesh);
  let onChord: Point | undefined;
  /** What is found at each station, unless it comes of taking a curve for its edges. */
  const findings = <T>(facets: number[], test: (station: Station, blur: Blur) => T | undefined, curves = chords): T[] =>
    stationsOn(facets, candidate, curves).flatMap((station) => {
      const found = test(station, station.sharp);
      if (!found || !station.curve || test(station, station.curve)) return found ? [found] : [];
      if (!mesh.curves) onChord ??= station.point;
      return [];
    });
  const parts: { condition?: Condition; edges: readonly number[] }[] = [
    ...boundary.parts,
    { edges: boundary.insulated },
  ];
  const misfits = parts.flatMap(({ condition, edges }): Misfit[] => {
    const isDerived = condition?.value === 'exact' || condition?.value === exact;
    if (condition && isTie(condition)) return [];
    if (isDerived && !mayJump) return [];
    const gaps = findings(
      edges.flatMap((edge) =>
        secondFacet[edge] >= 0 && condition?.kind === 'natural' ? [] : edgesOf(mesh).facets(edge),
      ),
      conditionTest(candidate, condition),
    );
    if (gaps.length === 0) return [];
    const worst = gaps.reduce((a, b) => (Math.abs(b.own - b.given) > Math.abs(a.own - a.given) ? b : a));
    const text = conditionText(candidate, condition, isDerived, worst);
    return [{ place: condition?.place ?? problem.place, text }];
  });
  const held = new Set(boundary.parts.flatMap(({ edges }) => edges));
  const interfaces = [...interfaceEdges(setting)];
  const jumps = findings(
    interfaces.flatMap((edge) => (held.has(edge) ? [] : firstFacet[edge])),
    ({ point, normal, cell, edge }, blur) => candidate.jump(point, normal, [cell, secondFacet[edge] >> 2], blur),
    // The file has no group for the border of a region that `where` chooses.
    mesh.curves && chords ? new Chords(mesh, interfaces) : chords,
  );
  misfits.push(...candidate.misfitsOf(jumps));
  if (misfits.length > 0 || !onChord) return misfits;
  const text =
    `"exact" fits the data on a curve but not on its chords, as at ${candidate.pointText(onChord)}. Refinement converges to ` +
    "the polygon's solution, so the errors do not fall to 0; mesh with gmsh -order 2, or give the conditions as exact.";
  return [{ place: exact.place, text }];
}

/** The two sides of a condition: that which "exact" makes, and that which is given. */
interface Gap {
  readonly own: number;
  readonly given: number;
  readonly point: Point;
}

function conditionTest(
  candidate: Candidate,
  condition: Condition | undefined,
): (station: Station, blur: Blur) => Gap | undefined {
  const isHeld = condition?.kind === 'dirichlet';
  const kernelOf = cached((material: Material) => {
    const formulas = condition ? sideFormulas(condition, material, candidate.setting.problem) : times(4, () => ZERO);
    return compile(isHeld ? [ONE, formulas[0], ZERO, ZERO] : formulas);
  });
  const values = new Float64Array(8);
  return ({ point, normal, cell, curve }, blur) => {
    const { u, flux } = candidate.trace(point, normal, -1, cell, blur);
    kernelOf(candidate.materialOf(cell))(packPoints([point, moved(point, normal, -blur.distance)]), values);
    const [given, beside] = [0, 4].map((k) => values[k + 1] + values[k + 2] * normal[0] + values[k + 3] * normal[1]);
    const alpha = values[0];
    const weight = Number(!isHeld);
    const own = alpha * u.value + (weight && flux.value);
    const doubt =
      Math.abs(alpha) * (u.doubt + candidate.noticed.u) +
      (weight && flux.doubt + candidate.noticed.flux) +
      (blur === curve ? Math.abs(beside - given) + Math.abs((values[4] - alpha) * u.value) : 0);
    return Math.abs(own - given) > doubt ? { own, given, point } : undefined;
  };
}

function conditionText(candidate: Candidate, condition: Condition | undefined, isDerived: boolean, gap: Gap): string {
  const isHeld = condition?.kind === 'dirichlet';
  const least = candidate.noticed[isHeld ? 'u' : 'flux'];
  const digits = brief(gap.own) === brief(gap.given) ? 12 : undefined;
  const [own, given] = [gap.own, gap.given].map((value) => brief(Math.abs(value) < least ? 0 : value, digits));
  const quantity = isHeld ? 'u' : condition?.alpha ? '(K∇u)·n + alpha·u' : 'the flux (K∇u)·n';
  const where = candidate.pointText(gap.point);
  if (isDerived) {
    return `"exact" jumps on the boundary: at ${where} it makes ${quantity} ${given}, but ${own} just inside. ${NO_MESH_HELPS}; move the jump or branch cut off the boundary.`;
  }
  if (!condition) {
    return `"exact" disagrees with the boundary: no condition names the edge at ${where}, so it is insulated, but there ${quantity} is ${own}. ${NO_MESH_HELPS}; add a condition, such as all: { dirichlet: exact }.`;
  }
  const sign =
    !isHeld && Math.abs(gap.own + gap.given) < Math.abs(gap.own - gap.given) / 10
      ? 'mind that n points outward'
      : 'correct one of them';
  return `"exact" disagrees with the condition "${condition.name}": at ${where} it makes ${quantity} ${own}, where ${given} is given. ${NO_MESH_HELPS}; ${sign}, or give the value as exact.`;
}

function stationsOn(facets: readonly number[], candidate: Candidate, chords: Chords | undefined): Station[] {
  const { mesh } = candidate.setting;
  const count = Math.max(2, Math.ceil(SAMPLES / (facets.length || 1)));
  const shares = [...times(count, (k) => (k + OFF_CENTRE) / count), ...(chords ? [NEAR_END] : [])];
  const mapOn = facetMapper(mesh, shares);
  const normals = new Float64Array(2 * shares.length);
  return facets.flatMap((facet) => {
    const cell = facet >> 2;
    const kind = kindOf(mesh, facet >> 2);
    const edge = edgesOf(mesh).ofFacet[facet];
    const map = mapOn(facet);
    const sharp = { distance: Math.min(candidate.beside, MAX_OF_HEIGHT * heightOver(mesh, edge)), angle: 0 };
    return shares.map((_, q) => {
      outwardNormal(map, facetTangent(kind, facet & 3), q, normals);
      const point: Point = [map.points[2 * q], map.points[2 * q + 1]];
      const curve = chords && blurOfCurve(chords, point, sharp.distance);
      return { point, normal: [normals[2 * q], normals[2 * q + 1]] as const, cell, edge, sharp, curve };
    });
  });
}

/** A chord that turns through θ is within its sagitta of the curve; a curved edge comes closer by another factor θ. */
function blurOfCurve(chords: Chords, point: Point, least: number): Blur | undefined {
  const { edge, t, distance } = chords.nearest(point);
  const sagitta = Math.abs(chords.bulgeOf(edge));
  if (sagitta === 0 || distance > 2 * sagitta) return undefined;
  const turn = (8 * sagitta) / lengthOfEdge(chords.mesh, edge);
  const factor = chords.mesh.curves ? turn / 2 : 1;
  return { distance: least + 2 * factor * sagitta * 4 * t * (1 - t), angle: factor * turn };
}
