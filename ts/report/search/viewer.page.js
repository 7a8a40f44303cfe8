// Zooms and pans the micrograph, and keeps the ring, the picture and the table's row of one particle selected together.

const MAX_ZOOM = 32;
const DRAG_PIXELS = 4;

const frame = /** @type {HTMLElement} */ (document.querySelector('.micrograph'));
const picture = /** @type {SVGSVGElement} */ (frame.querySelector('svg'));
const scaleBar = /** @type {HTMLElement} */ (frame.querySelector('.scale-bar'));
const view = picture.viewBox.baseVal;
const whole = { x: view.x, y: view.y, width: view.width, height: view.height };

const clamp = (/** @type {number} */ value, /** @type {number} */ low, /** @type {number} */ high) =>
  Math.min(high, Math.max(low, value));
const imagePixelsPerScreenPixel = () => view.width / picture.getBoundingClientRect().width;

function moveTo(/** @type {number} */ x, /** @type {number} */ y) {
  view.x = clamp(x, whole.x, whole.x + whole.width - view.width);
  view.y = clamp(y, whole.y, whole.y + whole.height - view.height);
}

function drawScale() {
  const unit = imagePixelsPerScreenPixel();
  if (!Number.isFinite(unit)) return;
  picture.style.fontSize = `${13 * unit}px`;
  const nmPerScreenPixel = (unit * Number(frame.dataset.pixelAngstrom)) / 10;
  const decade = 10 ** Math.floor(Math.log10(120 * nmPerScreenPixel));
  const nm = decade * ([5, 2].find((digit) => digit * decade <= 120 * nmPerScreenPixel) ?? 1);
  scaleBar.style.width = `${nm / nmPerScreenPixel}px`;
  scaleBar.textContent = `${Number(nm.toPrecision(1))} nm`;
}

/** The point at these fractions of the view's width and height stays where it is. */
function zoom(/** @type {number} */ factor, across = 0.5, down = 0.5) {
  const level = clamp((factor * whole.width) / view.width, 1, MAX_ZOOM);
  const x = view.x + across * view.width;
  const y = view.y + down * view.height;
  [view.width, view.height] = [whole.width / level, whole.height / level];
  moveTo(x - across * view.width, y - down * view.height);
  frame.classList.toggle('zoomed', level > 1);
  drawScale();
}

function zoomAtPointer(/** @type {MouseEvent} */ event, /** @type {number} */ factor) {
  const box = picture.getBoundingClientRect();
  event.preventDefault();
  zoom(factor, (event.clientX - box.left) / box.width, (event.clientY - box.top) / box.height);
}

function select(/** @type {string} */ number) {
  for (const element of document.querySelectorAll('[data-particle]')) {
    (element.closest('tr') ?? element).classList.toggle('selected', element.getAttribute('data-particle') === number);
  }
  const ring = /** @type {SVGGElement | null} */ (picture.querySelector('.selected'));
  const place = ring?.transform.baseVal[0].matrix;
  if (place) moveTo(place.e - view.width / 2, place.f - view.height / 2);
  const card = /** @type {HTMLElement | null} */ (document.querySelector('.gallery .selected'));
  const gallery = card?.parentElement;
  if (card && gallery) {
    gallery.scrollTop = clamp(
      gallery.scrollTop,
      card.offsetTop + card.offsetHeight - gallery.clientHeight,
      card.offsetTop,
    );
  }
}

let draggedPixels = 0;
addEventListener('pointerdown', () => (draggedPixels = 0));
picture.addEventListener('pointermove', ({ buttons, movementX, movementY }) => {
  if (buttons !== 1) return;
  draggedPixels += Math.hypot(movementX, movementY);
  const unit = imagePixelsPerScreenPixel();
  moveTo(view.x - movementX * unit, view.y - movementY * unit);
});
picture.addEventListener('dblclick', (event) => zoomAtPointer(event, 2));
// Until the picture is zoomed, a plain turn of the wheel scrolls the page.
picture.addEventListener('wheel', (event) => {
  const takesWheel = event.ctrlKey || event.metaKey || frame.classList.contains('zoomed');
  if (takesWheel) zoomAtPointer(event, Math.exp(-clamp(event.deltaY, -40, 40) / 160));
});
addEventListener('click', ({ target }) => {
  if (!(target instanceof Element) || draggedPixels > DRAG_PIXELS) return;
  if (target.matches('[data-zoom]')) zoom(Number(target.getAttribute('data-zoom')));
  const owner = target.closest('[data-particle]') ?? target.closest('tr')?.querySelector('[data-particle]');
  if (owner) select(owner.getAttribute('data-particle') ?? '');
});

for (const element of frame.querySelectorAll('[hidden]')) element.removeAttribute('hidden');
new ResizeObserver(drawScale).observe(picture);
