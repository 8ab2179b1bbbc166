// A problem on the coarsest mesh that represents it exactly. The analysis of singularities works on this mesh, and
// every mesh of a certified solve or a reference solution is refined from it.
//
// A certified solve is one with an error bound, and a reference solution is an accurate one that stands in for the
// exact solution. A `Setting` is a problem laid on a mesh, with a material for each cell and a condition for each edge.
// On a floating boundary u is an unknown constant, and the total flux, or flow, is prescribed.

import { findCutCell } from '../../backends/integration/cut-test.js';
import { times } from '../../base/arrays.js';
import { memoize } from '../../base/cache.js';
import { edgesOf, edgesOfSet } from '../../core/mesh/edges.js';
import { cellCount, type Mesh } from '../../core/mesh/mesh.js';
import type { Formula } from '../../formula/formula.js';
import { Enclosure } from '../../formula/ranges/enclosure.js';
import { magnitudeOf } from '../../formula/ranges/ranges.js';
import { apply, constant, ONE, type Expression } from '../../formula/tree.js';
import { separatePinches } from '../../meshing/quality/pinches.js';
import { chordsOf, type Chords } from '../../meshing/queries/chords.js';
import { CellHulls } from '../../meshing/queries/hulls.js';
import { bisect } from '../../meshing/refinement/bisect.js';
import { namedEdges } from '../../poisson/figures/fluxes.js';
import { assignConditions, outerEdges, type BoundaryPart } from '../../poisson/problem/boundary.js';
import { cellsOfRegion, type Materials } from '../../poisson/problem/materials.js';
import { periodicParts, withMatchingSides } from '../../poisson/problem/periodic.js';
import { constantValueOfCondition, type Material, type Problem } from '../../poisson/problem/problem.js';
import { meshFor, settingWith, type Setting } from '../../poisson/problem/setting.js';
import { tiesOf } from '../../poisson/problem/ties.js';
import { Deformation } from './deformation.js';
import { fitMeshToSwitches } from './fit-mesh.js';
import { flowInto, placeSources, type AbsorbedSource } from './source-places.js';

/**
 * A problem on a mesh that has edges along the straight jumps of its data, and vertices where its conditions change. It
 * is the problem to which solves on the case's own meshes converge.
 *
 * Conditions and regions are assigned once, here, and stored as groups of the mesh. Refinement hands groups on to the
 * child cells, so the methods that take a mesh accept `mesh` itself or any mesh that has been refined from it.
 */
export class CoarseProblem {
  /**
   * Its facet sets are the edges of each condition, followed by those of each of the boundary names. Its regions are
   * the cells that may belong to each region of the problem. None of these groups has a name.
   */
  readonly mesh: Mesh;
  /** The problem laid on `mesh`. */
  readonly setting: Setting;
  /** The problem as it was stated, but with each point source inside the domain, and without the absorbed ones. */
  readonly problem: Problem;
  /** The point sources that flow straight into a Dirichlet, floating or periodic edge, and do not act on the domain. */
  readonly absorbedSources: readonly AbsorbedSource[];
  /** How far the two faces of the slits have been moved apart, as a share of their length; 0 with no slits. */
  readonly slitOpening: number;
  /** How opening the slits and fitting the mesh have deformed the domain, if they have. */
  readonly deformation?: Deformation;
  /** For a mesh file, the curves that its straight edges seem to stand for. */
  readonly chords?: Chords;
  /** The names of the boundaries for which a flux is reported. */
  readonly boundaryNames: readonly string[];
  private readonly boundaryParts: readonly BoundaryPart[];
  /**
   * For each region whose border may cross cells, interval arithmetic on its predicate `where`. It is undefined for a
   * region that consists of whole cells.
   */
  private readonly regionPredicates: readonly (Enclosure | undefined)[];

