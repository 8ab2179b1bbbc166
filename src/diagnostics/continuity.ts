// Finds out whether a basis is nonconforming on a particular mesh, and what its jumps between cells do to the order of
// convergence. The analysis of the basis says which pairs of facets (sides of cells) have a jump; this file looks for
// such a pair among the edges of the mesh.

import type { ExpectedOrder } from '../accuracy/orders/expected-order.js';
import { times } from '../base/arrays.js';
import { pointText } from '../base/text.js';
import { conformityOf, withPlaceOfSuspect, type Conformity } from '../bases/analysis/conformity.js';
import { jumpBetween, type EdgeJump } from '../bases/analysis/edge-jump.js';
import { failsPatchTest, failsPatchTestOnGrid } from '../bases/analysis/patch-test.js';
import { sampleSide, type SideTraces } from '../bases/analysis/side-traces.js';
import { elementFor, type Basis, type Element } from '../bases/element.js';
import { elementOnCell } from '../bases/on-cells.js';
import { mostTwistedCell } from '../bases/unmapped/cell-frame.js';
import { edgesOf } from '../core/mesh/edges.js';
import { cellOfFacet, cornerCount, facetOf, kindOf, sideOfFacet, vertexPoint, type Mesh } from '../core/mesh/mesh.js';
import { perKind } from '../core/mesh/reference-cell.js';
import { countByKind } from '../meshing/queries/sizes.js';

/** The worst jump of a finite element space on a mesh. Its `order` is the order in H1 that the jump still allows. */
export interface Discontinuity extends EdgeJump {
  /** A sentence that says why the space is discontinuous, and at which edge. */
  readonly finding: string;
  /** What the user can do about it, as the start of a sentence. */
  readonly remedy: string;
  /** Runs the patch test: whether the space misses linear solutions on this mesh. */
  failsPatchTest(): boolean;
  /** For a jump of order 0, a sentence on what is known of convergence. */
  verdict(): string;
}

const MAX_SAMPLED_EDGES = 40;

const CHANGE_THE_BASIS = 'Change the basis';
const MIRROR_THE_TRIANGLES = 'Use a built-in shape with "split: mirrored"';

/** Where and why the space of a basis is discontinuous on a mesh; undefined if it is continuous. */
export function findDiscontinuity(basis: Basis, mesh: Mesh): Discontinuity | undefined {
  const counts = countByKind(mesh);
  const elements = basis.elements.filter(({ cell }) => counts[cell] > 0);
  const conformity = conformityOf(elements);
  const isUnmapped = elements.some(({ onCells }) => onCells);
  const worst = isUnmapped ? findWorstUnmappedJump(basis, mesh) : findWorstJump(basis, mesh, conformity);
  if (!worst) return undefined;

  const { jump, edge } = worst;
  const place = pointText(...vertexPoint(mesh, edgesOf(mesh).from(edge)));
  const finding = `${basis.name} is discontinuous on this mesh: ${jump.reason}, as on an edge at ${place}.`;
  // On a mirrored mesh each triangle meets its own mirror image, so asymmetric traces can match. This test is a
  // heuristic: it shows that every side has a continuous partner, but not that the partner is its mirror image.
  const canMirroringHelp = conformity.conforming === 'on some meshes' && counts.triangle > 0;
  return {
    ...jump,
    finding: withPlaceOfSuspect(basis, conformity, jump, finding),
    remedy: canMirroringHelp ? MIRROR_THE_TRIANGLES : CHANGE_THE_BASIS,
    failsPatchTest: () => failsPatchTest(elements, mesh),
    verdict: () =>
      elements.some(failsPatchTestOnGrid)
        ? 'On a uniform grid it fails the patch test, so there it does not converge for this equation.'
        : 'With such jumps it is not shown to converge for this equation.',
  };
}

