import { cached } from '../base/cache.js';
import { startOfEdge, type Location } from '../mesh/locate.js';
import type { Mesh } from '../mesh/mesh.js';
import { extremesOf } from '../post/extremes.js';
import { pinned, pinnedParts } from '../post/pins.js';
import type { Solved } from '../post/solved.js';
import type { Analysed } from './analysed.js';
import type { Certified } from './certificate/certified.js';
import { Figures, raisedFigure, type Figure } from './figures.js';
import { hasInfiniteEnergy } from './singularities.js';
import { steepestGradient } from './steepest.js';

/** A figure changes by about the share by which the mesh is off the domain. The intervals allow this many times that. */
const OF_BLUR = 8;

/** The wanted figures of a certified solution, by the names of their CSV columns. */
export function figuresOf(
  certified: Certified,
  { outline, singularities }: Analysed,
  locateProbes: (mesh: Mesh) => Location[],
  isWanted: (name: string) => boolean,
): Figure[] {
  const { mesh, ties } = certified.setting;
  const figures = new Figures(certified, !singularities.ofProblem(1).some(hasInfiniteEnergy) && certified.isProof);
  const pins = pinnedParts(certified.solved).map((part) => ({ ...part, there: figures.probe('pin', part.location) }));
  const raisedIn = (cell: number, given: Figure): Figure =>
    pins
      .filter(({ cells }) => cells.includes(cell))
      .reduce((own, { there, pin }) => raisedFigure(own, there, pin.value, 1), given);
  const probe = (name: string, location: Location): Figure => raisedIn(location.cell, figures.probe(name, location));
  const extremes = cached((solved: Solved) => extremesOf(pinned(solved).solution));
  const makers: [string, (name: string) => Figure][] = [
    [
      'integral',
      () => pins.reduce((own, { there, pin, area }) => raisedFigure(own, there, pin.value, area), figures.integral()),
    ],
    ['energy', () => figures.energy()],
    ['max_gradient', () => steepestGradient(certified)],
    ['min_u', (name) => probe(name, extremes(certified.solved).least)],
    ['max_u', (name) => probe(name, extremes(certified.solved).most)],
  ];
  for (const [name, edges] of outline.namedOn(mesh)) makers.push([`flux_${name}`, () => figures.flux(name, edges)]);
  for (const part of ties.floating)
    makers.push([
      `floating_${part.condition.name}`,
      () => raisedIn(startOfEdge(mesh, part.edges[0]).cell, figures.floating(part)),
    ]);
  locateProbes(mesh).forEach((location, k) => makers.push([`probe_${k + 1}`, (name) => probe(name, location)]));
  return makers
    .flatMap(([name, make]) => (isWanted(name) ? make(name) : []))
    .map((own) => ({ ...own, halfWidth: own.halfWidth + OF_BLUR * outline.blur * own.scale }));
}
