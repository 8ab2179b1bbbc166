// The table of the probes, which are the points at which u is reported. A row holds the results of one solve, a group
// is a run of rows that belong together, and the key columns say which solve a line is for.

import { pointText } from '../../base/text.js';
import { probeName } from '../../poisson/figures/names.js';
import type { Probe, Row } from '../../study/rows/row.js';
import { formatError, formatRate, formatValue } from './numbers.js';
import { figureText, type RowColumn } from './row-columns.js';
import { makeTable, type Column, type Table } from './table.js';

/** One probe in one solve. */
interface ProbeLine {
  readonly row: Row;
  readonly probe: Probe;
  readonly figureName: string;
}

/** One table of all the probes, in which each probe has all the groups in turn. With no probes there is no table. */
export function probeTables(groups: Row[][], keyColumns: RowColumn[]): Table[] {
  const probeCount = groups.flat().reduce((count, { probes }) => Math.max(count, probes.length), 0);
  const lineGroups: ProbeLine[][] = [];
  for (let index = 0; index < probeCount; index++) {
    for (const group of groups) {
      const rows = group.filter(({ probes }) => probes[index]);
      if (rows.length === 0) continue;
      lineGroups.push(rows.map((row) => ({ row, probe: row.probes[index], figureName: probeName(index) })));
    }
  }
  return probeCount > 0 ? [makeTable('', probeColumns(keyColumns), lineGroups)] : [];
}

function probeColumns(keyColumns: RowColumn[]): Column<ProbeLine>[] {
  const labelOf = ({ name, x, y }: Probe): string => `${name ?? ''} ${pointText(x, y)}`.trim();
  const gradientColumns: Column<ProbeLine>[] = [
    { heading: '∂u/∂x', cell: ({ probe }) => formatValue(probe.gradient?.[0]) },
    { heading: '∂u/∂y', cell: ({ probe }) => formatValue(probe.gradient?.[1]) },
  ];
  const isSingleSolve = keyColumns.length === 0;
  return [
    { heading: 'probe', isText: true, cell: ({ probe }, index) => (index === 0 ? labelOf(probe) : '') },
    ...keyColumns.map((column): Column<ProbeLine> => ({
      ...column,
      cell: ({ row }, index) => column.cell(row, index),
    })),
    { heading: 'u', cell: ({ row, figureName }) => figureText(row, figureName) },
    ...(isSingleSolve ? gradientColumns : []),
    { heading: 'exact', cell: ({ probe }) => formatValue(probe.exact) },
    {
      heading: 'rel. error',
      cell: ({ probe: { u, exact } }) => (exact ? formatError(Math.abs(Number(u) / exact - 1)) : ''),
    },
    { heading: 'order*', cell: ({ probe }) => formatRate(probe.order) },
    { heading: 'limit*', cell: ({ probe }) => formatValue(probe.extrapolated) },
  ];
}