/** The first inner edge whose jump has the lowest order. */
function findWorstJump(basis: Basis, mesh: Mesh, conformity: Conformity): { jump: EdgeJump; edge: number } | undefined {
  if (!conformity.worstJump) return undefined;
  const { firstFacet, secondFacet, count } = edgesOf(mesh);
  const elementOfKind = perKind((kind) => elementFor(basis, kind));
  const elementAt = (facet: number): Element => elementOfKind(kindOf(mesh, cellOfFacet(facet)));
  let worst: { jump: EdgeJump; edge: number } | undefined;
  for (let edge = 0; edge < count; edge++) {
    const first = firstFacet[edge];
    const second = secondFacet[edge];
    if (second < 0) continue;
    const jump = conformity.jump(elementAt(first), sideOfFacet(first), elementAt(second), sideOfFacet(second));
    if (!jump) continue;
    if (!worst || jump.order < worst.jump.order) worst = { jump, edge };
    // No edge can be worse than the worst pair of facets that the basis has.
    if (jump.order === conformity.worstJump.order) break;
  }
  return worst;
}

/**
 * The same for an unmapped basis, whose jumps depend on the shapes of the two cells. They are measured on a sample of
 * the edges, and round the quadrilateral that is least like a parallelogram.
 */
function findWorstUnmappedJump(basis: Basis, mesh: Mesh): { jump: EdgeJump; edge: number } | undefined {
  const { firstFacet, secondFacet, ofFacet, count } = edgesOf(mesh);
  // The stride is odd, so that edges of both directions in a grid are seen.
  const stride = Math.ceil(count / MAX_SAMPLED_EDGES) | 1;
  const twistedCell = mostTwistedCell(mesh);
  const edges = [
    ...times(Math.ceil(count / stride), (k) => k * stride),
    ...times(cornerCount(mesh, twistedCell), (side) => ofFacet[facetOf(twistedCell, side)]),
  ];
  const tracesOn = (facet: number, isReversed: boolean): SideTraces => {
    const element = elementFor(basis, kindOf(mesh, cellOfFacet(facet)));
    return { ...sampleSide(elementOnCell(element, mesh, cellOfFacet(facet)), sideOfFacet(facet), isReversed), element };
  };
  const jumps = edges.flatMap((edge) => {
    if (secondFacet[edge] < 0) return [];
    const jump = jumpBetween(tracesOn(firstFacet[edge], false), tracesOn(secondFacet[edge], true));
    return jump ? { jump, edge } : [];
  });
  return jumps.sort((a, b) => a.jump.order - b.jump.order).at(0);
}

/**
 * Lowers the order in L2 that the polynomials of a basis allow, for the consistency error of its jumps (Strang's second
 * lemma). `staysDistorted` says whether the quadrilaterals stay trapezoids under refinement.
 */
export function limitOrderByJumps(
  basisName: string,
  ofPolynomials: ExpectedOrder,
  jump: Discontinuity | undefined,
  staysDistorted: boolean,
): ExpectedOrder {
  if (!jump) return ofPolynomials;
  if (jump.order === 0) {
    return { order: null, note: `${basisName} is discontinuous on this mesh, so no order is promised.` };
  }
  // The order of such a jump rests on the patch test, which may fail on cells that are not parallelograms.
  if (jump.byPatchTest && staysDistorted) {
    if (jump.failsPatchTest()) {
      const note =
        `${basisName} passes the patch test only on parallelograms, so on cells that stay trapezoids it does not ` +
        'converge.';
      return { order: 0, note };
    }
    if (ofPolynomials.order !== 0) {
      const note =
        `${basisName} rests on the patch test, which it passes on parallelograms; on cells that stay trapezoids it ` +
        'is not shown to converge.';
      return { order: null, note };
    }
  }
  // The duality argument gains one order from H1 to L2.
  const order = jump.order + 1;
  if (ofPolynomials.order === null || ofPolynomials.order <= order) return ofPolynomials;
  const remedy = jump.remedy === CHANGE_THE_BASIS ? '' : ` ${jump.remedy} to be rid of the jumps.`;
  const note =
    `${basisName} jumps between cells, so its order is shown only to be at least ${order}; its polynomials allow up ` +
    `to ${ofPolynomials.order}.${remedy}`;
  return { order, note };
}
