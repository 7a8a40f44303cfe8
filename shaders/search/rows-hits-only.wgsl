// With no sums to keep, each quad has workgroups of its own, which gives a small tile enough of them to fill a GPU.

fn store(x: u32, slot: u32, value: vec4f) {
  listHits(x, value * scales);
}

@compute @workgroup_size(THREADS)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) thread: u32) {
  let window = windows[batch.firstLayer + group.z];
  if (group.x * LINES >= window.height) { return; }
  startRow(group.z, group.x * LINES + thread % LINES, window);
  startQuad(group.z, group.y);
  transformLine(thread);
}
