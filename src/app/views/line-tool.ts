import { checkedPolyline, parsePoints } from '../../case/outputs/picture.js';
import type { Point } from '../../core/mesh/point.js';
import { byId, make, showMarkup } from '../dom.js';
import { answerOf, type Answer } from '../engine/answer.js';
import type { Readout, ShownField } from './readout.js';

export const lineText = (points: readonly Point[]): string => points.map(([x, y]) => `(${x}, ${y})`).join(', ');

/** The plot of u along a line. The user types the line's points into a box, or picks its two ends in the picture. */
export class LineTool {
  /** The text of the line as it was last entered. */
  text = '';
  private readonly box = byId<HTMLInputElement>('line');
  /** The points in `text`, or the reason why it cannot be read. */
  private parsed: Answer<readonly Point[] | undefined> = { messages: [] };
  /** The ends that have been picked so far. It is undefined unless the user is picking. */
  private picked?: Point[];

  /** `onChange` is called when the user has entered another line. */
  constructor(
    private readonly field: ShownField,
    private readonly readout: Readout,
    private readonly onChange: () => void,
  ) {
    this.box.onchange = () => this.enter(this.box.value);
    // The button starts the picking, or cancels it.
    byId('pick-line').onclick = () => this.setPicked(this.picked ? undefined : []);
    addEventListener('keydown', ({ key }) => {
      if (key === 'Escape' && this.picked) this.endPicking();
    });
  }

  get points(): readonly Point[] | undefined {
    return this.parsed.value;
  }

  /** Sets the line without plotting it. */
  set(written: string): void {
    const text = written.trim();
    this.text = text;
    this.box.value = text;
    this.parsed = answerOf(() => (text ? checkedPolyline(parsePoints(text)) : undefined));
  }

  /** Handles a click in the picture, which counts only while a line is being picked. */
  async click(pointer: Point): Promise<void> {
    if (!this.picked) return;
    const point = await this.readout.pointNear(pointer);
    // The user may have cancelled meanwhile.
    if (!this.picked) return;
    const picked = [...this.picked, point];
    if (picked.length < 2) return this.setPicked(picked);
    this.endPicking();
    this.enter(lineText(picked));
  }

  endPicking(): void {
    this.setPicked(undefined);
  }

  async plot(): Promise<void> {
    const { parsed, points } = this;
    const answer = points && (await this.field.worker?.call((engine) => engine.plot(points)));
    const hasLineChanged = parsed !== this.parsed;
    if (hasLineChanged) return;
    const figure = byId('line-plot');
    showMarkup(figure, answer?.value);
    figure.classList.remove('stale');
    for (const { text } of (answer ?? parsed).messages) {
      figure.append(make('p', { className: 'alert' }, `No plot: ${text}`));
    }
  }

  private enter(text: string): void {
    this.set(text);
    this.onChange();
    void this.plot();
  }

  private setPicked(picked: Point[] | undefined): void {
    this.picked = picked;
    byId('pick-line').ariaPressed = String(picked !== undefined);
    byId('field').classList.toggle('picked', picked?.length === 1);
    if (!picked) return this.readout.setPrompt(undefined);
    const verb = picked.length > 0 ? 'ends' : 'starts';
    this.readout.setPrompt(
      `Click where the line ${verb}, or go there with the arrow keys and press Enter. Esc cancels.`,
    );
    byId('field').focus();
  }
}
