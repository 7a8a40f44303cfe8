/** The frequencies of a box that a slice holds: kx ≥ 0 and |k| < radius, four neighbours in kx to an element. */
export interface HalfDisc {
  /** Elements. */
  count: number;
  /** For each element, its first kx and its ky. */
  corners: [kx: number, ky: number][];
  /** For the slicing kernel: four kx, then four ky. A lane outside the disc repeats the first. */
  points: Float32Array;
  /** For each lane, how many bins of the whole spectrum it stands for: 0 outside the disc, 1 at kx = 0, otherwise 2. */
  multiplicity: Uint8Array;
}

export function halfDisc(radius: number): HalfDisc {
  const inside = (kx: number, ky: number): boolean => kx * kx + ky * ky < radius * radius;
  const corners: HalfDisc['corners'] = [];
  for (let kx = 0; kx < radius; kx += 4) {
    for (let ky = -Math.floor(radius); ky < radius; ky++) if (inside(kx, ky)) corners.push([kx, ky]);
  }
  const points = new Float32Array(8 * corners.length);
  const multiplicity = new Uint8Array(4 * corners.length);
  corners.forEach(([first, ky], element) => {
    for (let lane = 0; lane < 4; lane++) {
      const kx = first + lane;
      if (inside(kx, ky)) multiplicity[4 * element + lane] = kx === 0 ? 1 : 2;
      points[8 * element + lane] = inside(kx, ky) ? kx : first;
      points[8 * element + 4 + lane] = ky;
    }
  });
  return { count: corners.length, corners, points, multiplicity };
}

/** One number for each lane: `valueAt` its frequency, times its multiplicity. */
export function weighLanes(disc: HalfDisc, valueAt: (kx: number, ky: number) => number): Float32Array {
  const weights = new Float32Array(disc.multiplicity.length);
  for (let lane = 0; lane < weights.length; lane++) {
    const corner = disc.corners[lane >> 2];
    if (disc.multiplicity[lane]) weights[lane] = disc.multiplicity[lane] * valueAt(corner[0] + (lane & 3), corner[1]);
  }
  return weights;
}
