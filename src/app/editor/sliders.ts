import { cached } from '../../base/cache.js';
import { parseNumber } from '../../formula/parsing/parse.js';
import { make } from '../dom.js';
import { answerOf } from '../engine/answer.js';
import type { Parameter } from './parameters.js';

/** After so long without a key, what stands in a box is taken to be finished. */
const TYPING_PAUSE_MILLISECONDS = 500;

const WHAT_A_BOX_TAKES =
  'Write a number, or a formula such as 1/32. One that uses other parameters goes into the editor.';

interface Range {
  readonly min: number;
  readonly max: number;
  readonly step: number;
}

/** From next to 0 up to twice the value, so that the slider keeps its sign. A count starts at 1. */
function rangeOf({ value, isCount }: Parameter, earlier?: Range): Range {
  if (isCount) return { min: Math.min(1, value), max: Math.max(8, 2 * value), step: 1 };
  // 0 has neither a size nor a sign.
  if (value === 0 && !earlier) return { min: -1, max: 1, step: 0.01 };
  if (value === 0 && earlier) return { ...earlier, min: Math.min(0, earlier.min), max: Math.max(0, earlier.max) };
  const step = Number(`1e${Math.floor(Math.log10(Math.abs(value) / 50))}`);
  const end = Number((step * Math.round((2 * value) / step)).toPrecision(6));
  // Lengths and coefficients are seldom allowed to be 0.
  return value > 0 ? { min: step, max: end, step } : { min: end, max: -step, step };
}

/** A slider and a box for each parameter. */
export class Sliders {
  private readonly rows = new Map<string, SliderRow>();
  private readonly rowOf = cached((name: string) => new SliderRow(name, this.onChange), this.rows);
  private owner?: string;

  /** `onChange` gets a number, or a formula for one. */
  constructor(
    private readonly parent: HTMLElement,
    private readonly onChange: (name: string, written: string) => void,
  ) {}

  /** `owner` names the file or the basis that the parameters belong to. */
  show(owner: string, parameters: readonly Parameter[]): void {
    if (owner !== this.owner) this.forget();
    this.owner = owner;
    const rows = parameters.map((parameter) => this.rowOf(parameter.name).show(parameter));
    // Putting a slider back would end its drag.
    if (rows.length !== this.parent.children.length || rows.some((row, k) => row !== this.parent.children[k])) {
      this.parent.replaceChildren(...rows);
    }
  }

  /** For another file, whose parameters may have the same names. */
  forget(): void {
    this.rows.clear();
  }
}

/** The slider keeps its range until the value is set in another way. The box takes a formula, such as 1/32. */
class SliderRow {
  private readonly slider: HTMLInputElement;
  private readonly box: HTMLInputElement;
  private readonly fault = make('p', { className: 'alert', hidden: true });
  private readonly element: HTMLElement;
  private range?: Range;
  /** The value in the file or the SPEC. */
  private written?: string;
  private timer?: ReturnType<typeof setTimeout>;

  constructor(
    private readonly name: string,
    private readonly onChange: (name: string, written: string) => void,
  ) {
    this.slider = make('input', { type: 'range', ariaLabel: name });
    this.box = make('input', { ariaLabel: `Value of ${name}`, autocapitalize: 'off', spellcheck: false });
    this.element = make('div', {}, make('span', {}, name), this.slider, this.box, this.fault);
    this.slider.oninput = () => {
      this.setWritten(this.slider.value);
      onChange(name, this.slider.value);
    };
    this.box.oninput = () => {
      clearTimeout(this.timer);
      this.timer = setTimeout(() => this.element.isConnected && this.readBox(), TYPING_PAUSE_MILLISECONDS);
    };
    this.box.onchange = () => this.showFault(this.readBox());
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
    this.showFault();
  }

  /** Passes on what stands in the box, or else gives why it is no number. */
  private readBox(): string | undefined {
    clearTimeout(this.timer);
    const written = this.box.value.trim();
    const [fault] = answerOf(() => parseNumber(written)).messages;
    if (!fault && written !== this.written) this.onChange(this.name, written);
    return fault && `${this.name} is still ${this.written}. ${WHAT_A_BOX_TAKES}`;
  }

  private showFault(text = ''): void {
    this.fault.hidden = !text;
    this.fault.textContent = text;
    this.box.ariaInvalid = String(Boolean(text));
  }
}
