// The last pass, which finishes rows and lists their hits. The correlations are never stored. This is the part that
// rows-with-sums.wgsl and rows-hits-only.wgsl share.

struct Hits {
  /** Goes on counting when the list is full. */
  count: atomic<u32>,
  /** Rotation, layer, position, and the value's bits. */
  list: array<vec4u>,
}

@group(0) @binding(1) var<uniform> batch: Batch;
@group(0) @binding(2) var<storage, read> block: Block;
@group(0) @binding(3) var<storage, read> windows: array<Window>;
@group(0) @binding(4) var<storage, read> halfDone: array<vec4f>;
@group(0) @binding(5) var<storage, read> norms: array<f32>;
@group(0) @binding(6) var<storage, read_write> hits: Hits;

/** Counted among all layers. */
var<private> layer: u32;
var<private> row: u32;
var<private> keptColumns: u32;
var<private> threshold: f32;
var<private> planeStart: u32;
var<private> rotations: vec4u;
var<private> scales: vec4f;

fn startRow(layerOfBatch: u32, wanted: u32, window: Window) {
  layer = batch.groupStart + batch.firstLayer + layerOfBatch;
  row = min(wanted, window.height - 1u);
  keptColumns = select(0u, window.width, wanted < window.height);
  threshold = block.threshold;
}

fn startQuad(layerOfBatch: u32, quad: u32) {
  rotations = rotationsOf(batch, quad);
  let at = rotations * batch.layerCount + layer;
  let norm = vec4f(norms[at.x], norms[at.y], norms[at.z], norms[at.w]);
  scales = select(vec4f(), 1.0 / norm, norm > vec4f());
  planeStart = (layerOfBatch * batch.quads + quad) * WIDTH * HEIGHT;
}

fn load(kx: u32) -> vec4f {
  return halfDone[planeStart + banded(row, kx, WIDTH)];
}

fn listHits(x: u32, four: vec4f) {
  if (x >= keptColumns || !any(four > vec4f(threshold))) { return; }
  for (var member = 0u; member < 4u; member++) {
    if (four[member] > threshold && rotations[member] < block.rotations) {
      let place = atomicAdd(&hits.count, 1u);
      if (place < arrayLength(&hits.list)) {
        hits.list[place] = vec4u(rotations[member], layer, row * keptColumns + x, bitcast<u32>(four[member]));
      }
    }
  }
}
