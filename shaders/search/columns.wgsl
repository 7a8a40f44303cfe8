// The first pass over the image. Finishes a column of the templates' spectrum from its BOX rows that are not padding,
// multiplies it by the layer's, transforms it again, and writes the rows that the window needs.

@group(0) @binding(1) var<uniform> batch: Batch;
@group(0) @binding(2) var<storage, read> windows: array<Window>;
@group(0) @binding(3) var<storage, read> templates: array<vec4f>;
/** Per layer, the columns kx = 0 to WIDTH / 2. */
@group(0) @binding(4) var<storage, read> spectra: array<vec2f>;
@group(0) @binding(5) var<storage, read_write> halfDone: array<vec4f>;

var<private> quad: u32;
var<private> layer: u32;
var<private> column: u32;
var<private> keptRows: u32;

fn load(y: u32) -> vec4f {
  return templates[quad * BOX * WIDTH + banded(column, y, BOX)];
}

fn weigh(ky: u32, value: vec4f) -> vec4f {
  let isMirrored = column > WIDTH / 2u;
  let k = select(vec2u(column, ky), vec2u(WIDTH - column, (HEIGHT - ky) % HEIGHT), isMirrored);
  let bin = spectra[(layer * (WIDTH / 2u + 1u) + k.x) * HEIGHT + k.y];
  return times(value, vec2f(bin.x, select(bin.y, -bin.y, isMirrored)));
}

fn store(y: u32, slot: u32, value: vec4f) {
  if (y < keptRows) { halfDone[(layer * batch.quads + quad) * WIDTH * HEIGHT + banded(y, column, WIDTH)] = value; }
}

@compute @workgroup_size(THREADS)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) thread: u32) {
  quad = group.y;
  layer = group.z;
  let wanted = group.x * LINES + thread % LINES;
  column = min(wanted, WIDTH - 1u);
  keptRows = select(0u, windows[layer].height, wanted < WIDTH);
  transformLine(thread);
}
