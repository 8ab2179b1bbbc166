import { MAX_DIGITS } from '../../base/limits.js';
import { briefNumber, pointText } from '../../base/text.js';
import type { Point } from '../../core/mesh/point.js';
import { pixelOf, scalesOf, type Frame } from '../../report/svg/frame.js';
import { coalesce } from '../coalesce.js';
import { byId } from '../dom.js';
import type { Reading } from '../engine/engine.js';
import type { EngineWorker } from '../engine/engine-worker.js';

const HINT = 'Point at the field for u and its gradient. Scroll or pinch to zoom, and drag to pan.';
/**
 * A point that has snapped to a nearby probe, corner or boundary is rounded to this share of a pixel, which removes
 * only its round-off.
 */
const SNAPPED_PIXELS = 1e-6;
/** The pointer itself is rounded to this many pixels. */
const POINTER_PIXELS = 1;
const GRADIENT_DIGITS = 4;

/** The picture of the solution that is on the screen. */
export interface ShownField {
  /** The worker that has the solution, or undefined while there is none. */
  readonly worker?: EngineWorker;
  /** The map from the domain to the picture's pixels. */
  readonly frame: Frame;
}

/** The text under the picture of the solution, which gives u and its gradient at the pointer. */
export class Readout {
  /** Reads the field again where the pointer last was. */
  readonly refresh = coalesce(async () => this.show(this.pointer && (await this.readAt(this.pointer))));
  /** Where the pointer is, in the domain's coordinates. */
  private pointer?: Point;
  private prompt?: string;

  constructor(private readonly field: ShownField) {}

  pointAt(pointer: Point | undefined): void {
    this.pointer = pointer;
    this.refresh();
  }

  /** Shows an instruction in place of the values, until this is called with undefined. */
  setPrompt(prompt: string | undefined): void {
    this.prompt = prompt;
    this.clear();
  }

  clear(): void {
    this.show(undefined);
  }

  /** The point that the pointer stands for, which may have snapped to something near it. */
  async pointNear(pointer: Point): Promise<Point> {
    return (await this.readAt(pointer))?.point ?? this.roundToPixels(pointer, POINTER_PIXELS);
  }

  private async readAt(pointer: Point): Promise<Reading | undefined> {
    const { worker, frame } = this.field;
    const reading = await worker?.call((engine) =>
      engine.read(this.roundToPixels(pointer, POINTER_PIXELS), scalesOf(frame)),
    );
    return reading && { ...reading, point: this.roundToPixels(reading.point, SNAPPED_PIXELS) };
  }

  private show(reading: Reading | undefined): void {
    const mark = byId('snap');
    mark.hidden = !reading?.snappedTo;
    if (reading?.snappedTo) {
      const [x, y] = pixelOf(this.field.frame, reading.point);
      Object.assign(mark.style, { left: `${x}px`, top: `${y}px` });
    }
    byId('readout').textContent = this.prompt ?? (reading ? readingText(reading) : HINT);
  }

  /**
   * Rounds each coordinate to the largest power of ten that spans at most this many pixels. The pointer is rounded
   * before u is evaluated, so that the values shown belong to the point exactly as it is printed.
   */
  private roundToPixels(point: Point, pixels: number): Point {
    const scales = scalesOf(this.field.frame);
    const roundCoordinate = (axis: number): number => {
      const unit = 10 ** Math.floor(Math.log10(pixels / scales[axis]));
      return Number((unit * Math.round(point[axis] / unit)).toPrecision(MAX_DIGITS));
    };
    return [roundCoordinate(0), roundCoordinate(1)];
  }
}

function readingText({ point, snappedTo, u, gradient }: Reading): string {
  const components = gradient.map((component) => briefNumber(component, GRADIENT_DIGITS)).join(', ');
  const norm = briefNumber(Math.hypot(...gradient), GRADIENT_DIGITS);
  const place = snappedTo ? `, at ${snappedTo}` : '';
  return `u${pointText(...point)} = ${briefNumber(u)}${place}\n∇u = (${components})   |∇u| = ${norm}`;
}
