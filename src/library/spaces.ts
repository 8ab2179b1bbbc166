// The parts of ritzlab/core that turn names into values: spaces from cases and bases, and measures and constraints from
// the names of regions and boundaries.

import { sumOf } from '../base/arrays.js';
import { atPlace, InputError } from '../base/errors.js';
import { unknownNameMessage } from '../base/names.js';
import { integerText } from '../base/text.js';
import { runsBackward } from '../bases/dofs.js';
import type { Basis } from '../bases/element.js';
import { BasisSpace } from '../bases/space.js';
import { createSpace as spaceOfBasis } from '../bases/spaces/create-space.js';
import { writtenSpaceOf } from '../bases/spaces/written-space.js';
import { addShapeEquations, type TraceFunctional } from '../bases/traces.js';
import { resolveBasis } from '../case/basis/resolve-basis.js';
import { modelOf, type Case } from '../case/case.js';
import type { Files } from '../case/files/files.js';
import { wholeNumber } from '../case/values.js';
import { ConstraintBuilder, type Constraints, type Terms } from '../core/constraints.js';
import type { Measure } from '../core/form.js';
import { edgesOf } from '../core/mesh/edges.js';
import { blocksOf, type Mesh } from '../core/mesh/mesh.js';
import type { CellKind } from '../core/mesh/reference-cell.js';
import type { Space } from '../core/space.js';
import { findDiscontinuity } from '../diagnostics/continuity.js';
import { badValue } from '../formula/formula.js';
import { namesOf } from '../meshing/queries/groups.js';
import { cellsNamed, edgesNamed, measureOfCells, measureOfEdges } from '../meshing/queries/measures.js';
import { countByKind } from '../meshing/queries/sizes.js';
import { outerEdges } from '../poisson/problem/boundary.js';
import { meshFor } from '../poisson/problem/setting.js';
import {
  checkedLocation,
  checkOptions,
  checkString,
  isCase,
  isPlainObject,
  warnOnConsole,
  wrongArgument,
} from './arguments.js';
import { defineCase, type CaseDefinition } from './cases.js';

export interface SpaceOptions {
  /** How many times to halve the cells of a case's mesh; 0 by default. */
  readonly refine?: number;
  /** Supplies a basis file, and the mesh file of a definition. */
  readonly files?: Files;
  /** Accepts a basis whose functions jump across edges by too much for a Galerkin method to converge. */
  readonly allowDiscontinuous?: boolean;
}

/**
 * The space of a basis on a domain. The domain is a case or the definition of one, of which only the mesh, the geometry
 * and `axisymmetric` count. It may also be another space, whose mesh is then used.
 */
export function createSpace(domain: Case | CaseDefinition | Space, basis: string, options?: SpaceOptions): Space {
  checkString('createSpace: the basis', basis, 'its name, such as "P2"');
  const {
    refine = 0,
    files,
    allowDiscontinuous,
  } = checkOptions('createSpace', options, ['refine', 'files', 'allowDiscontinuous']);
  const resolved = resolveBasis(basis, { files });
  const kinds = resolved.elements.map(({ cell }) => cell);
  const level = atPlace('refine', () => wholeNumber(refine, 0));
  const mesh = isSpace(domain)
    ? domain.mesh
    : meshOfCase(isCase(domain) ? domain : defineCase(domain, { files }), level, resolved);
  if (isSpace(domain) && level > 0) {
    throw new InputError('the mesh of a space cannot be refined; give its case instead.');
  }
  if (blocksOf(mesh).some(({ kind }) => !kinds.includes(kind))) {
    throw new InputError(
      `${resolved.name} has no element for some cells of this mesh; choose another, such as lagrange.`,
    );
  }
  checkSize(resolved, countByKind(mesh));
  const jump = allowDiscontinuous ? undefined : findDiscontinuity(resolved, mesh);
  if (jump?.order === 0) {
    throw new InputError(`${jump.finding} ${jump.verdict()} ${jump.remedy},`, { remedy: 'allowDiscontinuous' });
  }
  const space = spaceOfBasis(mesh, resolved);
  space.warnings.forEach(warnOnConsole);
  return writtenSpaceOf(space);
}

const isSpace = (value: unknown): value is Space => typeof (value as Space | undefined)?.dofsOn === 'function';

/**
 * The most entries of all element matrices together. The core sums them in plain maps, which then take about a
 * gigabyte.
 */
const MAX_ENTRIES = 16_000_000;

function checkSize({ elements }: Basis, cellCounts: Record<CellKind, number>): void {
  if (sumOf(elements, ({ cell, size }) => cellCounts[cell] * size ** 2) <= MAX_ENTRIES) return;
  const cells = integerText(cellCounts.triangle + cellCounts.quad);
  throw new InputError(`${cells} cells with this basis are too many for ritzlab/core; use fewer, or use run.`);
}

