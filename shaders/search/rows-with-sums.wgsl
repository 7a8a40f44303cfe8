// A workgroup finishes the same rows for every quad of the batch, so their sums stay in registers. Quads are added one
// by one, so the size of a batch changes no bit of a sum.

@group(0) @binding(7) var<storage, read_write> blockSums: array<vec2f>;

var<private> firstSum: u32;
var<private> sums: array<vec2f, SLOTS>;

fn store(x: u32, slot: u32, value: vec4f) {
  let four = value * scales;
  sums[slot] += vec2f(dot(four, vec4f(1.0)), dot(four, four));
  listHits(x, four);
}

fn restoreSum(x: u32, slot: u32) {
  if (x < keptColumns) { sums[slot] = blockSums[firstSum + x]; }
}

fn saveSum(x: u32, slot: u32) {
  if (x < keptColumns) { blockSums[firstSum + x] = sums[slot]; }
}

@compute @workgroup_size(THREADS)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) thread: u32) {
  let window = windows[batch.firstLayer + group.y];
  if (group.x * LINES >= window.height) { return; }
  startRow(group.y, group.x * LINES + thread % LINES, window);
  firstSum = window.firstSum + row * window.width;

  if (block.addsToSums != 0u && batch.firstQuad > 0u) { restoreSumAtEachSlot(thread); }
  for (var quad = 0u; quad < batch.quads; quad++) {
    startQuad(group.y, quad);
    transformLine(thread);
  }
  if (block.addsToSums != 0u) { saveSumAtEachSlot(thread); }
}
