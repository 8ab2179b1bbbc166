/** A table with its text already formatted, from which each kind of output is written. */
export interface Table {
  readonly caption: string;
  readonly columns: readonly { readonly heading: string; readonly numeric: boolean; readonly isKey?: boolean }[];
  /** Runs of rows that belong together, such as the levels of one basis. */
  readonly groups: readonly (readonly (readonly string[])[])[];
}

/** The tables of one case, with the remarks that go under them. */
export interface Section {
  readonly title: string;
  readonly tables: readonly Table[];
  readonly notes: readonly string[];
}

export interface Column<T> {
  readonly heading: string;
  readonly text?: boolean;
  /** Whether it tells the rows apart, with the columns before it. */
  readonly isKey?: boolean;
  readonly cell: (item: T, indexInGroup: number) => string;
}

/** Columns with nothing in them are left out. */
export function makeTable<T>(caption: string, columns: readonly Column<T>[], groups: readonly (readonly T[])[]): Table {
  const used = columns.filter(({ cell }) => groups.some((group) => group.some((item, i) => cell(item, i) !== '')));
  return {
    caption,
    columns: used.map(({ heading, text, isKey }) => ({ heading, numeric: !text, isKey })),
    groups: groups.map((group) => group.map((item, i) => used.map(({ cell }) => cell(item, i)))),
  };
}

/** Names beside their values, leaving out those that have none. */
export function propertyTable(lines: readonly (readonly string[])[]): Table {
  const columns = ['property', 'value'].map((heading) => ({ heading, numeric: false }));
  return { caption: '', columns, groups: [lines.filter(([, value]) => value !== '')] };
}