  /** `isGenerated` is false for a mesh file, whose author may have fitted its cells to the regions. */
  constructor(problem: Problem, coarsest: Mesh, isGenerated: boolean) {
    if (!isGenerated) checkPeriodicSidesMatch(problem, coarsest);
    // A pinch is a vertex at which cells touch with no edge between them. Each side of it gets a vertex of its own.
    const mesh = meshFor(problem, fitMeshToSwitches(problem, isGenerated ? coarsest : separatePinches(coarsest)));
    const boundary = assignConditions(problem.conditions, mesh);
    const edgesByName = namedEdges({ mesh, boundary });
    const edgeGroups = [...boundary.parts.map(({ edges }) => edges), ...edgesByName.values()];
    const facetSets = edgeGroups.map((edges) => ({ name: '', members: endVerticesOf(mesh, edges) }));

    const isAnyCell = (): boolean => true;
    this.regionPredicates = problem.regions.map(({ where }) => {
      if (!where) return undefined;
      const mayCrossCells = isGenerated || findCutCell(where.expression, mesh, isAnyCell) !== undefined;
      return mayCrossCells ? new Enclosure([where.expression]) : undefined;
    });
    const regions = problem.regions.map((region, k) => {
      const selectsByCentre = !this.regionPredicates[k];
      return { name: '', members: Int32Array.from(cellsOfRegion(region, mesh, selectsByCentre)) };
    });

    const { free, absorbed } = placeSources(problem, mesh, boundary);
    this.problem = problem.pointSources ? { ...problem, pointSources: free } : problem;
    this.absorbedSources = absorbed;
    this.slitOpening = coarsest.slits?.opening ?? 0;
    this.deformation = Deformation.of(coarsest, mesh);
    this.boundaryParts = boundary.parts.map((part) => addAbsorbedFlow(part, absorbed));
    this.boundaryNames = [...edgesByName.keys()];
    this.mesh = { points: mesh.points, corners: mesh.corners, curves: mesh.curves, facetSets, regions };
    this.setting = this.settingOn(this.mesh);
    this.chords = isGenerated ? undefined : chordsOf(coarsest);
  }

  /** Lays the problem on a refined mesh. */
  settingOn(mesh: Mesh): Setting {
    const parts = this.boundaryPartsOn(mesh);
    const edgesWithCondition = new Set(parts.flatMap(({ edges }) => edges));
    const insulated = outerEdges(meshFor(this.problem, mesh)).filter((edge) => !edgesWithCondition.has(edge));
    return settingWith(this.problem, mesh, this.materialsOn(mesh), { parts, insulated });
  }

  /** Refines a mesh further until each periodic side has the same vertices as its partner. */
  matchPeriodicSides(mesh: Mesh): Mesh {
    if (this.setting.ties.links.length === 0) return mesh;
    return withMatchingSides(mesh, (current) => this.boundaryPartsOn(current));
  }

  /** Splits every cell of a refined mesh of triangles in four. */
  quartered(mesh: Mesh): Mesh {
    return this.matchPeriodicSides(
      bisect(
        mesh,
        [],
        times(cellCount(mesh), (cell) => cell),
      ),
    );
  }

  /** The edges of a refined mesh that have the condition of `setting.boundary.parts[index]`. */
  edgesOfCondition(index: number, mesh: Mesh): number[] {
    return edgesOfSet(mesh, mesh.facetSets[index]);
  }

  /** The edges of a refined mesh that belong to each named boundary. */
  namedEdgesOn(mesh: Mesh): Map<string, Set<number>> {
    return new Map(
      this.boundaryNames.map((name, k) => [name, new Set(edgesOfSet(mesh, this.facetSetOfName(k, mesh)))]),
    );
  }

  /** The total strength of the point sources that flow straight into a named boundary. */
  strengthAbsorbedBy(name: string): number {
    if (this.absorbedSources.length === 0) return 0;
    return flowInto(this.namedEdgesOn(this.mesh).get(name) ?? new Set(), this.absorbedSources);
  }

