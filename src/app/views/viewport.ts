import { select } from 'd3-selection';
import { zoom, zoomIdentity, zoomTransform, type ZoomTransform } from 'd3-zoom';
import { between, moved, type Point } from '../../core/mesh/point.js';
import { gapBetween, sizeOfBox, type Bounds } from '../../meshing/queries/bounds.js';
import {
  boundsOfPixels,
  frameOf,
  isInBox,
  MARGINS,
  pixelOf,
  pointAt,
  widened,
  type Frame,
} from '../../report/svg/frame.js';
import { byId } from '../dom.js';

const MAX_ZOOM = 1e6;
/** Of the box, in pixels. */
const MIN_HEIGHT = 240;
const MAX_HEIGHT = 480;
const MAX_WIDTH = 820;
/** The share of the box that the whole domain takes, so that its outline stands clear of the axes. */
const FILL = 0.94;
const KEY_STEP = 10;
const ARROWS: Record<string, Point> = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

export interface ViewportEvents {
  moved(): void;
  pointed(point: Point): void;
  clicked(point: Point): void;
}

/** Which part of the domain is seen, as the wheel, the pointer, fingers and keys move it. */
export class Viewport {
  private readonly element = byId('field');
  private readonly selection = select(this.element);
  private readonly behaviour = zoom<HTMLElement, unknown>().scaleExtent([1, MAX_ZOOM]);
  private bounds: Bounds = { left: 0, right: 1, bottom: 0, top: 1 };
  /** With no zoom. */
  private whole = frameOf(this.bounds);
  private width = 0;
  private cursor: Point = [0, 0];

  constructor(private readonly events: ViewportEvents) {
    const { element, behaviour, selection } = this;
    // One finger scrolls the page until there is something to pan.
    behaviour.filter(
      (event: MouseEvent & Partial<TouchEvent>) => !event.button && (event.touches?.length !== 1 || this.isZoomed),
    );
    behaviour.on('zoom', () => {
      element.classList.toggle('zoomed', this.isZoomed);
      events.moved();
    });
    selection.call(behaviour.clickDistance(4));
    element.onpointermove = element.onpointerdown = ({ offsetX, offsetY }) =>
      events.pointed(pointAt(this.frame, [offsetX, offsetY]));
    element.onclick = ({ offsetX, offsetY }) => {
      this.placeCursor([offsetX, offsetY]);
      events.clicked(pointAt(this.frame, this.cursor));
    };
    element.onkeydown = (event) => this.onKey(event);
    byId('zoom-in').onclick = () => behaviour.scaleBy(selection, 2);
    byId('zoom-out').onclick = () => behaviour.scaleBy(selection, 1 / 2);
    byId('zoom-whole').onclick = () => this.lookAt();
    new ResizeObserver(
      () => element.clientWidth > 0 && this.width > 0 && element.clientWidth !== this.width && this.layOut(this.bounds),
    ).observe(element);
  }

  get isZoomed(): boolean {
    return this.transform.k > 1;
  }

  get frame(): Frame {
    const { whole, transform } = this;
    const { x, y, width, height } = this.whole.box;
    return {
      ...whole,
      bounds: boundsOfPixels(whole, transform.invert([x, y]), transform.invert([x + width, y + height])),
    };
  }

  /** What is seen of the domain's box; undefined for all of it. */
  get window(): Bounds | undefined {
    const seen = this.frame.bounds;
    const { bounds } = this;
    if (!this.isZoomed || gapBetween(seen, bounds) >= 0) return undefined;
    return {
      left: Math.max(seen.left, bounds.left),
      right: Math.min(seen.right, bounds.right),
      bottom: Math.max(seen.bottom, bounds.bottom),
      top: Math.min(seen.top, bounds.top),
    };
  }

  /** For a domain with these bounds. What is zoomed in on stays in sight, unless it gives that the domain is quite another. */
  layOut(bounds: Bounds): boolean {
    const shift = Math.max(
      ...(['left', 'right', 'bottom', 'top'] as const).map((side) => Math.abs(bounds[side] - this.bounds[side])),
    );
    const isOther = shift > sizeOfBox(this.bounds) / 2;
    const seen = this.isZoomed ? this.frame.bounds : undefined;
    const width = this.element.clientWidth || this.width;
    if (width === this.width && shift === 0) return false;
    this.bounds = bounds;
    this.width = width;
    const room = Math.min(MAX_WIDTH, width - MARGINS.left - MARGINS.right);
    const fitted = frameOf(bounds, [FILL * room, FILL * MAX_HEIGHT]);
    this.whole = widened(fitted, [room, Math.round(Math.max(MIN_HEIGHT, fitted.box.height / FILL))]);
    const { x, y, height } = this.whole.box;
    const extent: [[number, number], [number, number]] = [[x, y], [x + room, y + height]]; // prettier-ignore
    this.behaviour.extent(extent).translateExtent(extent);
    this.placeCursor([x + room / 2, y + height / 2]);
    this.lookAt(seen, 1);
    return isOther || (seen !== undefined && gapBetween(seen, bounds) >= 0);
  }

  /** At the whole domain by default. */
  lookAt(window?: Bounds, fill = FILL): void {
    const { behaviour, selection, whole } = this;
    if (!window) return behaviour.transform(selection, zoomIdentity);
    const from = pixelOf(whole, [window.left, window.top]);
    const to = pixelOf(whole, [window.right, window.bottom]);
    behaviour.scaleTo(
      selection,
      fill * Math.min(whole.box.width / (to[0] - from[0]), whole.box.height / (to[1] - from[1])),
    );
    behaviour.translateTo(selection, ...between(from, to, 1 / 2));
  }

  private get transform(): ZoomTransform {
    return zoomTransform(this.element);
  }

  private onKey(event: KeyboardEvent): void {
    const { behaviour, selection, cursor } = this;
    const arrow = ARROWS[event.key];
    const factor = { '+': 2, '=': 2, '-': 1 / 2 }[event.key];
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    if (arrow) {
      // At the edge of the box the picture moves instead.
      const next = moved(cursor, arrow, KEY_STEP);
      if (isInBox(this.whole, next)) this.placeCursor(next);
      else behaviour.translateBy(selection, ...moved([0, 0], arrow, (-4 * KEY_STEP) / this.transform.k));
    } else if (factor) behaviour.scaleBy(selection, factor, [...cursor]);
    else if (event.key === '0') this.lookAt();
    else if (event.key === 'Enter') this.events.clicked(pointAt(this.frame, cursor));
    else return;
    event.preventDefault();
    this.events.pointed(pointAt(this.frame, this.cursor));
  }

  private placeCursor(pixel: Point): void {
    this.cursor = pixel;
    Object.assign(byId('cursor').style, { left: `${pixel[0]}px`, top: `${pixel[1]}px` });
  }
}
