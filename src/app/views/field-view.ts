import type { PictureOptions } from '../../case/outputs/picture.js';
import { pixelOf, pointAt, scalesOf, type Frame } from '../../report/svg/frame.js';
import { coalesce } from '../coalesce.js';
import { byId, showMarkup } from '../dom.js';
import type { EngineWorker } from '../engine/engine-worker.js';
import type { SolveResult } from '../engine/engine.js';
import type { PictureChoice } from '../work/work.js';
import { lineText, LineTool } from './line-tool.js';
import { ModeStepper } from './mode-stepper.js';
import { Readout, type ShownField } from './readout.js';
import { Viewport } from './viewport.js';

/**
 * The picture of the solution in the Solve view, with its controls, its readout and its line plot. The solution stays
 * in a worker, which draws it again whenever the user zooms, pans or picks another quantity. A frame maps the domain to
 * the pixels of the picture, and the CSS class "stale" dims what is out of date.
 */
export class FieldView implements ShownField {
  /** The worker that has the solution on show, or undefined while there is none. */
  worker?: EngineWorker;
  private readonly viewport = new Viewport({
    onMove: () => {
      this.alignOldPicture();
      this.readout.clear();
      if (this.worker) this.redraw();
    },
    onPoint: (point) => this.readout.pointAt(point),
    onClick: (point) => void this.line.click(point),
  });
  private readonly quantityMenu = byId<HTMLSelectElement>('show');
  private readonly fluxMenu = byId<HTMLSelectElement>('flux');
  private readonly redraw = coalesce(() => this.draw());
  private readonly stepper = new ModeStepper(coalesce(() => this.showAll()));
  private readonly readout = new Readout(this);
  private readonly line = new LineTool(this, this.readout, this.redraw);
  /** The frame of the picture that is on the screen, which lags behind the viewport's. */
  private drawnFrame?: Frame;
  /** The picture that the case last asked for. */
  private choiceOfCase?: PictureChoice;
  /** The picture that the user had chosen when this case was last open. It is dropped once it has been applied. */
  private restoredChoice?: PictureChoice;

  /**
   * `onChoice` is called with the user's choice of picture, or with undefined if it is the one the case asks for.
   * `onMode` is called with the result of a worker for the mode of an eigenvalue problem that is now on show.
   */
  constructor(
    private readonly onChoice: (picture: PictureChoice | undefined) => void,
    private readonly onMode: (worker: EngineWorker, result: SolveResult) => void,
  ) {
    this.quantityMenu.onchange = () => this.redraw();
    this.fluxMenu.onchange = () => this.redraw();
  }

  get frame(): Frame {
    return this.viewport.frame;
  }

  /** The options that reproduce the picture on the screen. */
  get options(): PictureOptions {
    const { show, flux } = this.choice;
    const { viewport, line, stepper } = this;
    return {
      show,
      flux: show === 'error' ? 'none' : flux,
      window: viewport.window,
      line: line.points,
      mode: stepper.mode,
    };
  }

  /** Clears the picture for another case, and takes over any choice of picture that was stored with that case. */
  reset(restoredChoice?: PictureChoice): void {
    this.worker = undefined;
    this.choiceOfCase = undefined;
    this.drawnFrame = undefined;
    this.restoredChoice = restoredChoice;
    this.line.endPicking();
    this.stepper.offer([]);
    this.readout.pointAt(undefined);
    this.setControls(restoredChoice ?? choiceOf({}));
    for (const id of ['drawing', 'line-plot']) showMarkup(byId(id));
    byId('field-fault').hidden = true;
  }

  /** Dims the picture, which is of an earlier solution, and stops reading from it until `present` is called. */
  suspend(): void {
    this.worker = undefined;
    delete byId('drawing').dataset.shows;
    for (const id of ['drawing', 'line-plot']) byId(id).classList.add('stale');
    this.readout.clear();
  }

