import { MAX_DIGITS } from '../../base/limits.js';
import { brief, pointText } from '../../base/text.js';
import type { Point } from '../../core/mesh/point.js';
import { pixelOf, scalesOf, type Frame } from '../../report/svg/frame.js';
import { byId, coalesced } from '../dom.js';
import type { Reading } from '../engine/engine.js';
import type { Lane } from '../engine/lane.js';

const HINT = 'Point at the field for u and its gradient. Scroll or pinch to zoom, and drag to pan.';
/** A point that has snapped is written to this share of a pixel, which leaves out only its round-off. */
const SNAPPED_PIXELS = 1e-6;

/** The field as it is on the screen. */
export interface ShownField {
  /** That which holds the solution; undefined while there is none. */
  readonly lane?: Lane;
  readonly frame: Frame;
}

/** The line under the field, which gives u and its gradient at the pointer. */
export class Readout {
  /** Reads the field again where the pointer last was. */
  readonly refresh = coalesced(async () => this.show(this.pointer && (await this.readAt(this.pointer))));
  private pointer?: Point;
  private prompt?: string;

  constructor(private readonly field: ShownField) {}

  pointAt(pointer: Point | undefined): void {
    this.pointer = pointer;
    this.refresh();
  }

  /** A text that stands in place of the values, until it is taken away with undefined. */
  setPrompt(prompt: string | undefined): void {
    this.prompt = prompt;
    this.clear();
  }

  clear(): void {
    this.show(undefined);
  }

  /** The point that the pointer stands for, which may have snapped to something near it. */
  async pointNear(pointer: Point): Promise<Point> {
    return (await this.readAt(pointer))?.point ?? this.rounded(pointer, 1);
  }

  private async readAt(pointer: Point): Promise<Reading | undefined> {
    const { lane, frame } = this.field;
    const reading = await lane?.call((engine) => engine.read(this.rounded(pointer, 1), scalesOf(frame)));
    return reading && { ...reading, point: this.rounded(reading.point, SNAPPED_PIXELS) };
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

  /** To a power of ten that is about so many pixels, so that the values are those of the point as it is written. */
  private rounded(point: Point, pixels: number): Point {
    const [x, y] = scalesOf(this.field.frame).map((scale, axis) => {
      const unit = 10 ** Math.floor(Math.log10(pixels / scale));
      return Number((unit * Math.round(point[axis] / unit)).toPrecision(MAX_DIGITS));
    });
    return [x, y];
  }
}

function readingText({ point, snappedTo, u, gradient }: Reading): string {
  const [dx, dy, size] = [...gradient, Math.hypot(...gradient)].map((value) => brief(value, 4));
  const place = snappedTo ? `, at ${snappedTo}` : '';
  return `u${pointText(...point)} = ${brief(u)}${place}\n∇u = (${dx}, ${dy})   |∇u| = ${size}`;
}
