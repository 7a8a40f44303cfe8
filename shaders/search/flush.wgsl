// Adds a block's sums to the totals. WGSL has no doubles, so a total is a 64-bit count of quanta, low word first.

@group(0) @binding(0) var<storage, read> blockSums: array<vec2f>;
@group(0) @binding(1) var<storage, read_write> totals: array<vec4u>;

const WORD = 4294967296.0f;

fn plus(a: vec2u, b: vec2u) -> vec2u {
  let low = a.x + b.x;
  return vec2u(low, a.y + b.y + u32(low < a.x));
}

/** Every step is exact: it scales by a power of two, or drops leading bits. */
fn quantaOf(sum: f32) -> vec2u {
  let size = round(abs(sum) * f32(QUANTA_PER_UNIT));
  let high = floor(size * (1.0 / WORD));
  let words = vec2u(u32(size - high * WORD), u32(high));
  return select(words, plus(~words, vec2u(1u, 0u)), sum < 0.0);
}

@compute @workgroup_size(256)
fn main(@builtin(global_invocation_id) id: vec3u, @builtin(num_workgroups) groups: vec3u) {
  let at = id.y * groups.x * 256u + id.x;
  if (at >= arrayLength(&totals)) { return; }
  let sums = blockSums[at];
  let total = totals[at];
  totals[at] = vec4u(plus(total.xy, quantaOf(sums.x)), plus(total.zw, quantaOf(sums.y)));
}
