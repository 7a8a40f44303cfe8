/** Packs a density into a report, where view.page.js draws it. */
import { cutBlock, type Grid, type Vector3 } from '../../math/grid';
import { largestMagnitude, unwrap } from '../../saxs/density/maps/moments';
import { resampleMap } from '../../saxs/density/maps/tools';
import { html, type Html } from '../figures/index';
import style from './view.css?raw';
import script from './view.page.js?raw';

/** What a report with a `densityView` must carry. */
export const VIEW_ASSETS = { scripts: [script], styles: [style] };

/** The lowest contour on offer, as a share of the peak. */
const LOWEST_LEVEL = 0.04;
const MARGIN_VOXELS = 2;
const VIEW_EDGE = 56;

/** The smallest cube that holds all that can be shown. */
function cropToParticle(map: Grid): Grid {
  const level = LOWEST_LEVEL * largestMagnitude(map.values);
  const low = [...map.size];
  const high = [0, 0, 0];
  map.values.forEach((value, index) => {
    if (Math.abs(value) < level) return;
    [1, map.size[0], map.size[0] * map.size[1]].forEach((stride, axis) => {
      const at = Math.floor(index / stride) % map.size[axis];
      [low[axis], high[axis]] = [Math.min(low[axis], at), Math.max(high[axis], at)];
    });
  });
  const edge = Math.max(...high.map((last, axis) => last - low[axis] + 1)) + 2 * MARGIN_VOXELS;
  return cutBlock(map, low.map((first, axis) => (first + high[axis] + 1 - edge) >> 1) as Vector3, [edge, edge, edge]);
}

/** Nested contours of a density, which view.page.js draws and lets the reader turn. */
export function densityView(map: Grid): Html {
  const particle = cropToParticle(unwrap(map).map);
  const { values, size, pixelAngstrom } = resampleMap(
    particle,
    (particle.pixelAngstrom * particle.size[0]) / VIEW_EDGE,
  );
  const peak = largestMagnitude(values);
  const bytes = new Uint8Array(Int16Array.from(values, (value) => Math.round((32767 * value) / peak)).buffer);
  const base64 = btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(''));
  return html`<div
    class="density-view"
    data-edge="${size[0]}"
    data-voxel="${pixelAngstrom}"
    data-peak="${peak}"
    data-values="${base64}"
  >
    <canvas
      width="480"
      height="400"
      tabindex="0"
      role="img"
      aria-label="The density. Drag it, or press the arrow keys, to turn it."
    ></canvas>
    <label
      >Outer contour <input type="range" min="${100 * LOWEST_LEVEL}" max="80" value="15" /> <output></output
    ></label>
    <noscript>The density can be seen only with JavaScript on.</noscript>
  </div>`;
}
