import { lineThrough, parsePoints } from '../../case/outputs/picture.js';
import type { Point } from '../../core/mesh/point.js';
import { byId, make, showMarkup } from '../dom.js';
import { answerOf, type Answer } from '../engine/answer.js';
import type { Readout, ShownField } from './readout.js';

export const lineText = (points: readonly Point[]): string => points.map(([x, y]) => `(${x}, ${y})`).join(', ');

/** The line along which u is plotted, which is typed into its box or picked in the field. */
export class LineTool {
  /** As it was last entered. */
  text = '';
  private readonly box = byId<HTMLInputElement>('line');
  /** The points of that text, or why it gives none. */
  private parsed: Answer<readonly Point[] | undefined> = { messages: [] };
  /** Set while the ends of a line are being picked. */
  private picked?: Point[];

  /** `onChange` is told when the user has entered another line. */
  constructor(
    private readonly field: ShownField,
    private readonly readout: Readout,
    private readonly onChange: () => void,
  ) {
    this.box.onchange = () => this.enter(this.box.value);
    byId('pick-line').onclick = () => this.setPicked(this.picked ? undefined : []);
    addEventListener('keydown', ({ key }) => key === 'Escape' && this.picked && this.endPicking());
  }

  get points(): readonly Point[] | undefined {
    return this.parsed.value;
  }

  set(written: string): void {
    const text = written.trim();
    this.text = this.box.value = text;
    this.parsed = answerOf(() => (text ? lineThrough(parsePoints(text)) : undefined));
  }

  /** For a click in the field, which counts only while a line is being picked. */
  async click(pointer: Point): Promise<void> {
    const point = this.picked && (await this.readout.pointNear(pointer));
    if (!point || !this.picked) return;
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
    const answer = points && (await this.field.lane?.call((engine) => engine.plot(points)));
    if (parsed !== this.parsed) return;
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
    this.readout.setPrompt(
      picked &&
        `Click where the line ${picked.length > 0 ? 'ends' : 'starts'}, or go there with the arrow keys and press Enter. Esc cancels.`,
    );
    if (picked) byId('field').focus();
  }
}
