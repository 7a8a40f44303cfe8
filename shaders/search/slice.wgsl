// Interpolates the half kx >= 0 of each rotation's central slice. A volume too large for one binding comes in slabs
// along z, and each dispatch does the samples that fall in its own. Samples outside the circle stay zero.

struct Slab {
  /** Counted from the volume's lowest plane. The slab also holds plane `endPlane`. */
  firstPlane: i32,
  endPlane: i32,
  reach: i32,
  voxelsPerBin: f32,
}

@group(0) @binding(0) var<uniform> batch: Batch;
@group(0) @binding(1) var<uniform> slab: Slab;
@group(0) @binding(2) var<storage, read> block: Block;
@group(0) @binding(3) var<storage, read> volume: array<vec2f>;
@group(0) @binding(4) var<storage, read_write> slices: array<vec2f>;

fn matrixRow(first: u32) -> vec3f {
  return vec3f(block.matrices[first], block.matrices[first + 1u], block.matrices[first + 2u]);
}

fn alongX(at: i32, part: f32) -> vec2f {
  return mix(volume[at], volume[at + 1], part);
}

// A square of samples touches fewer of the volume's cache lines than a row of them does.
@compute @workgroup_size(8, 8)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let k = vec2i(i32(id.x), i32(id.y) - select(0, i32(BOX), id.y >= BOX / 2u));
  let rotation = 4u * batch.firstQuad + id.z;
  if (id.y >= BOX || dot(k, k) >= i32(BOX * BOX / 4u) || rotation >= block.rotations) { return; }

  let turned = f32(k.x) * matrixRow(9u * rotation) + f32(k.y) * matrixRow(9u * rotation + 3u);
  let side = select(1.0, -1.0, turned.x < 0.0);
  let point = turned * (side * slab.voxelsPerBin);
  let corner = vec3i(floor(point)) + vec3i(0, slab.reach, slab.reach);
  if (corner.z < slab.firstPlane || corner.z >= slab.endPlane) { return; }

  let part = point - floor(point);
  let row = slab.reach + 1;
  let plane = row * (2 * slab.reach + 1);
  let at = (corner.z - slab.firstPlane) * plane + corner.y * row + corner.x;
  let near = mix(alongX(at, part.x), alongX(at + row, part.x), part.y);
  let far = mix(alongX(at + plane, part.x), alongX(at + plane + row, part.x), part.y);
  slices[(id.z * BOX + id.y) * (BOX / 2u) + id.x] = mix(near, far, part.z) * vec2f(1.0, side);
}
