// Ends a step: makes the density real, zero outside the support (a byte a voxel) and, with POSITIVITY, not negative.
@group(0) @binding(0) var<storage, read_write> density: array<vec2f>;
@group(0) @binding(1) var<storage, read> support: array<u32>;
@group(0) @binding(2) var<storage, read_write> stepsTaken: u32;

@compute @workgroup_size(THREADS)
fn main(@builtin(global_invocation_id) id: vec3u) {
  if (id.x >= PLANE) {
    return;
  }
  let voxel = id.y * PLANE + id.x;
  let value = density[voxel].x;
  let isInside = ((support[voxel / 4u] >> (8u * (voxel % 4u))) & 1u) == 1u;
  density[voxel] = vec2f(select(0.0, value, isInside && (POSITIVITY == 0u || value > 0.0)), 0.0);
  if (voxel == 0u) {
    stepsTaken++;
  }
}
