import { select } from 'd3-selection';
import { zoom, zoomIdentity, zoomTransform, type ZoomTransform } from 'd3-zoom';
import { between, addScaledVector, type Point } from '../../core/mesh/point.js';
import { gapBetween, sizeOfBox, type Bounds } from '../../meshing/queries/bounds.js';
import {
  boundsOfPixels,
  frameOf,
  isInBox,
  MARGINS,
  pixelOf,
  pointAt,
  resizeFrame,
  type Frame,
} from '../../report/svg/frame.js';
import { byId } from '../dom.js';

const MAX_ZOOM = 1e6;
// These three limit the size of the plot area, in pixels.
const MIN_HEIGHT = 240;
const MAX_HEIGHT = 480;
const MAX_WIDTH = 820;
/** The share of the plot area that the whole domain takes, so that its outline stands clear of the axes. */
const FILL = 0.94;
/** A press that moves by less than this is a click, and not a drag. */
const CLICK_PIXELS = 4;
/** An arrow key moves the cursor by this much. */
const KEY_STEP_PIXELS = 10;
/** An arrow key pans by this much when the cursor is at the edge. */
const KEY_PAN_PIXELS = 40;
const ARROWS: Record<string, Point> = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
const ZOOM_FACTORS: Record<string, number> = { '+': 2, '=': 2, '-': 1 / 2 };

/** Whether two boxes have no interior in common. The gap between boxes that overlap is negative. */
const areApart = (a: Bounds, b: Bounds): boolean => gapBetween(a, b) >= 0;

/** The points are in the domain's coordinates. */
interface ViewportEvents {
  /** Is called after every zoom or pan. */
  onMove(): void;
  onPoint(point: Point): void;
  onClick(point: Point): void;
}

/**
 * Decides which part of the domain the picture shows. The user zooms and pans with the wheel, the pointer, fingers or
 * keys; d3-zoom turns those into a transform of the pixels. A `Frame` maps the domain to the pixels of the plot area.
 */
export class Viewport {
  private readonly element = byId('field');
  private readonly selection = select(this.element);
  private readonly behaviour = zoom<HTMLElement, unknown>().scaleExtent([1, MAX_ZOOM]);
  private domainBounds: Bounds = { left: 0, right: 1, bottom: 0, top: 1 };
  private unzoomedFrame = frameOf(this.domainBounds);
  /** The width of the element at the last layout, in pixels. */
  private width = 0;
  /** The pixel that the arrow keys move, for those who use no pointer. */
  private cursor: Point = [0, 0];

  constructor(private readonly events: ViewportEvents) {
    const { element, behaviour, selection } = this;
    // Only the main mouse button, whose number is 0, drags. One finger scrolls the page until there is something to
    // pan.
    behaviour.filter(
      (event: MouseEvent & Partial<TouchEvent>) => !event.button && (event.touches?.length !== 1 || this.isZoomed),
    );
    behaviour.on('zoom', () => {
      element.classList.toggle('zoomed', this.isZoomed);
      events.onMove();
    });
    selection.call(behaviour.clickDistance(CLICK_PIXELS));
    const onPointer = ({ offsetX, offsetY }: PointerEvent): void =>
      events.onPoint(pointAt(this.frame, [offsetX, offsetY]));
    element.onpointermove = onPointer;
    element.onpointerdown = onPointer;
    element.onclick = ({ offsetX, offsetY }) => {
      this.placeCursor([offsetX, offsetY]);
      events.onClick(pointAt(this.frame, this.cursor));
    };
    element.onkeydown = (event) => this.onKey(event);
    byId('zoom-in').onclick = () => behaviour.scaleBy(selection, 2);
    byId('zoom-out').onclick = () => behaviour.scaleBy(selection, 1 / 2);
    byId('zoom-whole').onclick = () => this.lookAt();
    new ResizeObserver(() => this.onResize()).observe(element);
  }

  get isZoomed(): boolean {
    // d3 calls the zoom factor k.
    return this.transform.k > 1;
  }

  /** The frame with the current zoom and pan. */
  get frame(): Frame {
    const { unzoomedFrame, transform } = this;
    const { x, y, width, height } = unzoomedFrame.box;
    const bounds = boundsOfPixels(unzoomedFrame, transform.invert([x, y]), transform.invert([x + width, y + height]));
    return { ...unzoomedFrame, bounds };
  }

  /**
   * The visible part of the domain's bounding box. It is undefined if the picture is not zoomed, or misses that box.
   */
  get window(): Bounds | undefined {
    const visible = this.frame.bounds;
    const { domainBounds } = this;
    if (!this.isZoomed || areApart(visible, domainBounds)) return undefined;
    return {
      left: Math.max(visible.left, domainBounds.left),
      right: Math.min(visible.right, domainBounds.right),
      bottom: Math.max(visible.bottom, domainBounds.bottom),
      top: Math.min(visible.top, domainBounds.top),
    };
  }

