import { cutCell } from '../../backends/integration/cut-test.js';
import { cached } from '../../base/cache.js';
import { edgesOf, edgesOfSet } from '../../core/mesh/edges.js';
import { cellCount, type Mesh } from '../../core/mesh/mesh.js';
import { Enclosure } from '../../formula/ranges/enclosure.js';
import { magnitudeOf } from '../../formula/ranges/ranges.js';
import { angleSignsIn, switchesIn } from '../../formula/switches.js';
import { apply, constant, folder, ONE, type Expression } from '../../formula/tree.js';
import { unpinched } from '../../meshing/quality/pinches.js';
import { chordsOf, type Chords } from '../../meshing/queries/chords.js';
import { CellPatches } from '../../meshing/queries/patches.js';
import { withCells } from '../../meshing/refinement/refine.js';
import { largestAngleFirst } from '../../meshing/refinement/subdivide.js';
import { namedEdges } from '../../poisson/figures/fluxes.js';
import {
  assignConditions,
  candidateEdges,
  outerEdges,
  type Boundary,
  type BoundaryPart,
} from '../../poisson/problem/boundary.js';
import { materialFormulas } from '../../poisson/problem/coefficients.js';
import { cellsOfRegion, type Materials } from '../../poisson/problem/materials.js';
import { hasNormal } from '../../poisson/problem/normals.js';
import { periodicParts, withMatchingSides } from '../../poisson/problem/periodic.js';
import { amountOf, switchingFormulas, type Material, type Problem } from '../../poisson/problem/problem.js';
import { meshFor, settingWith, type Setting } from '../../poisson/problem/setting.js';
import { cutAtSwitches, splitAtSwitches } from '../../poisson/problem/switch-lines.js';
import { tiesOf } from '../../poisson/problem/ties.js';
import { flowInto, placeSources, type AbsorbedSource } from './source-places.js';

/**
 * A problem on the plainest mesh that holds it: one with edges along its straight switches, and vertices where its
 * conditions change. It stands for the limit of the case's own meshes.
 */
export class Outline {
  /** Its groups are, in order: the edges of each condition and of each name; the cells that each region may have. */
  readonly mesh: Mesh;
  /** The problem on that mesh. */
  readonly setting: Setting;
  /** As it was given, but with each point source inside the domain, and without those that are `absorbed`. */
  readonly problem: Problem;
  /** The point sources on Dirichlet or floating edges, which flow straight into those. */
  readonly absorbed: readonly AbsorbedSource[];
  /** The share of the domain's size by which its slits are opened. */
  readonly opening: number;
  /** For a mesh file. */
  readonly chords?: Chords;
  private readonly conditions: Boundary['parts'];
  /** Of the boundaries that have a flux. */
  readonly names: readonly string[];
  /** For each region whose border the edges may not follow, its `where`. */
  private readonly borders: readonly (Enclosure | undefined)[];

  /** With `isPlain`, the mesh is ours and knows nothing of the regions; else the author may have fitted it to them. */
  constructor(problem: Problem, coarsest: Mesh, isPlain: boolean) {
    if (!isPlain) tiesOf({ parts: periodicParts(problem.conditions, coarsest), insulated: [] }, coarsest);
    const mesh = meshFor(problem, fitted(problem, isPlain ? coarsest : unpinched(coarsest)));
    const boundary = assignConditions(problem.conditions, mesh);
    const named = namedEdges({ mesh, boundary });
    const edges = edgesOf(mesh);
    const facetSets = [...boundary.parts.map((part) => part.edges), ...named.values()].map((own) => ({
      name: '',
      members: Int32Array.from([...own].flatMap((edge) => edges.ends(edge))),
    }));
    this.borders = problem.regions.map(({ where }) =>
      where && (isPlain || cutCell(where.expression, mesh, () => true) !== undefined)
        ? new Enclosure([where.expression])
        : undefined,
    );
    const regions = problem.regions.map((region, k) => ({
      name: '',
      members: Int32Array.from(cellsOfRegion(region, mesh, !this.borders[k])),
    }));
    const { free, absorbed } = placeSources(problem, mesh, boundary);
    this.problem = problem.pointSources ? { ...problem, pointSources: free } : problem;
    this.absorbed = absorbed;
    this.opening = coarsest.opening ?? 0;
    this.conditions = boundary.parts.map((part) => withAbsorbed(part, absorbed));
    this.names = [...named.keys()];
    this.mesh = { points: mesh.points, corners: mesh.corners, curves: mesh.curves, facetSets, regions };
    this.setting = this.settingOn(this.mesh);
    this.chords = isPlain ? undefined : chordsOf(coarsest);
  }

  /** For `mesh`, or any that has been cut from it. */
  settingOn(mesh: Mesh): Setting {
    const parts = this.partsOn(mesh);
    const isNamed = new Set(parts.flatMap(({ edges }) => edges));
    const insulated = outerEdges(meshFor(this.problem, mesh)).filter((edge) => !isNamed.has(edge));
    return settingWith(this.problem, mesh, this.materialsOn(mesh), { parts, insulated });
  }

