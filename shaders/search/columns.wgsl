// The first pass over the image. Multiplies a column of the templates' spectrum by the layer's, transforms it, and
// writes the rows that the window needs. Unless the templates' spectra are whole already, it first finishes that column
// from its BOX rows that are not padding.

@group(0) @binding(1) var<uniform> batch: Batch;
@group(0) @binding(2) var<storage, read> windows: array<Window>;
@group(0) @binding(3) var<storage, read> templates: array<vec4f>;
/** Per layer, the columns kx = 0 to WIDTH / 2. */
@group(0) @binding(4) var<storage, read> spectra: array<vec2f>;
@group(0) @binding(5) var<storage, read_write> halfDone: array<vec4f>;

const TEMPLATE_ROWS = select(BOX, HEIGHT, HAS_WHOLE_SPECTRA == 1u);

var<private> column: u32;
var<private> keptRows: u32;
var<private> templateStart: u32;
var<private> spectrumStart: u32;
var<private> planeStart: u32;

fn weigh(ky: u32, value: vec4f) -> vec4f {
  let isMirrored = column > WIDTH / 2u;
  let bin = spectra[spectrumStart + select(ky, HEIGHT - ky, isMirrored && ky > 0u)];
  return times(value, vec2f(bin.x, select(bin.y, -bin.y, isMirrored)));
}

fn load(index: u32) -> vec4f {
  let value = templates[templateStart + banded(column, index, TEMPLATE_ROWS)];
  if (HAS_WHOLE_SPECTRA == 1u) { return weigh(index, value); }
  return value;
}

fn store(y: u32, slot: u32, value: vec4f) {
  if (y < keptRows) { halfDone[planeStart + banded(y, column, WIDTH)] = value; }
}

@compute @workgroup_size(THREADS)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) thread: u32) {
  let quad = group.y;
  let layer = batch.firstLayer + group.z;
  let wanted = group.x * LINES + thread % LINES;
  column = min(wanted, WIDTH - 1u);
  keptRows = select(0u, windows[layer].height, wanted < WIDTH);
  templateStart = (batch.firstTemplate + quad) * TEMPLATE_ROWS * WIDTH;
  spectrumStart = (layer * (WIDTH / 2u + 1u) + min(column, WIDTH - column)) * HEIGHT;
  planeStart = (group.z * batch.quads + quad) * WIDTH * HEIGHT;
  transformLine(thread);
}
