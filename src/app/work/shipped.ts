import { groupBy } from '../../base/arrays.js';
import type { Folder, WrittenFolder } from '../../case/files/folder.js';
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
  readonly cases: readonly { readonly title: string; readonly folder: WrittenFolder }[];
  readonly bases: Folder['texts'];
  /** OMSE has no cells. */
  readonly catalogue: readonly {
    readonly name: string;
    readonly description: string;
    readonly cells: readonly CellKind[];
    /** With their defaults. */
    readonly parameters: Readonly<Record<string, number>>;
  }[];
  readonly schemas: Readonly<Record<'case' | 'basis', Schema>>;
}

export const SHIPPED = JSON.parse(String(byId('shipped').textContent)) as Shipped;

/** The case that `ritzlab app` was given, as JSON; or nothing. */
export const OPENING = String(byId('opening').textContent);

export const OPENING_FOLDER = OPENING ? (JSON.parse(OPENING) as WrittenFolder) : undefined;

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

export const SHIPPED_FOLDERS = [
  ...SHIPPED.cases.map(({ folder }) => folder),
  ...(OPENING_FOLDER ? [OPENING_FOLDER] : []),
];

export const SHIPPED_FILES = [...SHIPPED_FOLDERS.flatMap(({ texts }) => texts), ...SHIPPED.bases, NEW_BASIS];

/** Whether it is a basis file that an example case brings with it, unchanged. */
export const comesWithExample = ({ path, text }: Folder['texts'][number]): boolean =>
  SHIPPED_FOLDERS.some(({ texts }) => texts.some((file) => file.path === path && file.text === text));

/** Any other text is the user's work. */
export const isShippedText = (text: string): boolean => SHIPPED_FILES.some((file) => file.text === text);

/** The catalogue under headings. */
export const FAMILIES = [
  ...groupBy(SHIPPED.catalogue, ({ cells }) =>
    cells.length === 1 ? { quad: 'Quadrilaterals', triangle: 'Triangles' }[cells[0]] : 'Others',
  ),
];

/** The short names of Lagrange elements that menus offer. */
export const LAGRANGE_NAMES = ['P', 'Q'].flatMap((family) => [1, 2, 3, 4].map((degree) => family + degree));
