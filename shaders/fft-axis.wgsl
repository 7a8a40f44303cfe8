// Transforms a complex array in place along one axis: LINE_COUNT lines of LENGTH points that lie STRIDE apart.
// Each thread carries two neighbouring lines.

@group(0) @binding(1) var<storage, read_write> data: array<vec2f>;

var<private> lines: vec2u;
var<private> starts: vec2u;

fn load(index: u32) -> vec4f {
  return vec4f(data[starts.x + index * STRIDE], data[starts.y + index * STRIDE]);
}

fn store(index: u32, slot: u32, value: vec4f) {
  if (lines.x < LINE_COUNT) { data[starts.x + index * STRIDE] = value.xy; }
  if (lines.y < LINE_COUNT) { data[starts.y + index * STRIDE] = value.zw; }
}

@compute @workgroup_size(THREADS)
fn main(
  @builtin(workgroup_id) group: vec3u,
  @builtin(num_workgroups) groups: vec3u,
  @builtin(local_invocation_index) thread: u32,
) {
  lines = 2u * ((group.y * groups.x + group.x) * LINES + thread % LINES) + vec2u(0u, 1u);
  let existing = min(lines, vec2u(LINE_COUNT - 1u));
  starts = existing / STRIDE * (STRIDE * LENGTH) + existing % STRIDE;
  transformLine(thread);
}
