import { html, LitElement, nothing, type PropertyValues, type TemplateResult } from 'lit';
import type { Picture } from '../../../ts/report/search/pictures';
import type { Layer } from './layers';
import { drawMarks, type Mark } from './marks';

const MAX_ZOOM = 32;
/** A press that moves further than this many screen pixels is a drag. */
const DRAG_PIXELS = 5;
const LONGEST_BAR_PIXELS = 120;
const KEY_STEP_PIXELS = 60;

interface Point {
  x: number;
  y: number;
}

const clamp = (value: number, low: number, high: number): number => Math.min(high, Math.max(low, value));

/** Compares lists item by item, so that an equal list causes no new paint. */
const LIST = {
  hasChanged: (items: unknown[], old?: unknown[]): boolean =>
    items.length !== old?.length || items.some((item, index) => item !== old[index]),
};

/** A micrograph that pans and zooms, under its marks. A click on a mark sends `mark-click` with its number. */
export class Viewer extends LitElement {
  static override properties = { picture: {}, layers: LIST, marks: LIST, radiusPixels: {}, selected: {} };
  declare picture: Picture;
  declare layers: Layer[];
  declare marks: Mark[];
  /** Of a ring, in pixels of the micrograph. */
  declare radiusPixels: number;
  declare selected?: number;

  /** 1 shows the whole micrograph. */
  zoom = 1;
  /** The point of the micrograph in the middle of the view. */
  centre: Point = { x: 0, y: 0 };
  private widthPixels = 0;
  private readonly pointers = new Map<number, Point>();
  private draggedPixels = 0;
  private readonly resizes = new ResizeObserver(([{ contentRect }]) => {
    this.widthPixels = contentRect.width;
    this.requestUpdate();
  });

  /** Screen pixels to a pixel of the micrograph. */
  private get scale(): number {
    return (this.zoom * this.widthPixels) / this.picture.imageSize[0];
  }

  override createRenderRoot(): HTMLElement {
    return this;
  }

  override connectedCallback(): void {
    super.connectedCallback();
    this.resizes.observe(this);
  }

  override disconnectedCallback(): void {
    super.disconnectedCallback();
    this.resizes.disconnect();
  }

  /** Puts a point as near the middle as the edges allow. */
  moveTo({ x, y }: Point): void {
    const within = (value: number, edge: number): number =>
      clamp(value, edge / this.zoom / 2 - 0.5, edge - edge / this.zoom / 2 - 0.5);
    const [width, height] = this.picture.imageSize;
    this.centre = { x: within(x, width), y: within(y, height) };
    this.requestUpdate();
  }

  override willUpdate(changed: PropertyValues): void {
    if (!changed.has('picture')) return;
    const [width, height] = this.picture.imageSize;
    if (String(changed.get('picture')?.imageSize) !== String([width, height])) this.zoom = 1;
    this.style.setProperty('--aspect', String(width / height));
    this.moveTo(this.centre);
  }

  override render(): TemplateResult {
    return html`<canvas
        class=${this.zoom > 1 ? 'zoomed' : ''}
        tabindex="0"
        role="img"
        aria-label="The micrograph"
        aria-description="Arrow keys move it, plus and minus zoom, and 0 shows it whole."
        @pointerdown=${this.onPointerDown}
        @pointermove=${this.onPointerMove}
        @pointerup=${this.onPointerEnd}
        @pointercancel=${this.onPointerEnd}
        @click=${this.onClick}
        @dblclick=${(event: MouseEvent) => this.zoomBy(2, this.fromMiddle(event))}
        @wheel=${this.onWheel}
        @keydown=${this.onKey}
      ></canvas>
      <div class="tools">
        <button aria-label="Zoom in" @click=${() => this.zoomBy(2)}>+</button>
        <button aria-label="Zoom out" @click=${() => this.zoomBy(0.5)}>−</button>
        <button @click=${() => this.zoomBy(0)}>Fit</button>
      </div>
      ${this.scaleBar()}`;
  }

  override updated(): void {
    const canvas = this.querySelector('canvas')!;
    const [imageWidth, imageHeight] = this.picture.imageSize;
    const width = this.widthPixels;
    const height = (width * imageHeight) / imageWidth;
    if (width === 0) return;
    const context = canvas.getContext('2d', { alpha: false })!;
    const size = { width: Math.round(width * devicePixelRatio), height: Math.round(height * devicePixelRatio) };
    if (canvas.width !== size.width || canvas.height !== size.height) Object.assign(canvas, size);
    context.setTransform(canvas.width / width, 0, 0, canvas.width / width, 0, 0);

    const { scale, centre } = this;
    const across = (x: number): number => width / 2 + scale * (x - centre.x);
    const down = (y: number): number => height / 2 + scale * (y - centre.y);
    for (const { canvas: source, extent } of this.layers) {
      context.drawImage(source, across(extent.left), down(extent.top), scale * extent.width, scale * extent.height);
    }
    const radius = Math.max(3, scale * this.radiusPixels);
    const inView = this.marks
      .map((mark) => ({ ...mark, x: across(mark.x), y: down(mark.y) }))
      .filter(({ x, y }) => x > -radius && x < width + radius && y > -radius && y < height + radius);
    drawMarks(context, inView, radius, this.selected);
  }

