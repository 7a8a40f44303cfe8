// Finishes the templates' spectra from their BOX rows that are not padding, so that many layers can share them.

@group(0) @binding(1) var<storage, read> templates: array<vec4f>;
@group(0) @binding(2) var<storage, read_write> wholeSpectra: array<vec4f>;

var<private> quad: u32;
var<private> column: u32;

fn load(y: u32) -> vec4f {
  return templates[quad * BOX * WIDTH + banded(min(column, WIDTH - 1u), y, BOX)];
}

fn store(ky: u32, slot: u32, value: vec4f) {
  if (column < WIDTH) { wholeSpectra[quad * HEIGHT * WIDTH + banded(column, ky, HEIGHT)] = value; }
}

@compute @workgroup_size(THREADS)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) thread: u32) {
  quad = group.y;
  column = group.x * LINES + thread % LINES;
  transformLine(thread);
}
