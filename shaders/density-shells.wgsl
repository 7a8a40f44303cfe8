// One workgroup a shell: records its mean |F|² for this step, and the gain that gives it the profile's amplitude.
// `members` begins with where each shell's list of bins starts in it.
@group(0) @binding(0) var<storage, read> spectrum: array<vec2f>;
@group(0) @binding(1) var<storage, read> members: array<u32>;
@group(0) @binding(2) var<storage, read> amplitudes: array<f32>;
@group(0) @binding(3) var<storage, read> stepsTaken: u32;
@group(0) @binding(4) var<storage, read_write> history: array<f32>;
@group(0) @binding(5) var<storage, read_write> gains: array<f32>;

var<workgroup> sums: array<f32, THREADS>;

@compute @workgroup_size(THREADS)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) thread: u32) {
  let shell = group.x;
  var sum = 0.0;
  for (var member = members[shell] + thread; member < members[shell + 1u]; member += THREADS) {
    let value = spectrum[members[member]];
    sum += dot(value, value);
  }
  sums[thread] = sum;
  workgroupBarrier();
  if (thread != 0u) {
    return;
  }
  for (var other = 1u; other < THREADS; other++) {
    sum += sums[other];
  }
  let mean = sum / f32(members[shell + 1u] - members[shell]);
  history[stepsTaken * SHELLS + shell] = mean;
  gains[shell] = select(0.0, amplitudes[shell] / sqrt(mean), mean > 0.0);
}
