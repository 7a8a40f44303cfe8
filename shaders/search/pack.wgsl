// Joins four half slices into one whole plane of elements (T0 + i T1, T2 + i T3), and keeps their powers for the norms.

@group(0) @binding(0) var<uniform> batch: Batch;
@group(0) @binding(1) var<storage, read> block: Block;
@group(0) @binding(2) var<storage, read> slices: array<vec2f>;
@group(0) @binding(3) var<storage, read_write> packed: array<vec4f>;
@group(0) @binding(4) var<storage, read_write> powers: array<vec4f>;

const HALF_BINS = BOX * BOX / 2u;

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let bin = id.x;
  let quad = id.y;
  if (bin >= HALF_BINS) { return; }
  let k = vec2u(bin % (BOX / 2u), bin / (BOX / 2u));
  let at = 4u * quad * HALF_BINS + bin;
  let four = mat4x2f(slices[at], slices[at + HALF_BINS], slices[at + 2u * HALF_BINS], slices[at + 3u * HALF_BINS]);

  // The alternating sign moves the template's centre to the middle of the box.
  let parts = transpose(four) * select(1.0, -1.0, (k.x + k.y) % 2u == 1u);
  let exists = rotationsOf(batch, quad) < vec4u(block.rotations);
  let re = select(vec4f(), parts[0], exists);
  let im = select(vec4f(), parts[1], exists);
  powers[quad * HALF_BINS + bin] = (re * re + im * im) * select(2.0, 1.0, k.x == 0u);

  let even = vec4f(re.x, im.x, re.z, im.z);
  let odd = timesI(vec4f(re.y, im.y, re.w, im.w));
  packed[quad * BOX * BOX + banded(k.y, k.x, BOX)] = even + odd;
  if (k.x > 0u) {
    packed[quad * BOX * BOX + banded((BOX - k.y) % BOX, BOX - k.x, BOX)] = conjugate(even - odd);
  } else {
    packed[quad * BOX * BOX + banded(k.y, BOX / 2u, BOX)] = vec4f();
  }
}
