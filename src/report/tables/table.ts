// The form of a table that all output formats share. The files beside this one build tables, with every cell already
// formatted as text, and the writers for the terminal, Markdown, LaTeX and HTML only lay them out.

interface TableColumn {
  readonly heading: string;
  /** Whether the column holds numbers, which are aligned to the right. */
  readonly numeric: boolean;
  /** Whether this column and those before it tell the rows apart. A table that is split repeats them in each part. */
  readonly isKey?: boolean;
}

/** The text of each cell in one row of a table. */
export type TableRow = readonly string[];

export interface Table {
  readonly caption: string;
  readonly columns: readonly TableColumn[];
  /** The rows, in groups that belong together, such as the levels of one basis. */
  readonly groups: readonly (readonly TableRow[])[];
}

/** The tables on one subject, such as a case, with the remarks that go under them. */
export interface Section {
  readonly title: string;
  readonly tables: readonly Table[];
  readonly notes: readonly string[];
}

/** Says how to fill a column of a table that has a row for each item of type T. */
export interface Column<T> extends Omit<TableColumn, 'numeric'> {
  /** Whether the column holds words. By default it holds numbers. */
  readonly isText?: boolean;
  readonly cell: (item: T, indexInGroup: number) => string;
}

/** A table with a row for each item. A column whose cells are all empty is left out. */
export function makeTable<T>(caption: string, columns: readonly Column<T>[], groups: readonly (readonly T[])[]): Table {
  const filled = columns.filter(({ cell }) => groups.some((group) => group.some((item, i) => cell(item, i) !== '')));
  return {
    caption,
    columns: filled.map(({ heading, isText, isKey }) => ({ heading, numeric: !isText, isKey })),
    groups: groups.map((group) => group.map((item, i) => filled.map(({ cell }) => cell(item, i)))),
  };
}

/** A table of two columns, from rows that each hold a name and a value. A row whose value is empty is left out. */
export function propertyTable(rows: readonly TableRow[]): Table {
  const columns = ['property', 'value'].map((heading) => ({ heading, numeric: false }));
  return { caption: '', columns, groups: [rows.filter(([, value]) => value !== '')] };
}

/** The number of characters in the longest cell of each column, not counting its heading. */
export function longestCellLengths({ columns, groups }: Table): number[] {
  const rows = groups.flat();
  return columns.map((_, c) => rows.reduce((longest, row) => Math.max(longest, row[c].length), 0));
}

/** Whether the groups are worth setting apart, which they are not if each has only one row. */
export function hasLongGroups({ groups }: Table): boolean {
  return groups.some((group) => group.length > 1);
}
