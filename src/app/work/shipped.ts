// The data that is built into the page's file: the examples, the catalogue of bases, the schemas for completion, and
// the case that `ritzlab app` was given, if any.

import { groupBy } from '../../base/arrays.js';
import type { Folder, EncodedFolder } from '../../case/files/folder.js';
import type { CellKind } from '../../core/mesh/reference-cell.js';
import { byId } from '../dom.js';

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
  readonly cases: readonly { readonly title: string; readonly folder: EncodedFolder }[];
  readonly bases: Folder['texts'];
  readonly catalogue: readonly {
    readonly name: string;
    readonly description: string;
    /** The kinds of cell that the basis has an element for. OMSE, the optimal-basis method, has none. */
    readonly cells: readonly CellKind[];
    /** The default value of each parameter. */
    readonly parameters: Readonly<Record<string, number>>;
  }[];
  readonly schemas: Readonly<Record<'case' | 'basis', Schema>>;
}

export const SHIPPED = JSON.parse(String(byId('shipped').textContent)) as Shipped;

/** The case that `ritzlab app` was given, as JSON, or else the empty string. */
export const OPENING_JSON = String(byId('opening').textContent);

export const OPENING_FOLDER = OPENING_JSON ? (JSON.parse(OPENING_JSON) as EncodedFolder) : undefined;

/** What "New basis" starts from. */
export const NEW_BASIS = {
  path: 'new.basis.yaml',
  text: `# The linear triangle, to start from. Ctrl+Space lists the other keys.
cell: triangle
functions:
  - { node: [0, 0], formula: 1 - x - y }
  - { node: [1, 0], formula: x }
  - { node: [0, 1], formula: y }
`,
};

/** Every case that is built into the page, each with its basis and mesh files. */
export const SHIPPED_FOLDERS = [
  ...SHIPPED.cases.map(({ folder }) => folder),
  ...(OPENING_FOLDER ? [OPENING_FOLDER] : []),
];

export const SHIPPED_FILES = [...SHIPPED_FOLDERS.flatMap(({ texts }) => texts), ...SHIPPED.bases, NEW_BASIS];

/** Whether a file is one that an example case brings with it, unchanged. */
export const comesWithExample = ({ path, text }: Folder['texts'][number]): boolean =>
  SHIPPED_FOLDERS.some(({ texts }) => texts.some((file) => file.path === path && file.text === text));

/** Whether a text is that of a built-in file. Any other text is the user's work, and must not be lost. */
export const isShippedText = (text: string): boolean => SHIPPED_FILES.some((file) => file.text === text);

/** Bases under a heading of a menu. */
export interface BasisGroup {
  readonly heading: string;
  /** The texts that name the bases, such as "P2" or "lagrange:degree=5". */
  readonly specs: readonly string[];
}

function headingForCells(cells: readonly CellKind[]): string {
  if (cells.length !== 1) return 'Others';
  return cells[0] === 'quad' ? 'Quadrilaterals' : 'Triangles';
}

/** The bases of the catalogue, grouped by their kind of cell. */
export const CATALOGUE_GROUPS: readonly BasisGroup[] = Array.from(
  groupBy(SHIPPED.catalogue, ({ cells }) => headingForCells(cells)),
  ([heading, bases]) => ({ heading, specs: bases.map(({ name }) => name) }),
);

/** The short names of Lagrange elements that menus offer. */
export const LAGRANGE_NAMES = ['P', 'Q'].flatMap((family) => [1, 2, 3, 4].map((degree) => family + degree));