  /** Draws the solution that a worker has just found. The user's settings stay, unless the case asks for new ones. */
  async present(worker: EngineWorker, { bounds, picture, row }: SolveResult): Promise<void> {
    const needsZoomReset = this.viewport.layOut(bounds);
    const choiceOfCase = choiceOf(picture);
    const hasCaseChanged = !isSameChoice(choiceOfCase, this.choiceOfCase);
    if (hasCaseChanged) this.setControls(this.restoredChoice ?? choiceOfCase);
    if (this.restoredChoice) this.viewport.restore(this.restoredChoice.window);
    else if (hasCaseChanged || needsZoomReset) this.viewport.lookAt(picture.window);
    this.choiceOfCase = choiceOfCase;
    this.restoredChoice = undefined;
    this.worker = worker;
    this.stepper.offer(row.eigenvalues ?? []);
    await this.showAll();
  }

  /** Brings the picture, the line plot and the readout up to date, for the chosen mode if the problem has modes. */
  private async showAll(): Promise<void> {
    const { worker } = this;
    const { mode } = this.stepper;
    if (worker && mode !== undefined) {
      const answer = await worker.call((engine) => engine.chooseMode(mode));
      if (answer?.value && worker === this.worker) this.onMode(worker, answer.value);
    }
    await Promise.all([this.draw(), this.line.plot(), this.readout.refresh()]);
  }

  private get choice(): PictureChoice {
    return {
      show: this.quantityMenu.value as PictureChoice['show'],
      flux: this.fluxMenu.value as PictureChoice['flux'],
      line: this.line.text,
      window: this.viewport.isZoomed ? this.frame.bounds : undefined,
      mode: Number(this.stepper.mode) > 1 ? this.stepper.mode : undefined,
    };
  }

  private setControls({ show = 'u', flux = 'lines', line, mode = 1 }: PictureChoice): void {
    this.stepper.choose(mode);
    this.quantityMenu.value = show;
    this.fluxMenu.value = flux;
    this.line.set(line);
  }

  private async draw(): Promise<void> {
    const { worker, options, frame, choice } = this;
    this.fluxMenu.disabled = options.show === 'error' || options.show === 'mesh';
    if (!worker) return;
    this.onChoice(isSameChoice(choice, this.choiceOfCase) ? undefined : choice);
    const drawing = byId('drawing');
    // A picture of another quantity is dimmed meanwhile, since drawing the error may first need a reference solution.
    drawing.classList.toggle('stale', options.show !== drawing.dataset.shows);
    const answer = await worker.call((engine) => engine.draw(options, frame));
    if (!answer || worker !== this.worker) return;
    // A worker that was terminated and started again has no solution, and answers with nothing.
    const hasLostSolution = !answer.value && answer.messages.length === 0;
    if (hasLostSolution) return;
    showMarkup(drawing, answer.value);
    drawing.classList.remove('stale');
    drawing.dataset.shows = options.show;
    byId('field-fault').hidden = Boolean(answer.value);
    byId('field-fault').textContent = `No picture, since ${answer.messages[0]?.text}`;
    this.drawnFrame = frame;
    this.alignOldPicture();
  }

  /** Shifts and scales the picture on the screen to the viewport's frame, so that it follows the pointer at once. */
  private alignOldPicture(): void {
    const { drawnFrame, frame } = this;
    if (!drawnFrame) return;
    // The shift is where the origin of the old picture's pixels now belongs.
    const [x, y] = pixelOf(frame, pointAt(drawnFrame, [0, 0]));
    const zoom = scalesOf(frame)[0] / scalesOf(drawnFrame)[0];
    const drawing = byId('drawing');
    drawing.querySelector('.plane')?.setAttribute('transform', `translate(${x} ${y}) scale(${zoom})`);
    // The marks of the probes do not move with the plane, so they are hidden while they would be out of place.
    drawing.querySelector('.probes')?.setAttribute('visibility', Math.hypot(x, y) < 1 ? 'visible' : 'hidden');
  }
}

function choiceOf({ show = 'u', flux = 'lines', line = [], window }: PictureOptions): PictureChoice {
  return { show, flux, line: lineText(line), window };
}

function isSameChoice(a: PictureChoice, b: PictureChoice | undefined): boolean {
  return JSON.stringify(a) === JSON.stringify(b);
}
