// The table that the `basis optimize` command prints, with a line for each local minimum that it has found. The command
// varies the parameters of a basis to minimise the `objective`, such as the condition number of the mass matrix.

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
  // A minimum that is not isolated has a plateau: the range of each parameter over which the objective stays there.
  const ranges = Object.entries(best.plateau ?? {}).map(
    ([name, [from, to]]) => `${name} from ${briefNumber(from, 3)} to ${briefNumber(to, 3)}`,
  );
  if (ranges.length > 0) {
    notes.push(
      `The least ${objective} is a plateau, which takes in ${ranges.join(', and ')}; ` +
        'the point given is just one on it.',
    );
  }
  // A SPEC is the text that names a basis with its parameters, as in "bicubic-family:p=1/32".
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