  /** The mesh of a setting from `settingOn`, with the named boundaries and regions that the user knows, for output. */
  meshWithNamedGroups({ mesh, materials: { ofCell } }: Setting): Mesh {
    const cells = Int32Array.from(ofCell.keys());
    return {
      ...mesh,
      facetSets: this.boundaryNames.map((name, k) => ({ ...this.facetSetOfName(k, mesh), name })),
      regions: this.problem.regions.map(({ name }, k) => ({
        name,
        members: cells.filter((cell) => ofCell[cell] === k + 1),
      })),
    };
  }

  /**
   * The material of each cell of a refined mesh. Material 0 is the default, and material k + 1 is that of region k. A
   * cell that a region's border may cross gets a further material, whose formulas switch at that border.
   */
  materialsOn(mesh: Mesh): Materials {
    const { regions } = this.problem;
    const list = [this.problem.material, ...regions.map(({ material }) => material)];
    const ofCell = new Uint16Array(cellCount(mesh));
    const hulls = new CellHulls(mesh);
    regions.forEach(({ where, material }, k) => {
      // `outerIndex` is the material that the cell has so far, from the default or from an earlier region.
      const indexOfBlendWith = memoize((outerIndex: number): number => {
        list.push(blendMaterials(where?.expression ?? ONE, material, list[outerIndex]));
        return list.length - 1;
      });
      for (const cell of mesh.regions[k].members) {
        // This is the range of the predicate on the cell, where 0 means false.
        const range = this.regionPredicates[k]?.over(hulls.ofCell(cell))[0];
        const isOutside = range !== undefined && magnitudeOf(range) === 0;
        if (isOutside) continue;
        const mayBeCrossed = range !== undefined && range.min <= 0 && range.max >= 0;
        ofCell[cell] = mayBeCrossed ? indexOfBlendWith(ofCell[cell]) : k + 1;
      }
    });
    return { list, ofCell };
  }

  private boundaryPartsOn(mesh: Mesh): BoundaryPart[] {
    return this.boundaryParts.map((part, k) => ({ ...part, edges: this.edgesOfCondition(k, mesh) }));
  }

  private facetSetOfName(nameIndex: number, mesh: Mesh): Mesh['facetSets'][number] {
    return mesh.facetSets[this.boundaryParts.length + nameIndex];
  }
}

/** Throws if the nodes of two periodic sides do not match. Fitting the mesh would mend that, and so conceal it. */
function checkPeriodicSidesMatch({ conditions }: Problem, mesh: Mesh): void {
  tiesOf({ parts: periodicParts(conditions, mesh), insulated: [] }, mesh);
}

/** The two vertices of each edge in turn, which is how a facet set stores its members. */
function endVerticesOf(mesh: Mesh, edges: Iterable<number>): Int32Array {
  const meshEdges = edgesOf(mesh);
  return Int32Array.from([...edges].flatMap((edge) => meshEdges.ends(edge)));
}

/** Adds the point sources on a floating boundary to the flow that its condition prescribes. */
function addAbsorbedFlow(part: BoundaryPart, sources: readonly AbsorbedSource[]): BoundaryPart {
  const { condition } = part;
  const flow = condition.kind === 'floating' ? flowInto(new Set(part.edges), sources) : 0;
  if (flow === 0) return part;
  const value = { expression: constant(constantValueOfCondition(condition) + flow), place: condition.place };
  return { ...part, condition: { ...condition, value } };
}

/** The material that is `inner` where a predicate is true, and `outer` elsewhere. */
function blendMaterials(predicate: Expression, inner: Material, outer: Material): Material {
  const blend = (inside: Expression, outside: Expression): Expression =>
    inside === outside ? inside : apply('if', predicate, inside, outside);
  const blendFormulas = (inside: Formula, outside: Formula): Formula => ({
    ...inside,
    expression: blend(inside.expression, outside.expression),
  });
  const [xx, xy, yy] = inner.diffusion.entries.map((entry, k) => blend(entry, outer.diffusion.entries[k]));
  return {
    diffusion: { ...inner.diffusion, entries: [xx, xy, yy] },
    reaction: blendFormulas(inner.reaction, outer.reaction),
    source: blendFormulas(inner.source, outer.source),
    density: inner.density && outer.density && blendFormulas(inner.density, outer.density),
  };
}
