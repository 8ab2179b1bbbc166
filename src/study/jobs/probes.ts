import { InputError } from '../../base/errors.js';
import { brief, pointText } from '../../base/text.js';
import type { Model } from '../../case/case.js';
import { edgesOf } from '../../core/mesh/edges.js';
import type { Mesh } from '../../core/mesh/mesh.js';
import { distanceBetween } from '../../core/mesh/point.js';
import { chordsOf } from '../../meshing/queries/chords.js';
import { locate, type Location } from '../../meshing/queries/locate.js';
import { pointWithin } from '../../meshing/queries/nearest.js';
import { placeOf, placeOnFacet } from '../../meshing/queries/place.js';

/** Of the sagitta of a chord, which is an estimate: how far beyond the chord a point of the true curve may be. */
const BEYOND_CHORD = 1.5;

export interface ProbePlaces {
  readonly locations: Location[];
  /** On the probes that were moved. */
  readonly notes: string[];
}

/** A probe on a curve that the mesh cuts off is taken at the nearest point. Any other outside the domain is refused. */
export function locateProbes({ probes, domain }: Model, mesh: Mesh): ProbePlaces {
  const notes: string[] = [];
  const locations = locate(
    mesh,
    probes.map(({ point }) => point),
  ).map((location, k) => {
    if (location) return location;
    const { point, place } = probes[k];
    const chords = chordsOf(domain.coarsest());
    const { edge, t, distance } = chords.nearest(point);
    const facet = edgesOf(chords.mesh).firstFacet[edge];
    const nearest = placeOnFacet(chords.mesh, facet, t);
    const [near] = distance <= BEYOND_CHORD * Math.abs(chords.bulgeOf(edge)) ? locate(mesh, [nearest]) : [];
    const gap = brief(distanceBetween(point, nearest), 2);
    const there = pointText(...nearest);
    if (!near) {
      throw new InputError(
        `${place}: the probe ${pointText(...point)} is outside the domain, ${gap} from its nearest point ${there}; move it inside.`,
      );
    }
    notes.push(
      `The probe ${pointText(...point)} is ${gap} outside the mesh, which cuts off the curve there; it is taken at the nearest point, ${there}.`,
    );
    return near;
  });
  return { locations, notes };
}

/** The probes at points that every mesh cut from this one holds: one that lies just outside is moved onto the boundary. */
export function probesWithin(model: Model, mesh: Mesh): { moved: Model['probes']; notes: string[] } {
  const { locations, notes } = locateProbes(model, mesh);
  const found = locate(
    mesh,
    model.probes.map(({ point }) => point),
  );
  const moved = model.probes.map((probe, k) => {
    const { cell, reference } = locations[k];
    const point = found[k] ? probe.point : placeOf(mesh, cell, reference);
    return { ...probe, point: pointWithin(mesh, locations[k], point) };
  });
  return { moved, notes };
}
