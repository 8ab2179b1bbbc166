// The table that the `basis optimize` command prints, with a line for each local minimum that it has found.

import { MAX_DIGITS } from '../../base/limits.js';
import { briefNumber } from '../../base/text.js';
import type { LocalMinimum, Optimum } from '../../study/optimise/optimise.js';
import { MINIMUM_DECIMALS } from '../../study/optimise/tidy-minimum.js';
import { makeTable, type Column, type Section } from './table.js';

export function optimumSection({ objective, minima }: Optimum): Section {
  const [best] = minima;
  const columns: Column<LocalMinimum>[] = [
    { heading: 'minimum', cell: (_, index) => String(index + 1) },
    { heading: objective, cell: ({ value }) => briefNumber(value, 10) },
    ...Object.keys(best.parameters).map(parameterColumn),
  ];
  const notes: string[] = [];
  const ranges = Object.entries(best.plateau ?? {}).map(
    ([name, [from, to]]) => `${name} from ${briefNumber(from, 3)} to ${briefNumber(to, 3)}`,
  );
  if (ranges.length > 0) {
    notes.push(
      `The least ${objective} is a plateau, which takes in ${ranges.join(', and ')}; ` +
        'the point given is just one on it.',
    );
  }
  notes.push(`The best as a SPEC: ${best.spec}`);
  return { title: '', tables: [makeTable('', columns, [minima])], notes };
}

/** A value is printed with only the decimals to which a minimum is located. */
function parameterColumn(name: string): Column<LocalMinimum> {
  return {
    heading: name,
    cell: ({ parameters }) => briefNumber(Number(parameters[name].toFixed(MINIMUM_DECIMALS)), MAX_DIGITS),
  };
}
