// Transforms a quad's BOX lines of BOX points, padded with zeros to LENGTH, and writes them across.

@group(0) @binding(1) var<storage, read> source: array<vec4f>;
@group(0) @binding(2) var<storage, read_write> crossed: array<vec4f>;

var<private> quad: u32;
var<private> ownLine: u32;

fn load(index: u32) -> vec4f {
  return source[quad * BOX * BOX + banded(min(ownLine, BOX - 1u), index, BOX)];
}

fn store(index: u32, slot: u32, value: vec4f) {
  if (ownLine < BOX) { crossed[quad * BOX * LENGTH + banded(index, ownLine, BOX)] = value; }
}

@compute @workgroup_size(THREADS)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) thread: u32) {
  quad = group.y;
  ownLine = group.x * LINES + thread % LINES;
  transformLine(thread);
}
