// Multiplies each bin of a spectrum by its shell's gain.
@group(0) @binding(0) var<storage, read_write> spectrum: array<vec2f>;
@group(0) @binding(1) var<storage, read> shellOfBin: array<u32>;
@group(0) @binding(2) var<storage, read> gains: array<f32>;

@compute @workgroup_size(THREADS)
fn main(@builtin(global_invocation_id) id: vec3u) {
  if (id.x < PLANE) {
    let bin = id.y * PLANE + id.x;
    spectrum[bin] *= gains[shellOfBin[bin]];
  }
}
