// Periodic and floating conditions as multi-point constraints. Both act on the functionals of the trace of u that the
// dofs of an edge decide: values and means, and also tangential derivatives and higher moments, which describe the
// shape of the trace and vanish for a constant.
//
// On a floating boundary u is one unknown constant. A periodic link is a pair of edges, `edge` and `mate`. A facet is
// one side of one cell, and the `terms` of a functional are the pairs [dof, factor] that make it.

import { InputError } from '../../base/errors.js';
import { briefNumber, pointText } from '../../base/text.js';
import { isSameSlot, runsBackward } from '../../bases/dofs.js';
import { valueDofsOn, type BasisSpace } from '../../bases/space.js';
import { addShapeEquations, type TraceEquation, type TraceFunctional } from '../../bases/traces.js';
import type { ConstraintBuilder } from '../../core/constraints.js';
import { edgesOf } from '../../core/mesh/edges.js';
import { constantValueOfCondition } from '../problem/problem.js';
import type { Ties } from '../problem/ties.js';

/** Equations contradict each other if they disagree by more than this fraction of the jump and the Dirichlet data. */
const CONTRADICTION_TOLERANCE = 1e-9;

/** Adds the constraints of all ties to a builder that already has those of Dirichlet data of size `dataScale`. */
export function constrainTies(
  builder: ConstraintBuilder,
  space: BasisSpace,
  { links, floating }: Ties,
  dataScale: number,
): void {
  const periodicShapes = constrainPeriodicValues(builder, space, links, dataScale);
  const floatingShapes = constrainFloatingValues(builder, space, floating);
  addShapeEquations(builder, [...periodicShapes, ...floatingShapes]);
}

/**
 * Adds (u on the edge) − (u on its mate) = jump for each value and mean. It returns the equations that give the two
 * traces the same shape.
 */
function constrainPeriodicValues(
  builder: ConstraintBuilder,
  space: BasisSpace,
  links: Ties['links'],
  dataScale: number,
): TraceEquation[] {
  const { firstFacet } = edgesOf(space.mesh);
  const tracesOn = space.traceFinder();
  const shapeEquations: TraceEquation[] = [];
  for (const { edge, mate, condition } of links) {
    // The mate runs the opposite way, so its functionals are taken from its other end.
    const mateTraces = tracesOn(firstFacet[mate], /* fromOtherEnd */ true);
    const jump = constantValueOfCondition(condition);
    for (const trace of tracesOn(firstFacet[edge], /* fromOtherEnd */ false)) {
      // The slot of a functional is its kind and its position along the edge.
      const mateTrace = mateTraces.find(({ slot }) => isSameSlot(slot, trace.slot));
      if (!mateTrace && space.splineGrid) {
        throw new InputError(
          `${condition.place}: the splines have other knots on one side than on the other, since a line on which K ` +
            'jumps or a condition ends meets only one of them; use continuity=0, or a basis such as lagrange.',
        );
      }
      if (!mateTrace) {
        throw new InputError(
          `${condition.place}: the basis has other nodes on one side than on the other; ` +
            'use one whose nodes lie symmetrically on each edge.',
        );
      }
      const difference = [...trace.terms, ...mateTrace.terms.map(([dof, factor]) => [dof, -factor] as const)];
      if (!trace.isValueOrMean) {
        shapeEquations.push({ trace, terms: difference, value: 0 });
        continue;
      }
      // `add` gives 0, or the amount by which the equation contradicts earlier ones.
      const misfit = builder.add(difference, jump);
      if (Math.abs(misfit) <= CONTRADICTION_TOLERANCE * (Math.abs(jump) + dataScale)) continue;
      throw new InputError(
        `${condition.place}: at ${positionText(trace)} the other conditions make u on "${condition.name}" less u on ` +
          `"${condition.partner}" ${briefNumber(jump - misfit)}, but the jump is ${briefNumber(jump)}; make them ` +
          'agree.',
      );
    }
  }
  return shapeEquations;
}

/** Makes each value and mean on a floating part equal to its first. It returns the equations that keep u flat there. */
function constrainFloatingValues(
  builder: ConstraintBuilder,
  space: BasisSpace,
  floating: Ties['floating'],
): TraceEquation[] {
  const { mesh } = space;
  const tracesOn = space.traceFinder();
  const shapeEquations: TraceEquation[] = [];
  for (const { condition, edges } of floating) {
    const [firstDof] = valueDofsOn(space, edges[0]);
    const facets = edges.flatMap((edge) => edgesOf(mesh).facets(edge));
    for (const trace of facets.flatMap((facet) => tracesOn(facet, runsBackward(mesh, facet)))) {
      if (!trace.isValueOrMean) {
        shapeEquations.push({ trace, terms: trace.terms, value: 0 });
        continue;
      }
      const misfit = builder.add([...trace.terms, [firstDof, -1]], 0);
      if (misfit === 0) continue;
      throw new InputError(
        `${condition.place}: u cannot be one constant on "${condition.name}", since a periodic jump acts between its ` +
          `points, as at ${positionText(trace)}; part it from one of those sides.`,
      );
    }
  }
  return shapeEquations;
}

const positionText = ({ points }: TraceFunctional): string => pointText(points[0], points[1]);
