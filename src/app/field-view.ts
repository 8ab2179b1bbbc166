import { MOST_DIGITS } from '../base/limits.js';
import { brief, pointText } from '../base/text.js';
import { lineThrough, parsePoints, type PictureOptions } from '../case/picture.js';
import type { Point } from '../mesh/point.js';
import { pixelOf, pointAt, scalesOf, type Frame } from '../report/frame.js';
import type { Markup } from '../report/markup.js';
import { answerOf, type Answer } from './answer.js';
import { byId, coalesced, make, showMarkup } from './dom.js';
import type { Reading, SolveResult } from './engine.js';
import type { Lane } from './lane.js';
import { Viewport } from './viewport.js';
import type { PictureChoice } from './work.js';

const HINT = 'Point at the field for u and its gradient. Scroll or pinch to zoom, and drag to pan.';
/** A point that has snapped is written to this share of a pixel, which leaves out only its round-off. */
const SNAPPED_PIXELS = 1e-6;

/** The picture of the solution that a lane holds. */
export class FieldView {
  private readonly viewport = new Viewport({
    moved: () => {
      this.shift();
      byId('snap').hidden = true;
      if (this.lane) this.redraw();
    },
    pointed: (point) => {
      this.pointer = point;
      this.read();
    },
    clicked: (point) => void this.pick(point),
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
  private line = lineIn('');
  /** Set while the ends of a line are being picked. */
  private picked?: Point[];
  /** What the case last asked of the picture. */
  private asked?: PictureChoice;
  /** What the user had chosen when this case was last open, until its first picture is drawn. */
  private restored?: PictureChoice;

  /** `onChoice` is told how the picture differs from what the case asks for; with undefined, that it does not. */
  constructor(private readonly onChoice: (picture: PictureChoice | undefined) => void) {
    this.show.onchange = this.flux.onchange = () => this.redraw();
    this.lineBox.onchange = () => this.readLine();
    byId('pick-line').onclick = () => this.setPicked(this.picked ? undefined : []);
    addEventListener('keydown', ({ key }) => key === 'Escape' && this.picked && this.setPicked());
  }

  get options(): PictureOptions {
    const [show, flux] = [this.show.value as PictureOptions['show'], this.flux.value as PictureOptions['flux']];
    return { show, flux: show === 'error' ? 'none' : flux, window: this.viewport.window, line: this.line.value };
  }

  /** For another case, with the picture that was chosen for it, if any. */
  reset(restored?: PictureChoice): void {
    this.lane = this.asked = this.drawn = this.pointer = undefined;
    this.restored = restored;
    this.setPicked();
    this.setControls(restored ?? choiceOf({}));
    for (const id of ['drawing', 'line-plot']) showMarkup(byId(id));
    byId('field-fault').hidden = true;
  }

  /** What is on the screen is of an earlier solution, until `present` has drawn the new one. */
  suspend(): void {
    this.lane = undefined;
    delete byId('drawing').dataset.shows;
    for (const id of ['drawing', 'line-plot']) byId(id).classList.add('stale');
    this.showReading();
  }

  /** After `suspend`: draws the solution that a lane has just found. */
  async present(lane: Lane, { bounds, picture }: SolveResult): Promise<void> {
    const isOtherDomain = this.viewport.layOut(bounds);
    const asked = choiceOf(picture);
    const isNewlyAsked = JSON.stringify(asked) !== JSON.stringify(this.asked);
    if (isNewlyAsked) this.setControls(this.restored ?? asked);
    if (this.restored) this.viewport.lookAt(this.restored.window, 1);
    else if (isNewlyAsked || isOtherDomain) this.viewport.lookAt(picture.window);
    this.asked = asked;
    this.restored = undefined;
    this.lane = lane;
    await Promise.all([this.draw(), this.plot(), this.readPointer()]);
  }

  private setControls({ show = 'u', flux = 'lines', line }: PictureChoice): void {
    this.show.value = show;
    this.flux.value = flux;
    this.lineBox.value = line;
    this.line = lineIn(line);
  }

  private tellChoice(): void {
    const { isZoomed, frame } = this.viewport;
    const choice = {
      show: this.show.value as PictureChoice['show'],
      flux: this.flux.value as PictureChoice['flux'],
      line: this.line.text,
      window: isZoomed ? frame.bounds : undefined,
    };
    this.onChoice(JSON.stringify(choice) === JSON.stringify(this.asked) ? undefined : choice);
  }

  private async draw(): Promise<void> {
    const [{ lane, options }, { frame }] = [this, this.viewport];
    this.flux.disabled = options.show === 'error' || options.show === 'mesh';
    if (!lane) return;
    this.tellChoice();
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
    this.showReading(this.pointer && (await this.readAt(this.pointer)));
  }

  private async readAt(pointer: Point): Promise<Reading | undefined> {
    const scales = scalesOf(this.viewport.frame);
    const reading = await this.lane?.call((engine) => engine.read(this.rounded(pointer), scales));
    return reading && { ...reading, point: this.rounded(reading.point, SNAPPED_PIXELS) };
  }

  private showReading(reading?: Reading): void {
    const mark = byId('snap');
    mark.hidden = !reading?.snappedTo;
    if (reading?.snappedTo) {
      const [x, y] = pixelOf(this.viewport.frame, reading.point);
      Object.assign(mark.style, { left: `${x}px`, top: `${y}px` });
    }
    if (!this.picked) byId('readout').textContent = reading ? readingText(reading) : HINT;
  }

  /** To a power of ten that is about so many pixels, so that the point can be written out as it is read. */
  private rounded(point: Point, pixels = 1): Point {
    const [x, y] = scalesOf(this.viewport.frame).map((scale, axis) => {
      const unit = 10 ** Math.floor(Math.log10(pixels / scale));
      return Number((unit * Math.round(point[axis] / unit)).toPrecision(MOST_DIGITS));
    });
    return [x, y];
  }

  private async pick(pointer: Point): Promise<void> {
    const point = this.picked && ((await this.readAt(pointer))?.point ?? this.rounded(pointer));
    if (!point || !this.picked) return;
    const picked = [...this.picked, point];
    this.setPicked(picked.length < 2 ? picked : undefined);
    if (picked.length < 2) return;
    this.lineBox.value = lineText(picked);
    this.readLine();
  }

  private setPicked(picked?: Point[]): void {
    this.picked = picked;
    byId('pick-line').ariaPressed = String(picked !== undefined);
    byId('field').classList.toggle('picked', picked?.length === 1);
    byId('readout').textContent = picked
      ? `Click where the line ${picked.length > 0 ? 'ends' : 'starts'}, or go there with the arrow keys and press Enter. Esc cancels.`
      : HINT;
    if (picked) byId('field').focus();
  }

  private readLine(): void {
    this.line = lineIn(this.lineBox.value);
    this.redraw();
    void this.plot();
  }

  private async plot(): Promise<void> {
    const { line } = this;
    const points = line.value;
    const answer = points ? await this.lane?.call((engine) => engine.plot(points)) : { messages: line.messages };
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

/** The points of a line, or why its text gives none. */
type Line = Answer<readonly Point[] | undefined> & { readonly text: string };

function lineIn(written: string): Line {
  const text = written.trim();
  return { text, ...answerOf(() => (text ? lineThrough(parsePoints(text)) : undefined)) };
}

const lineText = (points: readonly Point[]): string => points.map(([x, y]) => `(${x}, ${y})`).join(', ');

function choiceOf({ show = 'u', flux = 'lines', line = [], window }: PictureOptions): PictureChoice {
  return { show, flux, line: lineText(line), window };
}

function readingText({ point, snappedTo, u, gradient }: Reading): string {
  const [dx, dy, size] = [...gradient, Math.hypot(...gradient)].map((value) => brief(value, 4));
  const place = snappedTo ? `, at ${snappedTo}` : '';
  return `u${pointText(...point)} = ${brief(u)}${place}\n∇u = (${dx}, ${dy})   |∇u| = ${size}`;
}
