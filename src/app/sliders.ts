import { cached } from '../base/cache.js';
import { brief } from '../base/text.js';
import { make } from './dom.js';

export interface Parameter {
  readonly name: string;
  readonly value: number;
  /** Whether it counts something, such as cells or a degree. */
  readonly isCount: boolean;
}

/** Those of a basis of the catalogue. */
export function parametersOfBasis(values: Readonly<Record<string, number>>): Parameter[] {
  return Object.entries(values).map(([name, value]) => ({ name, value, isCount: `${name}=`.match(COUNTS) !== null }));
}

/** From 0 to twice the value; about 0 for a value of 0. A count starts at 1. */
function rangeOf({ value, isCount }: Parameter): { min: number; max: number; step: number } {
  if (isCount) return { min: Math.min(1, value), max: Math.max(8, 2 * value), step: 1 };
  const step = Number(`1e${Math.floor(Math.log10(Math.abs(value) / 50 || 0.01))}`);
  const end = Number((step * Math.round((2 * value) / step)).toPrecision(6));
  // Lengths and coefficients are seldom allowed to be 0.
  return value > 0
    ? { min: step, max: end, step }
    : value < 0
      ? { min: end, max: -end, step }
      : { min: -1, max: 1, step };
}

/** A slider and a box for each parameter. A slider keeps its range until its value is set in another way. */
export class Sliders {
  private readonly rows = new Map<string, { element: HTMLElement; slider: HTMLInputElement; box: HTMLInputElement }>();

  constructor(
    private readonly parent: HTMLElement,
    private readonly onMove: (name: string, value: string) => void,
  ) {}

  show(parameters: readonly Parameter[]): void {
    const rows = parameters.map((parameter) => {
      const { name, value } = parameter;
      const row = cached(() => this.rowOf(name), this.rows)(name);
      const { slider, box } = row;
      if (slider.valueAsNumber !== value || !slider.step) Object.assign(slider, rangeOf(parameter), { value });
      if (document.activeElement !== box) box.value = brief(value, 9);
      return row.element;
    });
    // Putting a slider back would end its drag.
    if (rows.length !== this.parent.children.length || rows.some((row, k) => row !== this.parent.children[k]))
      this.parent.replaceChildren(...rows);
  }

  private rowOf(name: string): { element: HTMLElement; slider: HTMLInputElement; box: HTMLInputElement } {
    const [slider, box] = [
      make('input', { type: 'range', ariaLabel: name }),
      make('input', { type: 'number', step: 'any', ariaLabel: `Value of ${name}` }),
    ];
    for (const input of [slider, box]) {
      input.oninput = () => {
        (input === slider ? box : slider).value = input.value;
        if (input.value !== '') this.onMove(name, input.value);
      };
    }
    return { element: make('div', {}, make('span', {}, name), slider, box), slider, box };
  }
}

/** Keys and options that take whole numbers. */
export const COUNTS = /\b(?:cells|levels|degree|bubbles|sweeps|max_iterations|r)"?\s*[:=]\s*(\[[^\]]*|[^,\]}#\n]*)/g;
