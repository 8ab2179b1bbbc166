import { InputError } from '../../base/errors.js';
import { brief, pointText } from '../../base/text.js';
import { isSameSlot, runsBackward } from '../../bases/dofs.js';
import type { ElementSpace } from '../../bases/space.js';
import { addSlopes, traceFinder, valueDofsOn, type Trace } from '../../bases/traces.js';
import type { ConstraintBuilder } from '../../core/constraints.js';
import { edgesOf } from '../../core/mesh/edges.js';
import { amountOf } from '../problem/problem.js';
import type { Ties } from '../problem/ties.js';

/** Of the jumps and the data: equations that disagree by more contradict each other. */
const CONTRADICTION = 1e-9;

/** Adds the equations of floating and periodic boundaries, after those of Dirichlet data as large as `dataSize`. */
export function constrainTies(
  builder: ConstraintBuilder,
  space: ElementSpace,
  { links, floating }: Ties,
  dataSize: number,
): void {
  const edges = edgesOf(space.mesh);
  const tracesOn = traceFinder(space);
  const slopes: Parameters<typeof addSlopes>[1][number][] = [];
  const placeOf = ({ points }: Trace): string => pointText(points[0], points[1]);
  for (const { edge, mate, condition } of links) {
    const others = tracesOn(edges.firstFacet[mate], true);
    const jump = amountOf(condition);
    for (const trace of tracesOn(edges.firstFacet[edge], false)) {
      const other = others.find(({ slot }) => isSameSlot(slot, trace.slot));
      if (!other) {
        throw new InputError(
          `${condition.place}: the basis has other nodes on one side than on the other; use one whose nodes lie symmetrically on each edge.`,
        );
      }
      const terms = [...trace.terms, ...other.terms.map(([dof, factor]) => [dof, -factor] as const)];
      if (!trace.takesLevel) slopes.push({ trace, terms, value: 0 });
      const misfit = trace.takesLevel ? builder.add(terms, jump) : 0;
      if (Math.abs(misfit) <= CONTRADICTION * (Math.abs(jump) + dataSize)) continue;
      throw new InputError(
        `${condition.place}: at ${placeOf(trace)} the other conditions make u on "${condition.name}" less u on "${condition.partner}" ` +
          `${brief(jump - misfit)}, but the jump is ${brief(jump)}; make them agree.`,
      );
    }
  }
  for (const part of floating) {
    const [first] = valueDofsOn(space, part.edges[0]);
    for (const trace of part.edges
      .flatMap((edge) => edges.facets(edge))
      .flatMap((facet) => tracesOn(facet, runsBackward(space.mesh, facet)))) {
      if (!trace.takesLevel) slopes.push({ trace, terms: trace.terms, value: 0 });
      else if (builder.add([...trace.terms, [first, -1]], 0) !== 0) {
        throw new InputError(
          `${part.condition.place}: u cannot be one constant on "${part.condition.name}", since a periodic jump acts between its points, as at ${placeOf(trace)}; part it from one of those sides.`,
        );
      }
    }
  }
  addSlopes(builder, slopes);
}
