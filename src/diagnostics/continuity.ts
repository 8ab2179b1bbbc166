import type { ExpectedOrder } from '../accuracy/orders/expected-order.js';
import { pointText } from '../base/text.js';
import { atSuspect, conformityOf } from '../bases/analysis/conformity.js';
import type { EdgeJump } from '../bases/analysis/edge-jump.js';
import { failsPatchTest, failsPatchTestOnGrid } from '../bases/analysis/patch-test.js';
import { elementFor, type Basis } from '../bases/element.js';
import { edgesOf } from '../core/mesh/edges.js';
import { kindOf, vertexPoint, type Mesh } from '../core/mesh/mesh.js';
import { perKind } from '../core/mesh/reference-cell.js';
import { countByKind } from '../meshing/queries/sizes.js';

/** The worst jump of a space on a mesh. */
export interface Discontinuity extends EdgeJump {
  readonly finding: string;
  readonly remedy: string;
  /** Whether linear solutions are missed on this mesh; found only when it is asked for. */
  failsPatchTest(): boolean;
  /** For jumps of order 0, a sentence on what is known of convergence. */
  verdict(): string;
}

const CHANGE = 'Change the basis';

/** Where and why the space is discontinuous on this mesh, if it is. */
export function discontinuity(basis: Basis, mesh: Mesh): Discontinuity | undefined {
  const counts = countByKind(mesh);
  const elements = basis.elements.filter(({ cell }) => counts[cell] > 0);
  const conformity = conformityOf(elements);
  const { conforming, jump: jumpAt, worst } = conformity;
  if (!worst) return undefined;
  const edges = edgesOf(mesh);
  const element = perKind((kind) => elementFor(basis, kind));
  let found: { jump: EdgeJump; edge: number } | undefined;
  for (let edge = 0; edge < edges.count && found?.jump.order !== worst.order; edge++) {
    const a = edges.firstFacet[edge];
    const b = edges.secondFacet[edge];
    const jump = b >= 0 && jumpAt(element(kindOf(mesh, a >> 2)), a & 3, element(kindOf(mesh, b >> 2)), b & 3);
    if (jump && !(found && found.jump.order <= jump.order)) found = { jump, edge };
  }
  if (!found) return undefined;
  const { jump, edge } = found;
  const finding = `${basis.name} is discontinuous on this mesh: ${jump.reason}, as on an edge at ${pointText(...vertexPoint(mesh, edges.from(edge)))}.`;
  const mirror = conforming === 'on some meshes' && counts.triangle > 0;
  return {
    ...jump,
    finding: atSuspect(basis, conformity, jump, finding),
    remedy: mirror ? 'Use a built-in shape with "split: mirrored"' : CHANGE,
    failsPatchTest: () => failsPatchTest(elements, mesh),
    verdict: () =>
      elements.some(failsPatchTestOnGrid)
        ? 'On a uniform grid it fails the patch test, so there it does not converge for this equation.'
        : 'With such jumps it is not shown to converge for this equation.',
  };
}

/** The order that is left of one that the polynomials allow. */
export function withJumps(
  name: string,
  smooth: ExpectedOrder,
  jump: Discontinuity | undefined,
  isDistorted: boolean,
): ExpectedOrder {
  if (!jump) return smooth;
  if (jump.order === 0) return { order: null, note: `${name} is discontinuous on this mesh, so no order is promised.` };
  if (jump.byPatchTest && isDistorted && jump.failsPatchTest()) {
    const note = `${name} passes the patch test only on parallelograms, so on cells that stay trapezoids it does not converge.`;
    return { order: 0, note };
  }
  if (jump.byPatchTest && isDistorted && smooth.order !== 0) {
    const note = `${name} rests on the patch test, which it passes on parallelograms; on cells that stay trapezoids it is not shown to converge.`;
    return { order: null, note };
  }
  const order = jump.order + 1;
  if (!(Number(smooth.order) > order)) return smooth;
  const remedy = jump.remedy === CHANGE ? '' : ` ${jump.remedy} to be rid of the jumps.`;
  return {
    order,
    note: `${name} jumps between cells, so its order is shown only to be at least ${order}; its polynomials allow up to ${smooth.order}.${remedy}`,
  };
}
