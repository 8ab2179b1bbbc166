import type { ExpectedOrder } from '../accuracy/expected-order.js';
import { pointText } from '../base/text.js';
import { conformityOf, type EdgeJump } from '../element/conformity.js';
import { elementFor, type Basis } from '../element/element.js';
import { perKind } from '../mesh/cell.js';
import { edgesOf } from '../mesh/edges.js';
import { countByKind, kindOf, vertexPoint, type Mesh } from '../mesh/mesh.js';

/** The worst jump of a space on a mesh. */
export interface Discontinuity extends EdgeJump {
  readonly finding: string;
  readonly remedy: string;
}

const CHANGE = 'Change the basis';

/** Where and why the space is discontinuous on this mesh, if it is. */
export function discontinuity(basis: Basis, mesh: Mesh): Discontinuity | undefined {
  const counts = countByKind(mesh);
  const { conforming, jump: jumpAt, worst } = conformityOf(basis.elements.filter(({ cell }) => counts[cell] > 0));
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
  return { ...jump, finding, remedy: mirror ? 'Use a built-in shape with "split: mirrored"' : CHANGE };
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
  if (jump.byPatchTest && isDistorted)
    return {
      order: 0,
      note: `${name} passes the patch test only on parallelograms, so on cells that stay trapezoids it does not converge.`,
    };
  if (!(Number(smooth.order) > jump.order + 1)) return smooth;
  return {
    order: jump.order + 1,
    note: `${name} jumps between cells, which holds it to order ${jump.order + 1}.${jump.remedy === CHANGE ? '' : ` ${jump.remedy} to be rid of the jumps.`}`,
  };
}
