import { MOST_DIGITS } from '../base/limits.js';
import { brief, pointText } from '../base/text.js';
import { lineThrough, parsePoints, type PictureOptions } from '../case/picture.js';
import type { Point } from '../mesh/point.js';
import { pixelOf, pointAt, scalesOf, type Frame } from '../report/frame.js';
import type { Markup } from '../report/markup.js';
import { answerOf, type Answer } from './answer.js';
import { byId, coalesced, make, showMarkup } from './dom.js';
import type { SolveResult } from './engine.js';
import type { Lane } from './lane.js';
import { Viewport } from './viewport.js';

const HINT = 'Point at the field for u and its gradient. Scroll or pinch to zoom, and drag to pan.';

/** The picture of the solution that a lane holds. */
export class FieldView {
  private readonly viewport = new Viewport({
    moved: () => {
      this.shift();
      if (this.lane) this.redraw();
    },
    pointed: (point) => {
      this.pointer = point;
      this.read();
    },
    clicked: (point) => this.pick(point),
  });
  private readonly show = byId<HTMLSelectElement>('show');
  private readonly flux = byId<HTMLSelectElement>('flux');
  private readonly lineBox = byId<HTMLInputElement>('line');
  private readonly redraw = coalesced(() => this.draw());
  private readonly read = coalesced(() => this.readPointer());
  private lane?: Lane;
  /** That of the picture on the screen. */
  private drawn?: Frame;
  private pointer?: Point;
  private line?: readonly Point[];
  /** Set while the ends of a line are being picked. */
  private picked?: Point[];
  /** What the case last asked of the picture, as JSON. */
  private asked?: string;

  constructor() {
    this.show.onchange = this.flux.onchange = () => this.redraw();
    this.lineBox.onchange = () => this.readLine();
    byId('pick-line').onclick = () => this.setPicked(this.picked ? undefined : []);
    byId('readout').textContent = HINT;
  }

  get options(): PictureOptions {
    const [show, flux] = [this.show.value as PictureOptions['show'], this.flux.value as PictureOptions['flux']];
    return { show, flux: show === 'error' ? 'none' : flux, window: this.viewport.window, line: this.line };
  }

  /** For other work. */
  forget(): void {
    this.lane = this.asked = this.drawn = this.pointer = undefined;
    for (const id of ['drawing', 'line-plot']) showMarkup(byId(id));
  }

  /** What is on the screen is of an earlier solution, until `present` has drawn the new one. */
  suspend(): void {
    this.lane = undefined;
    delete byId('drawing').dataset.shows;
    for (const id of ['drawing', 'line-plot']) byId(id).classList.add('stale');
    byId('readout').textContent = HINT;
  }

  /** After `suspend`: draws the solution that a lane has just found. */
  async present(lane: Lane, { bounds, picture }: SolveResult): Promise<void> {
    const isOther = this.viewport.layOut(bounds);
    if (isOther) this.viewport.lookAt(picture.window);
    if (JSON.stringify(picture) !== this.asked) {
      this.asked = JSON.stringify(picture);
      [this.show.value, this.flux.value, this.line] = [picture.show ?? 'u', picture.flux ?? 'lines', picture.line];
      this.lineBox.value = picture.line?.flat().join(', ') ?? '';
      this.viewport.lookAt(picture.window);
    }
    this.lane = lane;
    await Promise.all([this.draw(), this.plot(), this.readPointer()]);
  }

  private async draw(): Promise<void> {
    const [{ lane, options }, { frame }] = [this, this.viewport];
    this.flux.disabled = options.show === 'error' || options.show === 'mesh';
    if (!lane) return;
    const [drawing, fault] = [byId('drawing'), byId('field-fault')];
    // The error may need a reference solution first.
    drawing.classList.toggle('stale', options.show !== drawing.dataset.shows);
    const answer = await lane.call((engine) => engine.draw(options, frame));
    // A worker that was stopped has lost its solution.
    if (!answer || lane !== this.lane || (!answer.value && answer.messages.length === 0)) return;
    showMarkup(drawing, answer.value);
    drawing.classList.remove('stale');
    drawing.dataset.shows = options.show;
    [fault.hidden, fault.textContent] = [Boolean(answer.value), `No picture, since ${answer.messages[0]?.text}`];
    this.drawn = frame;
    this.shift();
  }

  /** Moves the old picture to where the new one will be. */
  private shift(): void {
    const [{ drawn }, { frame }] = [this, this.viewport];
    if (!drawn) return;
    const [[x, y], [scale], [before]] = [pixelOf(frame, pointAt(drawn, [0, 0])), scalesOf(frame), scalesOf(drawn)];
    const drawing = byId('drawing');
    drawing.querySelector('.plane')?.setAttribute('transform', `translate(${x} ${y}) scale(${scale / before})`);
    drawing.querySelector('.probes')?.setAttribute('visibility', Math.hypot(x, y) < 1 ? 'visible' : 'hidden');
  }

  private async readPointer(): Promise<void> {
    const point = this.pointer && this.rounded(this.pointer);
    const values = point && (await this.lane?.call((engine) => engine.valuesAt(point)));
    const [u, dx, dy, size] = values
      ? [...values, Math.hypot(values[1], values[2])].map((value, k) => brief(value, k ? 4 : 6))
      : [];
    if (!this.picked)
      byId('readout').textContent =
        point && values ? `u${pointText(...point)} = ${u}\n∇u = (${dx}, ${dy})   |∇u| = ${size}` : HINT;
  }

  /** To about a pixel, so that values are those of the point as it is written. */
  private rounded(point: Point): Point {
    const [x, y] = scalesOf(this.viewport.frame).map((scale, axis) => {
      const unit = 10 ** Math.floor(-Math.log10(scale));
      return Number((unit * Math.round(point[axis] / unit)).toPrecision(MOST_DIGITS));
    });
    return [x, y];
  }

  private pick(point: Point): void {
    if (!this.picked) return;
    const picked = [...this.picked, this.rounded(point)];
    this.setPicked(picked.length < 2 ? picked : undefined);
    if (picked.length < 2) return;
    this.lineBox.value = picked.flat().join(', ');
    this.readLine();
  }

  private setPicked(picked?: Point[]): void {
    this.picked = picked;
    byId('pick-line').ariaPressed = String(picked !== undefined);
    byId('field').classList.toggle('picked', picked?.length === 1);
    byId('readout').textContent = picked
      ? `Click where the line ${picked.length > 0 ? 'ends' : 'starts'}, or go there with the arrow keys and press Enter.`
      : HINT;
    if (picked) byId('field').focus();
  }

  private readLine(): void {
    const text = this.lineBox.value.trim();
    const answer = answerOf(() => (text ? lineThrough(parsePoints(text)) : undefined));
    this.line = answer.value;
    this.redraw();
    if (answer.messages.length > 0) this.showPlot({ messages: answer.messages });
    else void this.plot();
  }

  private async plot(): Promise<void> {
    const { line } = this;
    const answer = line && (await this.lane?.call((engine) => engine.plot(line)));
    if (line === this.line) this.showPlot(answer);
  }

  private showPlot(answer?: Answer<Markup | undefined>): void {
    showMarkup(byId('line-plot'), answer?.value);
    byId('line-plot').classList.remove('stale');
    byId('line-plot').append(
      ...(answer?.messages ?? []).map(({ text }) => make('p', { className: 'alert' }, `No plot: ${text}`)),
    );
  }
}
