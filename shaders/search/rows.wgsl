// The last pass. A workgroup finishes the same rows for every quad of the batch, so their sums stay in registers and
// the correlations are never stored. Quads are added one by one, so the size of a batch changes no bit of a sum.

struct Hits {
  /** Goes on counting when the list is full. */
  count: atomic<u32>,
  /** Rotation, layer, position, and the value's bits. */
  list: array<vec4u>,
}

@group(0) @binding(1) var<uniform> batch: Batch;
@group(0) @binding(2) var<storage, read> windows: array<Window>;
@group(0) @binding(3) var<storage, read> halfDone: array<vec4f>;
@group(0) @binding(4) var<storage, read> norms: array<vec4f>;
@group(0) @binding(5) var<storage, read_write> blockSums: array<vec2f>;
@group(0) @binding(6) var<storage, read_write> hits: Hits;

var<private> layer: u32;
var<private> row: u32;
var<private> keptColumns: u32;
var<private> firstSum: u32;
var<private> planeStart: u32;
var<private> rotations: vec4u;
var<private> scales: vec4f;
var<private> sums: array<vec2f, SLOTS>;

fn load(kx: u32) -> vec4f {
  return halfDone[planeStart + banded(row, kx, WIDTH)];
}

fn record(x: u32, four: vec4f) {
  for (var member = 0u; member < 4u; member++) {
    if (four[member] > batch.threshold && rotations[member] < batch.rotations) {
      let place = atomicAdd(&hits.count, 1u);
      if (place < arrayLength(&hits.list)) {
        hits.list[place] = vec4u(rotations[member], layer, row * keptColumns + x, bitcast<u32>(four[member]));
      }
    }
  }
}

fn store(x: u32, slot: u32, value: vec4f) {
  let four = value * scales;
  sums[slot] += vec2f(dot(four, vec4f(1.0)), dot(four, four));
  if (x < keptColumns && any(four > vec4f(batch.threshold))) { record(x, four); }
}

fn restoreSum(x: u32, slot: u32) {
  if (x < keptColumns) { sums[slot] = blockSums[firstSum + x]; }
}

fn saveSum(x: u32, slot: u32) {
  if (x < keptColumns) { blockSums[firstSum + x] = sums[slot]; }
}

@compute @workgroup_size(THREADS)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) thread: u32) {
  layer = group.y;
  let window = windows[group.y];
  if (group.x * LINES >= window.height) { return; }
  let wanted = group.x * LINES + thread % LINES;
  row = min(wanted, window.height - 1u);
  keptColumns = select(0u, window.width, wanted < window.height);
  firstSum = window.firstSum + row * window.width;

  if (batch.addsToSums != 0u && batch.firstQuad > 0u) { restoreSumAtEachSlot(thread); }
  for (var quad = 0u; quad < batch.quads; quad++) {
    let norm = norms[layer * BLOCK_QUADS + batch.firstQuad + quad];
    scales = select(vec4f(), 1.0 / norm, norm > vec4f());
    rotations = rotationsOf(batch, quad);
    planeStart = (layer * batch.quads + quad) * WIDTH * HEIGHT;
    transformLine(thread);
  }
  if (batch.addsToSums != 0u) { saveSumAtEachSlot(thread); }
}
