// Makes the space that a basis spans on a mesh, whatever its kind.

import { memoize } from '../../base/cache.js';
import { InputError } from '../../base/errors.js';
import { briefNumber } from '../../base/text.js';
import { blocksOf, type Mesh } from '../../core/mesh/mesh.js';
import type { Piece } from '../../core/quadrature.js';
import { pointInCellText } from '../../meshing/queries/cell-points.js';
import { elementFor, type Basis, type Element } from '../element.js';
import { enrichedSpace } from '../enrichment/space.js';
import { ACCEPTABLE_QUADRATURE_ERROR, MAX_USABLE_ERROR } from '../functions/resolution.js';
import { shapesOf } from '../on-cells.js';
import { BasisSpace, spaceOn, splitBlocks, type SpaceBlock } from '../space.js';
import type { Kinks } from '../splines/grid.js';
import { splineSpace } from '../splines/space.js';
import { CellResolver } from './cell-resolution.js';

/** What a problem asks of a space. Most bases need none of it. */
export interface SpaceOptions {
  /** Where splines are to be merely continuous. It is asked for only if the basis has splines. */
  readonly kinks?: () => Kinks;
  /** The element to use on a cell, in place of that of the basis. */
  readonly elementOn?: (cell: number, element: Element) => Element;
}

/**
 * The relative error that the matrix of an unmapped element may have. It can be this large because the matrix still
 * acts exactly on linear functions, so it is the discretisation error that changes by this share.
 */
const ENERGY_TOLERANCE = 1e-5;

export function createSpace(mesh: Mesh, basis: Basis, options: SpaceOptions = {}): BasisSpace {
  const { spline, enrichments } = basis;
  const space = spline ? splineSpace(mesh, basis, spline, options.kinks?.()) : elementSpace(mesh, basis, options);
  return enrichments ? enrichedSpace(space, basis.name, enrichments) : space;
}

function elementSpace(mesh: Mesh, basis: Basis, { elementOn }: SpaceOptions): BasisSpace {
  const blocks = blocksOf(mesh).map((block) => ({ ...block, element: elementFor(basis, block.kind) }));
  if (elementOn) {
    return spaceOn(
      mesh,
      splitBlocks(blocks, (cell, { element }) => elementOn(cell, element)),
    );
  }
  return basis.elements.some(({ onCells }) => onCells)
    ? unmappedSpace(mesh, basis.name, blocks)
    : spaceOn(mesh, blocks);
}

/** Unmapped functions are rational as a rule, so each shape of cell gets the quadrature that they need on it. */
function unmappedSpace(mesh: Mesh, name: string, blocks: readonly SpaceBlock[]): BasisSpace {
  const worst = { cell: 0, error: 0 };
  const variantFinderOf = memoize((element: Element) => {
    const { size, onCells } = element;
    if (!onCells) return (): Element => element;
    const resolver = new CellResolver(mesh, element, {
      size,
      tabulator: onCells.tabulator,
      energyTolerance: ENERGY_TOLERANCE,
    });
    const shapes = shapesOf(mesh, element);
    const byShape: Element[] = [];
    const variantWith = memoize((pieces: readonly Piece[]) =>
      memoize((degree: number): Element => ({
        ...element,
        pieces,
        degree,
        allowsForDistortion: true,
        original: element,
      })),
    );
    return (cell: number): Element => {
      const shape = shapes.shapeOf(cell);
      if (shape >= 0 && shape < byShape.length) return byShape[shape];
      const { pieces, degree, error } = resolver.resolve(cell);
      if (error > worst.error) Object.assign(worst, { cell, error });
      const variant = variantWith(pieces)(degree);
      if (shape >= 0) byShape[shape] = variant;
      return variant;
    };
  });
  const space = spaceOn(
    mesh,
    splitBlocks(blocks, (cell, { element }) => variantFinderOf(element)(cell)),
  );
  const subject = `${name}: on the cell at ${pointInCellText(mesh, worst.cell)}, the integrals of its functions`;
  if (worst.error > MAX_USABLE_ERROR) {
    throw new InputError(
      `${subject} do not settle, since those have a pole or a kink there; change the mesh, or use a mapped basis.`,
    );
  }
  if (worst.error > ACCEPTABLE_QUADRATURE_ERROR) {
    space.warnings.push(`${subject} are right only to about ${briefNumber(worst.error, 1)}, and so are its figures.`);
  }
  return space;
}