function meshOfCase(source: Case, level: number, basis: Basis): Mesh {
  const { domain, problem } = modelOf(source);
  const kind = basis.elements.length === 1 ? basis.elements[0].cell : undefined;
  checkSize(basis, domain.count(level, kind));
  return meshFor(problem, domain.mesh(level, kind));
}

/** The mesh for which each measure was made, so that its use on another can be refused. */
const meshOfMeasure = new WeakMap<Measure, Mesh>();

function meshOfSpace(caller: string, space: Space): Mesh {
  if (!isSpace(space)) throw wrongArgument(`${caller}: the first argument`, space, 'a space');
  return space.mesh;
}

function madeFor(mesh: Mesh, measure: Measure): Measure {
  meshOfMeasure.set(measure, mesh);
  return measure;
}

export function checkMeasure(caller: string, measure: Measure, mesh: Mesh): void {
  const measureMesh = meshOfMeasure.get(measure);
  if (!measureMesh) {
    throw wrongArgument(`${caller}: "over"`, measure, 'what dx(space), ds(space) or atPoint(space, x, y) returns');
  }
  if (measureMesh.corners !== mesh.corners) {
    throw new InputError(`${caller}: "over" is of another mesh; make it from this space.`);
  }
}

/** The measure over the whole domain, or over a named region of the mesh. */
export function dx(space: Space, region?: string): Measure {
  const mesh = meshOfSpace('dx', space);
  if (region === undefined) return madeFor(mesh, { kind: 'cells' });
  const cells = cellsNamed(mesh, String(region));
  if (!cells) throw new InputError(unknownNameMessage(String(region), namesOf(mesh.regions), 'region'));
  return madeFor(mesh, measureOfCells(mesh, cells));
}

/** The measure over the whole boundary, or over a named boundary or line of the mesh. */
export function ds(space: Space, boundary?: string): Measure {
  const mesh = meshOfSpace('ds', space);
  return madeFor(
    mesh,
    measureOfEdges(mesh, boundary === undefined ? outerEdges(mesh) : edgesOfBoundary(mesh, boundary)),
  );
}

/** The measure that takes the integrand's value at one point, as a point source or a probe does. */
export function atPoint(space: Space, x: number, y: number): Measure {
  const mesh = meshOfSpace('atPoint', space);
  return madeFor(mesh, { kind: 'point', location: checkedLocation('atPoint', mesh, x, y) });
}

function edgesOfBoundary(mesh: Mesh, name: string): readonly number[] {
  const edges = edgesNamed(mesh, String(name));
  if (!edges) throw new InputError(unknownNameMessage(String(name), namesOf(mesh.facetSets), 'boundary'));
  return edges;
}

export type BoundaryValue = number | ((x: number, y: number) => number);

/**
 * The constraints that give u some values: one value for the whole boundary, or one for each of some named boundaries.
 * Where two of those meet, the later one holds.
 */
export function dirichlet(space: Space, values: BoundaryValue | Readonly<Record<string, BoundaryValue>>): Constraints {
  if (!(space instanceof BasisSpace)) throw wrongArgument('dirichlet: the space', space, 'what createSpace returns');
  const { mesh } = space;
  const parts = isPlainObject(values)
    ? Object.entries(values).map(([name, value]) => ({ edges: edgesOfBoundary(mesh, name), value }))
    : [{ edges: outerEdges(mesh), value: values }];

  const builder = new ConstraintBuilder();
  const tracesOn = space.traceFinder();
  const derivatives: { trace: TraceFunctional; terms: Terms; value: number }[] = [];
  // The builder keeps the first of two equations that conflict.
  for (const { edges, value } of parts.toReversed()) {
    if (typeof value !== 'number' && typeof value !== 'function') {
      throw wrongArgument('dirichlet: a value', value, 'a number, or a function of x and y');
    }
    for (const facet of edges.flatMap((edge) => edgesOf(mesh).facets(edge))) {
      for (const trace of tracesOn(facet, runsBackward(mesh, facet))) {
        if (trace.order === 0) builder.add(trace.terms, applyTrace(trace, value));
        else if (typeof value === 'number') derivatives.push({ trace, terms: trace.terms, value: 0 });
        else {
          throw new InputError(
            'this basis has derivatives among its dofs, which a function does not give; give a number, or use another basis.',
          );
        }
      }
    }
  }
  addShapeEquations(builder, derivatives);
  return builder.build(space.dofs);
}

/** Applies to the data a functional that takes values alone: a nodal value, or a moment along an edge. */
function applyTrace({ points, factors }: TraceFunctional, data: BoundaryValue): number {
  return sumOf(factors.entries(), ([q, [factor]]) => {
    const value = typeof data === 'number' ? data : data(points[2 * q], points[2 * q + 1]);
    if (!Number.isFinite(value)) throw badValue('dirichlet', String(value), points, 2 * q, 'a finite number');
    return factor * value;
  });
}
