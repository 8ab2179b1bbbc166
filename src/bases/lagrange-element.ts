import { memoize } from '../base/cache.js';
import type { CellKind } from '../core/mesh/reference-cell.js';
import { NO_PARAMETERS } from '../formula/parsing/scope.js';
import { buildElement } from './building/build.js';
import { lagrangeDefinition } from './catalogue/lagrange.js';
import type { Element } from './element.js';

const lagrangeElementsOf = memoize((cell: CellKind) =>
  memoize((degree: number) => {
    const resolve = (spec: string): never => {
      throw new Error(`a Lagrange element refers to no other basis, such as ${spec}`);
    };
    const definition = lagrangeDefinition(cell, degree);
    return buildElement(definition, { scope: NO_PARAMETERS, resolve }, { name: definition.name, bubbles: [] });
  }),
);

/** The Lagrange element of a degree, with Lobatto nodes. It is built once. */
export function lagrangeElement(cell: CellKind, degree: number): Element {
  return lagrangeElementsOf(cell)(degree);
}
