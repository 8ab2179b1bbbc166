// A probe is a point at which a case asks for u. This file finds the probes in a mesh. Straight edges cut off part of a
// convex curved boundary, so a probe on the true curve may lie just outside the mesh. It is then taken at the nearest
// point.

import { InputError } from '../../base/errors.js';
import { briefNumber, pointText } from '../../base/text.js';
import type { Model } from '../../case/case.js';
import { edgesOf } from '../../core/mesh/edges.js';
import type { Location, Mesh } from '../../core/mesh/mesh.js';
import { distanceBetween } from '../../core/mesh/point.js';
import { pointInCell, pointOnFacet } from '../../meshing/queries/cell-points.js';
import { chordsOf } from '../../meshing/queries/chords.js';
import { locate } from '../../meshing/queries/locate.js';
import { clampToCell } from '../../meshing/queries/nearest.js';

type Probes = Model['probes'];

/**
 * How far outside a boundary edge a probe may lie, in sagittas. The sagitta, the greatest distance from a chord to its
 * arc, is only estimated from the mesh, so this is more than 1.
 */
const MAX_SAGITTAS_OUTSIDE = 1.5;

/** The location of each probe, and a note for each that had to be moved. A probe that is far outside is refused. */
export function locateProbes({ probes, domain }: Model, mesh: Mesh): { locations: Location[]; notes: string[] } {
  const notes: string[] = [];
  const locations = locateExactly(probes, mesh).map((location, k) => {
    if (location) return location;
    // The coarsest mesh of the domain is used, so that the probe moves to the same point at every refinement level.
    const snapped = snapToBoundary(probes[k], domain.coarsest(), mesh);
    notes.push(snapped.note);
    return snapped.location;
  });
  return { locations, notes };
}

/** The probes at points that lie in this mesh and in every refinement of it, and a note for each that was outside. */
export function moveProbesInside(model: Model, mesh: Mesh): { probes: Probes; notes: string[] } {
  const { locations, notes } = locateProbes(model, mesh);
  const exactLocations = locateExactly(model.probes, mesh);
  const probes = model.probes.map((probe, k) => {
    const location = locations[k];
    const point = exactLocations[k] ? probe.point : pointInCell(mesh, location.cell, location.reference);
    // Even a point that was located may be outside its cell by round-off.
    return { ...probe, point: clampToCell(mesh, location, point) };
  });
  return { probes, notes };
}

/** A probe that is outside the mesh gets no location. */
function locateExactly(probes: Probes, mesh: Mesh): (Location | undefined)[] {
  const points = probes.map(({ point }) => point);
  return locate(mesh, points);
}

/** Locates in `mesh` the point of the coarsest mesh's boundary that is nearest to a probe outside it. */
function snapToBoundary(probe: Probes[number], coarsest: Mesh, mesh: Mesh): { location: Location; note: string } {
  // This views the boundary edges as chords of the curve that they may stand for. `t` runs from 0 to 1 along an edge.
  const chords = chordsOf(coarsest);
  const { edge, t, distance } = chords.nearest(probe.point);
  const nearest = pointOnFacet(chords.mesh, edgesOf(chords.mesh).firstFacet[edge], t);
  const mayBeOnCurve = distance <= MAX_SAGITTAS_OUTSIDE * Math.abs(chords.sagittaOf(edge));
  const location = mayBeOnCurve ? locate(mesh, [nearest])[0] : undefined;

  const probeText = pointText(...probe.point);
  const nearestText = pointText(...nearest);
  const gap = briefNumber(distanceBetween(probe.point, nearest), 2);
  if (!location) {
    throw new InputError(
      `${probe.place}: the probe ${probeText} is outside the domain, ${gap} from its nearest point ${nearestText}; ` +
        'move it inside.',
    );
  }
  const note =
    `The probe ${probeText} is ${gap} outside the mesh, which cuts off the curve there; ` +
    `it is taken at the nearest point, ${nearestText}.`;
  return { location, note };
}
