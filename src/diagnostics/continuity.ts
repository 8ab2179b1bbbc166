import { pointText } from '../base/text.js';
import { conformityOf } from '../element/conformity.js';
import { elementFor, type Basis } from '../element/element.js';
import { perKind } from '../mesh/cell.js';
import { edgesOf } from '../mesh/edges.js';
import { countByKind, kindOf, type Mesh } from '../mesh/mesh.js';

export interface Discontinuity {
  readonly finding: string;
  readonly remedy: string;
}

/** Where and why the space is discontinuous on this mesh, if it is. */
export function discontinuity(basis: Basis, mesh: Mesh): Discontinuity | undefined {
  const counts = countByKind(mesh);
  const { conforming, fault } = conformityOf(basis.elements.filter(({ cell }) => counts[cell] > 0));
  if (conforming === 'always') return undefined;
  const edges = edgesOf(mesh);
  const element = perKind((kind) => elementFor(basis, kind));
  for (let edge = 0; edge < edges.count; edge++) {
    const a = edges.firstFacet[edge];
    const b = edges.secondFacet[edge];
    const reason = b >= 0 && fault(element(kindOf(mesh, a >> 2)), a & 3, element(kindOf(mesh, b >> 2)), b & 3);
    if (!reason) continue;
    const [x, y] = mesh.points.subarray(2 * edges.from(edge));
    const finding = `${basis.name} is discontinuous on this mesh: ${reason}, as on an edge at ${pointText(x, y)}.`;
    const mirror = conforming === 'on some meshes' && counts.triangle > 0;
    return { finding, remedy: mirror ? 'Use a built-in shape with "split: mirrored"' : 'Change the basis' };
  }
  return undefined;
}
