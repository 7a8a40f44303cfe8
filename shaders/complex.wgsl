// A vec4f is two complex numbers, xy and zw. These act on both.

fn timesI(pair: vec4f) -> vec4f {
  return vec4f(-pair.y, pair.x, -pair.w, pair.z);
}

fn times(pair: vec4f, factor: vec2f) -> vec4f {
  return pair * factor.x + timesI(pair) * factor.y;
}

fn conjugate(pair: vec4f) -> vec4f {
  return vec4f(pair.x, -pair.y, pair.z, -pair.w);
}
