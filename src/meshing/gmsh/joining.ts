import { InputError } from '../../base/errors.js';
import { pointText } from '../../base/text.js';
import { edgesOf, endsOfEdge, lengthOfEdge } from '../../core/mesh/edges.js';
import { vertexPoint, type Mesh } from '../../core/mesh/mesh.js';
import { centreOf } from '../../core/mesh/point.js';
import { Joints } from '../quality/joints.js';
import { pinchesOf } from '../quality/pinches.js';
import { coincidentVertices } from '../quality/quality.js';
import { openSlits } from '../quality/slits.js';

const JOIN = 'join the surfaces with Coherence or BooleanFragments';

/** Refuses parts that overlap, opens the slits, and gives a warning for each kind of joint that may not be meant. */
export function checkJoints(mesh: Mesh, tags: Float64Array): string[] {
  const joints = new Joints(mesh);
  const overlap = joints.overlap();
  if (overlap) {
    const [first, second] = overlap.cells.map((cell) => tags[cell]);
    throw new InputError(
      `elements ${first} and ${second} overlap at ${pointText(...overlap.point)}, so two surfaces cover one area; ` +
        'cut one out of the other, or join them with Coherence or BooleanFragments, and mesh again.',
    );
  }
  const edges = edgesOf(mesh);
  const abutting = joints.abutting();
  const doubled = coincidentVertices(mesh);
  const endsOf = (edge: number): number[] => edges.ends(edge);
  const isMatched = (edge: number, other: number): boolean =>
    endsOf(edge).every((vertex) => doubled.has(vertex) || endsOf(other).includes(vertex));
  const warnings: string[] = [];
  const loose = [...abutting].filter(([edge, other]) => !isMatched(edge, other));
  if (loose.length > 0) {
    const [edge] = loose.reduce((a, b) => (lengthOfEdge(mesh, b[0]) < lengthOfEdge(mesh, a[0]) ? b : a));
    warnings.push(
      `cells abut at ${pointText(...centreOf(endsOfEdge(mesh, edge)))} but are not joined, so nothing flows between them and ` +
        `their edges count as boundary; unless that is a crack, ${JOIN}.`,
    );
  } else if (doubled.size > 0) {
    const [vertex] = doubled;
    warnings.push(
      `two nodes lie at ${pointText(...vertexPoint(mesh, vertex))}, so the cells there are not joined and their edges count as boundary; ` +
        `unless that is a crack, ${JOIN}.`,
    );
  }
  const pinch = pinchesOf(mesh).find(([, leaving]) => !leaving.some((edge) => abutting.has(edge)));
  if (pinch) {
    warnings.push(
      `cells touch only at the vertex ${pointText(...vertexPoint(mesh, pinch[0]))}. Nothing can flow through a point, but on ` +
        'this mesh a basis conducts there, with an error that falls only as 1/log(1/h); give the contact a width, or part the cells.',
    );
  }
  openSlits(mesh, new Set(abutting.keys()));
  return warnings;
}
