// Draws each .density-view by casting rays through its map, and turns it as the reader drags. It needs no WebGL.
{
  const FULL_SCALE = 32767;
  const STEP_VOXELS = 0.7;
  const KEY_TURNS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

  /** @typedef {{ edge: number, values: Int16Array }} Cube */
  /** @typedef {{ level: number, colour: number[], opacity: number }} Contour */

  /** From the outside in, then the negative one. @type {(outer: number) => Contour[]} */
  const contoursFrom = (outer) => [
    { level: outer, colour: [70, 150, 215], opacity: 0.4 },
    { level: outer + 0.35 * (1 - outer), colour: [40, 175, 130], opacity: 0.55 },
    { level: outer + 0.7 * (1 - outer), colour: [240, 150, 20], opacity: 1 },
    { level: -outer, colour: [200, 70, 150], opacity: 0.8 },
  ];

  /** Trilinear, as a share of the peak, and zero outside. @type {(cube: Cube, x: number, y: number, z: number) => number} */
  const sample = ({ edge, values }, x, y, z) => {
    if (!(x >= 0 && y >= 0 && z >= 0 && x < edge - 1 && y < edge - 1 && z < edge - 1)) return 0;
    const first = ((z | 0) * edge + (y | 0)) * edge + (x | 0);
    let sum = 0;
    for (let row = 0; row < 4; row++) {
      const at = first + (row & 1) * edge + (row >> 1) * edge * edge;
      const weight = (row & 1 ? y - (y | 0) : 1 - y + (y | 0)) * (row & 2 ? z - (z | 0) : 1 - z + (z | 0));
      sum += weight * (values[at] + (x - (x | 0)) * (values[at + 1] - values[at]));
    }
    return sum / FULL_SCALE;
  };

  /** How squarely the contour at a point faces `light`. @type {(cube: Cube, point: number[], light: number[]) => number} */
  const facing = (cube, [x, y, z], light) => {
    const dx = sample(cube, x + 1, y, z) - sample(cube, x - 1, y, z);
    const dy = sample(cube, x, y + 1, z) - sample(cube, x, y - 1, z);
    const dz = sample(cube, x, y, z + 1) - sample(cube, x, y, z - 1);
    return Math.abs(dx * light[0] + dy * light[1] + dz * light[2]) / (Math.hypot(dx, dy, dz) || 1);
  };

  /**
   * The colour and opacity of a ray that runs from `start` against `toViewer`.
   * @type {(cube: Cube, contours: Contour[], start: number[], toViewer: number[], length: number, light: number[]) => number[]}
   */
  const castRay = (cube, contours, start, toViewer, length, light) => {
    const [x, y, z] = start;
    const [dx, dy, dz] = toViewer;
    const sum = [0, 0, 0];
    let clear = 1;
    let before = 0;
    for (let depth = 0; depth < length && clear > 0.02; depth += STEP_VOXELS) {
      const value = sample(cube, x - depth * dx, y - depth * dy, z - depth * dz);
      for (let index = 0; index < contours.length && Math.abs(value) >= contours[0].level; index++) {
        const { level, colour, opacity } = contours[index];
        if (!(before / level < 1 && value / level >= 1)) continue;
        const hit = depth - (STEP_VOXELS * (value - level)) / (value - before);
        const lit = facing(cube, [x - hit * dx, y - hit * dy, z - hit * dz], light);
        colour.forEach(
          (channel, at) => (sum[at] += clear * opacity * (channel * (0.35 + 0.65 * lit) + 70 * lit ** 24)),
        );
        clear *= 1 - opacity;
      }
      before = value;
    }
    return [...sum.map((channel) => channel / (1 - clear || 1)), 255 * (1 - clear)];
  };

  /** `axes` are the screen's right, up and out, in the map. @type {(cube: Cube, axes: number[][], outer: number, pixels: number) => ImageData} */
  const render = (cube, [right, up, out], outer, pixels) => {
    const image = new ImageData(pixels, pixels);
    const contours = contoursFrom(outer);
    const centre = (cube.edge - 1) / 2;
    const radius = 0.58 * cube.edge;
    const light = out.map((component, axis) => 0.8 * component - 0.36 * right[axis] + 0.48 * up[axis]);
    for (let pixel = 0; pixel < pixels * pixels; pixel++) {
      const across = radius * ((2 * (pixel % pixels) + 1) / pixels - 1);
      const above = radius * (1 - (2 * Math.floor(pixel / pixels) + 1) / pixels);
      const reach = Math.sqrt(Math.max(0, (0.75 * cube.edge) ** 2 - across ** 2 - above ** 2));
      const start = out.map((component, axis) => centre + across * right[axis] + above * up[axis] + reach * component);
      image.data.set(castRay(cube, contours, start, out, 2 * reach, light), 4 * pixel);
    }
    return image;
  };

  /** Turns two axes about the third. @type {(a: number[], b: number[], angle: number) => number[][]} */
  const turned = (a, b, angle) => [
    a.map((value, axis) => Math.cos(angle) * value + Math.sin(angle) * b[axis]),
    b.map((value, axis) => Math.cos(angle) * value - Math.sin(angle) * a[axis]),
  ];

  /** @type {(pen: CanvasRenderingContext2D, angstromPerPixel: number) => void} */
  const drawScaleBar = (pen, angstromPerPixel) => {
    const decade = 10 ** Math.floor(Math.log10(110 * angstromPerPixel));
    const angstrom = Math.max(
      ...[1, 2, 5].map((digit) => digit * decade).filter((length) => length <= 110 * angstromPerPixel),
    );
    Object.assign(pen, { fillStyle: '#1c2430', font: '13px sans-serif' });
    pen.fillRect(14, pen.canvas.height - 16, angstrom / angstromPerPixel, 2);
    pen.fillText(`${angstrom} Å`, 14, pen.canvas.height - 22);
  };

  /** @param {HTMLElement} view */
  const show = (view) => {
    const canvas = view.querySelector('canvas');
    const slider = view.querySelector('input');
    const label = view.querySelector('output');
    const pen = canvas?.getContext('2d');
    const scratch = document.createElement('canvas');
    if (!canvas || !slider || !label || !pen) return;
    const bytes = Uint8Array.from(atob(view.dataset.values ?? ''), (character) => character.charCodeAt(0));
    const cube = { edge: Number(view.dataset.edge), values: new Int16Array(bytes.buffer) };
    const voxelAngstrom = Number(view.dataset.voxel);
    // prettier-ignore
    let right = [1, 0, 0];
    let up = [0, 1, 0];
    let out = [0, 0, 1];
    let frame = 0;
    let timer = 0;

    const draw = (/** @type {number} */ pixels) => {
      const outer = slider.valueAsNumber / 100;
      scratch.width = scratch.height = pixels;
      scratch.getContext('2d')?.putImageData(render(cube, [right, up, out], outer, pixels), 0, 0);
      pen.clearRect(0, 0, canvas.width, canvas.height);
      pen.drawImage(scratch, (canvas.width - canvas.height) / 2, 0, canvas.height, canvas.height);
      drawScaleBar(pen, (1.16 * cube.edge * voxelAngstrom) / canvas.height);
      const enclosed = cube.values.filter((value) => value >= outer * FULL_SCALE).length * voxelAngstrom ** 3;
      const volume = enclosed.toLocaleString('en', { maximumSignificantDigits: 3 });
      label.value = `${slider.value}% of the peak (${(outer * Number(view.dataset.peak)).toPrecision(2)}), enclosing ${volume} Å³`;
    };
    /** Coarsely at once, and finely when the reader pauses. */
    const redraw = () => {
      cancelAnimationFrame(frame);
      clearTimeout(timer);
      frame = requestAnimationFrame(() => draw(120));
      timer = window.setTimeout(() => draw(canvas.height), 200);
    };
    const turn = (/** @type {number} */ rightRad, /** @type {number} */ downRad) => {
      [right, out] = turned(right, out, rightRad);
      [out, up] = turned(out, up, downRad);
      redraw();
    };

    slider.addEventListener('input', redraw);
    canvas.addEventListener('pointerdown', (down) => {
      let last = down;
      canvas.setPointerCapture(down.pointerId);
      canvas.onpointermove = (move) => {
        turn((move.clientX - last.clientX) / 120, (move.clientY - last.clientY) / 120);
        last = move;
      };
    });
    canvas.addEventListener('lostpointercapture', () => (canvas.onpointermove = null));
    canvas.addEventListener('keydown', (event) => {
      const direction = KEY_TURNS[/** @type {keyof typeof KEY_TURNS} */ (event.key)];
      if (!direction) return;
      event.preventDefault();
      turn((direction[0] * Math.PI) / 12, (direction[1] * Math.PI) / 12);
    });
    draw(canvas.height);
  };

  for (const view of document.querySelectorAll('.density-view')) show(/** @type {HTMLElement} */ (view));
}
