import { groupBy } from '../base/arrays.js';
import type { Folder, WrittenFolder } from '../case/folder.js';
import type { CellKind } from '../mesh/cell.js';
import { byId } from './dom.js';

/** The part of JSON Schema that completion reads. */
export interface Schema {
  readonly $ref?: string;
  readonly definitions?: Readonly<Record<string, Schema>>;
  readonly anyOf?: readonly Schema[];
  readonly allOf?: readonly Schema[];
  readonly type?: string | readonly string[];
  readonly enum?: readonly string[];
  readonly description?: string;
  readonly properties?: Readonly<Record<string, Schema>>;
  readonly additionalProperties?: Schema | boolean;
  readonly items?: Schema | readonly Schema[];
}

/** What tools/page.js puts into the page. */
interface Shipped {
  readonly cases: readonly { readonly title: string; readonly folder: WrittenFolder }[];
  readonly bases: Folder['texts'];
  /** OMSE has no cells. */
  readonly catalogue: readonly {
    readonly name: string;
    readonly description: string;
    readonly cells: readonly CellKind[];
  }[];
  readonly schemas: Readonly<Record<'case' | 'basis', Schema>>;
}

export const SHIPPED = JSON.parse(String(byId('shipped').textContent)) as Shipped;

/** The case that `ritzlab app` was given, as JSON; or nothing. */
export const OPENING = String(byId('opening').textContent);

/** The catalogue under headings. */
export const FAMILIES = [
  ...groupBy(SHIPPED.catalogue, ({ cells }) =>
    cells.length === 1 ? { quad: 'Quadrilaterals', triangle: 'Triangles' }[cells[0]] : 'Others',
  ),
];

/** The short names of Lagrange elements that menus offer. */
export const LAGRANGE_NAMES = ['P', 'Q'].flatMap((family) => [1, 2, 3, 4].map((degree) => family + degree));
