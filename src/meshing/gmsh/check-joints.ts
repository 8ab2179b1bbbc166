// The last step of the Gmsh reader looks for surfaces that were meshed without being joined. That is a common mistake,
// and a silent one, since the edges between such surfaces count as an insulated boundary. But it is also how a crack is
// modelled, so only an overlap is refused. The two sides of such a crack, or slit, are its faces.

import { InputError } from '../../base/errors.js';
import { pointText } from '../../base/text.js';
import { edgesOf, endsOfEdge, lengthOfEdge } from '../../core/mesh/edges.js';
import { vertexPoint, type Mesh } from '../../core/mesh/mesh.js';
import { centreOf } from '../../core/mesh/point.js';
import { coincidentVertices } from '../quality/coincident-vertices.js';
import { Joints } from '../quality/joints.js';
import { pinchesOf } from '../quality/pinches.js';
import { openSlits } from '../quality/slits.js';

const CRACK_REMEDY = 'unless that is a crack, join the surfaces with Coherence or BooleanFragments';

/** Maps each boundary edge that runs along another to that other edge. */
type AbuttingEdges = ReadonlyMap<number, number>;

/**
 * Refuses cells that overlap, and gives a warning for each kind of joint that may not be meant. Edges that abut are
 * taken as the faces of slits, and moved slightly apart in place. `tags` has the number in the file of each cell.
 */
export function checkJoints(mesh: Mesh, tags: Float64Array): string[] {
  const joints = new Joints(mesh);
  const overlap = joints.overlap();
  if (overlap) {
    const [first, second] = overlap.cells;
    throw new InputError(
      `elements ${tags[first]} and ${tags[second]} overlap at ${pointText(...overlap.point)}, so two surfaces cover ` +
        'one area; cut one out of the other, or join them with Coherence or BooleanFragments, and mesh again.',
    );
  }
  const abutting = joints.abuttingEdges();
  const warnings = [unjoinedWarning(mesh, abutting), pinchWarning(mesh, abutting)];
  openSlits(mesh, new Set(abutting.keys()));
  return warnings.filter((warning) => warning !== undefined);
}

/** Warns of the shortest abutting edge whose ends match no vertex across it, or else of two vertices at one point. */
function unjoinedWarning(mesh: Mesh, abutting: AbuttingEdges): string | undefined {
  const edges = edgesOf(mesh);
  const coincident = coincidentVertices(mesh);
  const hasMatchingEnds = (edge: number, partner: number): boolean =>
    edges.ends(edge).every((vertex) => coincident.has(vertex) || edges.ends(partner).includes(vertex));
  const mismatched = [...abutting].filter(([edge, partner]) => !hasMatchingEnds(edge, partner)).map(([edge]) => edge);
  if (mismatched.length > 0) {
    // A long edge may abut along only a part of its length, so the middle of the shortest best marks the contact.
    const shortest = mismatched.reduce((a, b) => (lengthOfEdge(mesh, b) < lengthOfEdge(mesh, a) ? b : a));
    return (
      `cells abut at ${pointText(...centreOf(endsOfEdge(mesh, shortest)))} but are not joined, so nothing flows ` +
      `between them and their edges count as boundary; ${CRACK_REMEDY}.`
    );
  }
  if (coincident.size === 0) return undefined;
  const [vertex] = coincident;
  return (
    `two nodes lie at ${pointText(...vertexPoint(mesh, vertex))}, so the cells there are not joined and their edges ` +
    `count as boundary; ${CRACK_REMEDY}.`
  );
}

/** Warns of the first vertex at which cells touch with no edge between them, unless it is a part of a slit. */
function pinchWarning(mesh: Mesh, abutting: AbuttingEdges): string | undefined {
  const pinch = pinchesOf(mesh).find(([, leavingEdges]) => !leavingEdges.some((edge) => abutting.has(edge)));
  if (!pinch) return undefined;
  const [vertex] = pinch;
  return (
    `cells touch only at the vertex ${pointText(...vertexPoint(mesh, vertex))}. Nothing can flow through a point, ` +
    'but on this mesh a basis conducts there, with an error that falls only as 1/log(1/h); give the contact a width, ' +
    'or part the cells.'
  );
}