  /** A mesh that has been cut from `mesh`, with the cuts on one periodic side made on the other too. */
  matched(mesh: Mesh): Mesh {
    return this.setting.ties.links.length > 0 ? withMatchingSides(mesh, (each) => this.partsOn(each)) : mesh;
  }

  private partsOn(mesh: Mesh): BoundaryPart[] {
    return this.conditions.map((part, k) => ({ ...part, edges: this.edgesOfCondition(k, mesh) }));
  }

  edgesOfCondition(index: number, mesh: Mesh): number[] {
    return edgesOfSet(mesh, mesh.facetSets[index]);
  }

  /** The edges of each boundary that has a flux. */
  namedOn(mesh: Mesh): Map<string, Set<number>> {
    const sets = mesh.facetSets.slice(this.conditions.length);
    return new Map(this.names.map((name, k) => [name, new Set(edgesOfSet(mesh, sets[k]))]));
  }

  /** The strength of the point sources on a boundary that has a flux. */
  absorbedBy(name: string): number {
    return this.absorbed.length > 0 ? flowInto(this.namedOn(this.mesh).get(name) ?? new Set(), this.absorbed) : 0;
  }

  /** The mesh of one of its settings, with the groups that the user knows. */
  withNames({ mesh, materials: { ofCell } }: Setting): Mesh {
    const cells = Int32Array.from(ofCell.keys());
    return {
      ...mesh,
      facetSets: this.names.map((name, k) => ({ ...mesh.facetSets[this.conditions.length + k], name })),
      regions: this.problem.regions.map(({ name }, k) => ({
        name,
        members: cells.filter((cell) => ofCell[cell] === k + 1),
      })),
    };
  }

  /** A cell that a region's border crosses gets a material whose formulas switch there. */
  materialsOn(mesh: Mesh): Materials {
    const { material: outer, regions } = this.problem;
    const list = [outer, ...regions.map(({ material }) => material)];
    const ofCell = new Uint16Array(cellCount(mesh));
    const patches = new CellPatches(mesh);
    const places = new Map<string, number>();
    regions.forEach(({ where, material }, k) => {
      for (const cell of mesh.regions[k].members) {
        const range = this.borders[k]?.over(patches.whole(cell))[0];
        if (range && magnitudeOf(range) === 0) continue;
        const blend = (key: string): number =>
          list.push(blended(where?.expression ?? ONE, material, list[Number(key.split(' ')[0])])) - 1;
        ofCell[cell] =
          range && range.least <= 0 && range.most >= 0 ? cached(blend, places)(`${ofCell[cell]} ${k}`) : k + 1;
      }
    });
    return { list, ofCell };
  }
}

/** A source on a floating boundary adds to the flow through it. */
function withAbsorbed(part: BoundaryPart, sources: readonly AbsorbedSource[]): BoundaryPart {
  const { condition } = part;
  const absorbed = condition.kind === 'floating' ? flowInto(new Set(part.edges), sources) : 0;
  if (absorbed === 0) return part;
  const value = { expression: constant(amountOf(condition) + absorbed), place: condition.place };
  return { ...part, condition: { ...condition, value } };
}

function fitted({ material, regions, conditions }: Problem, coarsest: Mesh): Mesh {
  const formulas = [
    ...[material, ...regions.map((region) => region.material)].flatMap(materialFormulas),
    ...regions.flatMap(({ where }) => where?.expression ?? []),
    ...conditions.flatMap(({ where, interior }) => (where && interior ? linesIn(where.expression) : [])),
  ];
  const inCells = [...formulas, ...angleSignsIn(formulas)];
  if (switchesIn([...inCells, ...conditions.flatMap(switchingFormulas)]).length === 0) return coarsest;
  const split = conditions.reduce(
    (mesh, condition) =>
      splitAtSwitches(mesh, switchingFormulas(condition), (current) => candidateEdges(condition, current)),
    largestAngleFirst(cutAtSwitches(withCells(coarsest, 'triangle'), inCells)),
  );
  return withMatchingSides(split, (mesh) => periodicParts(conditions, mesh));
}

/** Formulas that switch along the curves on which a predicate's equations hold. */
function linesIn(predicate: Expression): Expression[] {
  const found: Expression[] = [];
  folder(
    (node) =>
      node.kind === 'apply' && node.operator === '==' && !hasNormal(node) && found.push(apply('<', ...node.operands)),
  )(predicate);
  return found;
}

function blended(where: Expression, inner: Material, outer: Material): Material {
  const choose = (a: Expression, b: Expression): Expression => (a === b ? a : apply('if', where, a, b));
  const [xx, xy, yy] = inner.diffusion.entries.map((entry, k) => choose(entry, outer.diffusion.entries[k]));
  const [reaction, source] = (['reaction', 'source'] as const).map((key) => ({
    ...inner[key],
    expression: choose(inner[key].expression, outer[key].expression),
  }));
  return { diffusion: { ...inner.diffusion, entries: [xx, xy, yy] }, reaction, source };
}