  private scaleBar(): unknown {
    const nmPerScreenPixel = this.picture.pixelAngstrom / 10 / this.scale;
    if (!(nmPerScreenPixel > 0 && nmPerScreenPixel < Infinity)) return nothing;
    const longestNm = LONGEST_BAR_PIXELS * nmPerScreenPixel;
    const decade = 10 ** Math.floor(Math.log10(longestNm));
    const nm = decade * ([5, 2].find((digit) => digit * decade <= longestNm) ?? 1);
    return html`<div class="scale-bar" style="width: ${nm / nmPerScreenPixel}px">${Number(nm.toPrecision(1))} nm</div>`;
  }

  /** In screen pixels from the middle of the view. */
  private fromMiddle({ clientX, clientY }: MouseEvent): Point {
    const { left, top, width, height } = this.getBoundingClientRect();
    return { x: clientX - left - width / 2, y: clientY - top - height / 2 };
  }

  private inImage({ x, y }: Point): Point {
    return { x: this.centre.x + x / this.scale, y: this.centre.y + y / this.scale };
  }

  /** What lies under `fixed` stays there. */
  private zoomBy(factor: number, fixed: Point = { x: 0, y: 0 }): void {
    const { x, y } = this.inImage(fixed);
    this.zoom = clamp(factor * this.zoom, 1, MAX_ZOOM);
    this.moveTo({ x: x - fixed.x / this.scale, y: y - fixed.y / this.scale });
  }

  private onPointerDown(event: PointerEvent): void {
    if (event.button !== 0) return;
    (event.target as Element).setPointerCapture(event.pointerId);
    this.pointers.set(event.pointerId, this.fromMiddle(event));
    this.draggedPixels = 0;
  }

  private onPointerEnd({ pointerId }: PointerEvent): void {
    this.pointers.delete(pointerId);
  }

  /** One finger drags. With a second one down, that one holds its place and the two pinch. */
  private onPointerMove(event: PointerEvent): void {
    const before = this.pointers.get(event.pointerId);
    if (!before) return;
    const now = this.fromMiddle(event);
    const other = [...this.pointers.values()].find((point) => point !== before);
    const distance = (a: Point, b: Point): number => Math.hypot(a.x - b.x, a.y - b.y);
    this.pointers.set(event.pointerId, now);
    this.draggedPixels += distance(now, before);
    if (other) this.zoomBy(distance(now, other) / (distance(before, other) || 1), other);
    else this.moveTo(this.inImage({ x: before.x - now.x, y: before.y - now.y }));
  }

  private onClick(event: MouseEvent): void {
    if (this.draggedPixels > DRAG_PIXELS) return;
    const { x, y } = this.inImage(this.fromMiddle(event));
    const distance = (mark: Mark): number => Math.hypot(mark.x - x, mark.y - y);
    const reach = Math.max(this.radiusPixels, (2 * DRAG_PIXELS) / this.scale);
    const [nearest] = this.marks.filter((mark) => distance(mark) <= reach).sort((a, b) => distance(a) - distance(b));
    if (nearest?.number) this.dispatchEvent(new CustomEvent('mark-click', { detail: nearest.number }));
  }

  /** Until the picture is zoomed, a plain turn of the wheel scrolls the page. */
  private onWheel(event: WheelEvent): void {
    if (!event.ctrlKey && !event.metaKey && this.zoom === 1) return;
    event.preventDefault();
    this.zoomBy(Math.exp(-clamp(event.deltaY, -40, 40) / 160), this.fromMiddle(event));
  }

  private onKey(event: KeyboardEvent): void {
    const step = (x: number, y: number): void =>
      this.moveTo(this.inImage({ x: x * KEY_STEP_PIXELS, y: y * KEY_STEP_PIXELS }));
    const actions: Record<string, (() => void) | undefined> = {
      ArrowLeft: () => step(-1, 0),
      ArrowRight: () => step(1, 0),
      ArrowUp: () => step(0, -1),
      ArrowDown: () => step(0, 1),
      '+': () => this.zoomBy(2),
      '=': () => this.zoomBy(2),
      '-': () => this.zoomBy(0.5),
      '0': () => this.zoomBy(0),
    };
    const action = actions[event.key];
    if (!action || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    action();
  }
}
