// One workgroup sums a quad's powers under one layer's weights.

@group(0) @binding(0) var<uniform> batch: Batch;
@group(0) @binding(1) var<storage, read> powers: array<vec4f>;
@group(0) @binding(2) var<storage, read> weights: array<f32>;
/** For each rotation of the block, every layer's. */
@group(0) @binding(3) var<storage, read_write> norms: array<f32>;

const HALF_BINS = BOX * BOX / 2u;
const THREADS = select(64u, 256u, BOX > 128u);

var<workgroup> partial: array<vec4f, THREADS>;

@compute @workgroup_size(THREADS)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) thread: u32) {
  let quad = group.x;
  let layer = group.y;
  var sum = vec4f();
  for (var bin = thread; bin < HALF_BINS; bin += THREADS) {
    sum += powers[quad * HALF_BINS + bin] * weights[layer * HALF_BINS + bin];
  }
  partial[thread] = sum;
  for (var count = THREADS / 2u; count > 0u; count /= 2u) {
    workgroupBarrier();
    if (thread < count) { partial[thread] += partial[thread + count]; }
  }
  if (thread == 0u) {
    let four = select(vec4f(), sqrt(partial[0]), partial[0] > vec4f());
    let first = rotationsOf(batch, quad).x * batch.layerCount + batch.groupStart + layer;
    for (var member = 0u; member < 4u; member++) { norms[first + member * batch.layerCount] = four[member]; }
  }
}
