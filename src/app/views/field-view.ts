import type { PictureOptions } from '../../case/outputs/picture.js';
import { pixelOf, pointAt, scalesOf, type Frame } from '../../report/svg/frame.js';
import { byId, coalesced, showMarkup } from '../dom.js';
import type { SolveResult } from '../engine/engine.js';
import type { Lane } from '../engine/lane.js';
import type { PictureChoice } from '../work/work.js';
import { lineText, LineTool } from './line-tool.js';
import { Readout, type ShownField } from './readout.js';
import { Viewport } from './viewport.js';

/** The picture of the solution that a lane holds. */
export class FieldView implements ShownField {
  lane?: Lane;
  private readonly viewport = new Viewport({
    moved: () => {
      this.shift();
      this.readout.clear();
      if (this.lane) this.redraw();
    },
    pointed: (point) => this.readout.pointAt(point),
    clicked: (point) => void this.line.click(point),
  });
  private readonly show = byId<HTMLSelectElement>('show');
  private readonly flux = byId<HTMLSelectElement>('flux');
  private readonly redraw = coalesced(() => this.draw());
  private readonly readout = new Readout(this);
  private readonly line = new LineTool(this, this.readout, this.redraw);
  /** That of the picture on the screen. */
  private drawn?: Frame;
  /** What the case last asked of the picture. */
  private asked?: PictureChoice;
  /** What the user had chosen when this case was last open, until its first picture is drawn. */
  private restored?: PictureChoice;

  /** `onChoice` is told how the picture differs from what the case asks for; with undefined, that it does not. */
  constructor(private readonly onChoice: (picture: PictureChoice | undefined) => void) {
    this.show.onchange = this.flux.onchange = () => this.redraw();
  }

  get frame(): Frame {
    return this.viewport.frame;
  }

  get options(): PictureOptions {
    const { show, flux } = this.choice;
    return { show, flux: show === 'error' ? 'none' : flux, window: this.viewport.window, line: this.line.points };
  }

  /** For another case, with the picture that was chosen for it, if any. */
  reset(restored?: PictureChoice): void {
    this.lane = this.asked = this.drawn = undefined;
    this.restored = restored;
    this.line.endPicking();
    this.readout.pointAt(undefined);
    this.setControls(restored ?? choiceOf({}));
    for (const id of ['drawing', 'line-plot']) showMarkup(byId(id));
    byId('field-fault').hidden = true;
  }

  /** What is on the screen is of an earlier solution, until `present` has drawn the new one. */
  suspend(): void {
    this.lane = undefined;
    delete byId('drawing').dataset.shows;
    for (const id of ['drawing', 'line-plot']) byId(id).classList.add('stale');
    this.readout.clear();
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
    await Promise.all([this.draw(), this.line.plot(), this.readout.refresh()]);
  }

  private get choice(): PictureChoice {
    return {
      show: this.show.value as PictureChoice['show'],
      flux: this.flux.value as PictureChoice['flux'],
      line: this.line.text,
      window: this.viewport.isZoomed ? this.frame.bounds : undefined,
    };
  }

  private setControls({ show = 'u', flux = 'lines', line }: PictureChoice): void {
    this.show.value = show;
    this.flux.value = flux;
    this.line.set(line);
  }

  private async draw(): Promise<void> {
    const { lane, options, frame, choice } = this;
    this.flux.disabled = options.show === 'error' || options.show === 'mesh';
    if (!lane) return;
    this.onChoice(JSON.stringify(choice) === JSON.stringify(this.asked) ? undefined : choice);
    const drawing = byId('drawing');
    // The error may need a reference solution first.
    drawing.classList.toggle('stale', options.show !== drawing.dataset.shows);
    const answer = await lane.call((engine) => engine.draw(options, frame));
    // A worker that was stopped has lost its solution.
    if (!answer || lane !== this.lane || (!answer.value && answer.messages.length === 0)) return;
    showMarkup(drawing, answer.value);
    drawing.classList.remove('stale');
    drawing.dataset.shows = options.show;
    byId('field-fault').hidden = Boolean(answer.value);
    byId('field-fault').textContent = `No picture, since ${answer.messages[0]?.text}`;
    this.drawn = frame;
    this.shift();
  }

  /** Moves the old picture to where the new one will be. */
  private shift(): void {
    const { drawn, frame } = this;
    if (!drawn) return;
    const [x, y] = pixelOf(frame, pointAt(drawn, [0, 0]));
    const zoom = scalesOf(frame)[0] / scalesOf(drawn)[0];
    const drawing = byId('drawing');
    drawing.querySelector('.plane')?.setAttribute('transform', `translate(${x} ${y}) scale(${zoom})`);
    drawing.querySelector('.probes')?.setAttribute('visibility', Math.hypot(x, y) < 1 ? 'visible' : 'hidden');
  }
}

function choiceOf({ show = 'u', flux = 'lines', line = [], window }: PictureOptions): PictureChoice {
  return { show, flux, line: lineText(line), window };
}