  /**
   * Fits the plot area to a domain with these bounds, and keeps in sight whatever is zoomed in on. Returns true if the
   * caller should reset the zoom: a side of the domain's box has moved by over half its size, or the part that was
   * zoomed in on misses the new box.
   */
  layOut(bounds: Bounds): boolean {
    const sides = ['left', 'right', 'bottom', 'top'] as const;
    const largestShift = Math.max(...sides.map((side) => Math.abs(bounds[side] - this.domainBounds[side])));
    const hasMovedFar = largestShift > sizeOfBox(this.domainBounds) / 2;
    const zoomedBounds = this.isZoomed ? this.frame.bounds : undefined;
    // The element has no width while another view is shown. The last width then serves, or else any plausible one,
    // and the plot area is fitted again when the element comes on show.
    const width = this.element.clientWidth || this.width || MAX_WIDTH;
    if (width === this.width && largestShift === 0) return false;
    this.domainBounds = bounds;
    this.width = width;

    const plotWidth = Math.min(MAX_WIDTH, width - MARGINS.left - MARGINS.right);
    const tightFrame = frameOf(bounds, [FILL * plotWidth, FILL * MAX_HEIGHT]);
    const plotHeight = Math.round(Math.max(MIN_HEIGHT, tightFrame.box.height / FILL));
    this.unzoomedFrame = resizeFrame(tightFrame, [plotWidth, plotHeight]);
    const { x, y, height } = this.unzoomedFrame.box;
    const extent: [[number, number], [number, number]] = [[x, y], [x + plotWidth, y + height]]; // prettier-ignore
    this.behaviour.extent(extent).translateExtent(extent);
    this.placeCursor([x + plotWidth / 2, y + height / 2]);
    this.restore(zoomedBounds);
    return hasMovedFar || (zoomedBounds !== undefined && areApart(zoomedBounds, bounds));
  }

  /** Zooms back to the bounds of an earlier frame, with no margin. With none it shows the whole domain. */
  restore(frameBounds: Bounds | undefined): void {
    this.lookAt(frameBounds, 1);
  }

  /** Zooms so that `window` takes the share `fill` of the plot area. With no window it shows the whole domain. */
  lookAt(window?: Bounds, fill = FILL): void {
    const { behaviour, selection, unzoomedFrame } = this;
    if (!window) return behaviour.transform(selection, zoomIdentity);
    const topLeft = pixelOf(unzoomedFrame, [window.left, window.top]);
    const bottomRight = pixelOf(unzoomedFrame, [window.right, window.bottom]);
    const zoomForWidth = unzoomedFrame.box.width / (bottomRight[0] - topLeft[0]);
    const zoomForHeight = unzoomedFrame.box.height / (bottomRight[1] - topLeft[1]);
    behaviour.scaleTo(selection, fill * Math.min(zoomForWidth, zoomForHeight));
    behaviour.translateTo(selection, ...between(topLeft, bottomRight, 1 / 2));
  }

  private get transform(): ZoomTransform {
    return zoomTransform(this.element);
  }

  private onResize(): void {
    const { clientWidth } = this.element;
    if (clientWidth > 0 && this.width > 0 && clientWidth !== this.width) this.layOut(this.domainBounds);
  }

  private onKey(event: KeyboardEvent): void {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const { key } = event;
    if (key in ARROWS) this.moveCursor(ARROWS[key]);
    else if (key in ZOOM_FACTORS) this.behaviour.scaleBy(this.selection, ZOOM_FACTORS[key], [...this.cursor]);
    else if (key === '0') this.lookAt();
    else if (key === 'Enter') this.events.onClick(pointAt(this.frame, this.cursor));
    else return;
    event.preventDefault();
    this.events.onPoint(pointAt(this.frame, this.cursor));
  }

  /** Moves the cursor by one step. At the edge of the plot area the picture moves instead. */
  private moveCursor(direction: Point): void {
    const next = addScaledVector(this.cursor, direction, KEY_STEP_PIXELS);
    if (isInBox(this.unzoomedFrame, next)) return this.placeCursor(next);
    // The picture moves against the direction, and d3 takes the shift in unzoomed pixels.
    const shift = addScaledVector([0, 0], direction, -KEY_PAN_PIXELS / this.transform.k);
    this.behaviour.translateBy(this.selection, ...shift);
  }

  private placeCursor(pixel: Point): void {
    this.cursor = pixel;
    Object.assign(byId('cursor').style, { left: `${pixel[0]}px`, top: `${pixel[1]}px` });
  }
}
