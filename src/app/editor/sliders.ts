// The sliders by which the user varies the parameters of a case or a basis. Each has a box for typing an exact value.

import { memoize } from '../../base/cache.js';
import { parseNumber } from '../../formula/parsing/parse.js';
import { make } from '../dom.js';
import { answerOf } from '../engine/answer.js';
import type { Parameter } from './parameters.js';

/** After this long without a key, the text in a box is taken to be finished. */
const TYPING_PAUSE_MILLISECONDS = 500;
/** A slider's step is the largest power of ten that fits this many times into the value. */
const MIN_STEPS_TO_VALUE = 50;

const WHAT_A_BOX_TAKES =
  'Write a number, or a formula such as 1/32. One that uses other parameters goes into the editor.';

interface Range {
  readonly min: number;
  readonly max: number;
  readonly step: number;
}

/** The range of a slider: from one step off zero to twice the value, so that the sign stays. A count starts at 1. */
function rangeOf({ value, isCount }: Parameter, previous?: Range): Range {
  if (isCount) return { min: Math.min(1, value), max: Math.max(8, 2 * value), step: 1 };
  if (value === 0) {
    // Zero suggests neither a scale nor a sign, so the previous range is extended to it.
    if (!previous) return { min: -1, max: 1, step: 0.01 };
    return { ...previous, min: Math.min(0, previous.min), max: Math.max(0, previous.max) };
  }
  // The numbers go through decimal text, so that the slider shows no round-off.
  const step = Number(`1e${Math.floor(Math.log10(Math.abs(value) / MIN_STEPS_TO_VALUE))}`);
  const end = Number((step * Math.round((2 * value) / step)).toPrecision(6));
  // Lengths and coefficients are seldom allowed to be 0.
  return value > 0 ? { min: step, max: end, step } : { min: end, max: -step, step };
}

/** A slider and a box for each parameter. */
export class Sliders {
  private readonly rows = new Map<string, SliderRow>();
  private readonly rowOf = memoize((name: string) => new SliderRow(name, this.onChange), this.rows);
  private owner?: string;

  /** `onChange` is called with the text of a new value: a number, or a formula such as 1/32. */
  constructor(
    private readonly parent: HTMLElement,
    private readonly onChange: (name: string, written: string) => void,
  ) {}

  /** `owner` names the file or the basis that the parameters belong to. */
  show(owner: string, parameters: readonly Parameter[]): void {
    if (owner !== this.owner) this.forget();
    this.owner = owner;
    const rows = parameters.map((parameter) => this.rowOf(parameter.name).show(parameter));
    // The rows are replaced only if they have changed, since reinserting a slider would end a drag of it.
    if (rows.length !== this.parent.children.length || rows.some((row, k) => row !== this.parent.children[k])) {
      this.parent.replaceChildren(...rows);
    }
  }

  /** Drops the rows with their ranges, which must not pass to parameters of the same names in another file. */
  forget(): void {
    this.rows.clear();
  }
}

/** The controls of one parameter. The slider keeps its range until the value is set by something else. */
class SliderRow {
  private readonly slider: HTMLInputElement;
  private readonly box: HTMLInputElement;
  private readonly errorLine = make('p', { className: 'alert', hidden: true });
  private readonly element: HTMLElement;
  private range?: Range;
  /** The text of the parameter's current value. */
  private written?: string;
  private timer?: ReturnType<typeof setTimeout>;

  constructor(
    private readonly name: string,
    private readonly onChange: (name: string, written: string) => void,
  ) {
    this.slider = make('input', { type: 'range', ariaLabel: name });
    this.box = make('input', { ariaLabel: `Value of ${name}`, autocapitalize: 'off', spellcheck: false });
    this.element = make('div', {}, make('span', {}, name), this.slider, this.box, this.errorLine);
    this.slider.oninput = () => {
      this.setWritten(this.slider.value);
      onChange(name, this.slider.value);
    };
    this.box.oninput = () => {
      clearTimeout(this.timer);
      this.timer = setTimeout(() => {
        if (this.element.isConnected) this.submitBox();
      }, TYPING_PAUSE_MILLISECONDS);
    };
    this.box.onchange = () => this.showError(this.submitBox());
  }

  show(parameter: Parameter): HTMLElement {
    if (parameter.written === this.written) return this.element;
    const isNumber = Number.isFinite(parameter.value);
    if (isNumber) this.range = rangeOf(parameter, this.range);
    Object.assign(this.slider, this.range, { value: parameter.value, disabled: !isNumber });
    this.setWritten(parameter.written);
    return this.element;
  }

  private setWritten(written: string): void {
    clearTimeout(this.timer);
    this.written = written;
    // Writing the same text would move the cursor.
    if (this.box.value.trim() !== written) this.box.value = written;
    this.showError();
  }

  /** Reports a new value in the box to `onChange`. If the text is not a number, this returns a message instead. */
  private submitBox(): string | undefined {
    clearTimeout(this.timer);
    const written = this.box.value.trim();
    const isNumber = answerOf(() => parseNumber(written)).messages.length === 0;
    if (!isNumber) return `${this.name} is still ${this.written}. ${WHAT_A_BOX_TAKES}`;
    if (written !== this.written) this.onChange(this.name, written);
    return undefined;
  }

  private showError(text = ''): void {
    this.errorLine.hidden = !text;
    this.errorLine.textContent = text;
    this.box.ariaInvalid = String(Boolean(text));
  }
}
