// Random SEC-SAXS runs with known answers, for the tests and the accuracy benchmark. The peaks are written out here,
// so they do not depend on the kernels that fit them.

export const egh = (height, top, sigma, tau) => (frames) =>
  frames.map((frame) => {
    const spread = 2 * sigma ** 2 + tau * (frame - top);
    return spread > 0 ? height * Math.exp(-((frame - top) ** 2) / spread) : 0;
  });

/** A Gaussian convolved with an exponential tail, which no EGH matches. */
export const tailed = (height, top, sigma, tau) => (frames) =>
  frames.map((frame) => {
    let value = 0;
    for (let delay = 0.05; delay < 9; delay += 0.1) {
      value += 0.1 * Math.exp(-delay - (frame - top - Math.abs(tau) * (delay - 0.7)) ** 2 / (2 * sigma ** 2));
    }
    return height * value;
  });

const shaped = (outline) => (height, top, sigma, tau) => (frames) =>
  frames.map((frame) => height * outline((frame - top) / sigma, tau / sigma));
const gaussian = (x) => Math.exp(-(x * x) / 2);

/** Peaks that are not EGH. Each takes a skew from about 0.3 to 1. */
export const OTHER_SHAPES = {
  'Exponential tail': tailed,
  'Two half Gaussians': shaped((x, skew) => gaussian(x < 0 ? x * (1 + 0.3 * skew) : x / (1 + 0.5 * skew))),
  'Lorentzian wings': shaped((x, skew) => (1 - 0.3 * skew) * gaussian(x) + (0.3 * skew) / (1 + (x * x) / 1.39)),
  'Long second tail': (height, top, sigma, tau) => (frames) => {
    const slow = tailed(0.25 * height, top + 2 * tau, sigma, 3 * tau)(frames);
    return egh(0.85 * height, top, sigma, 0)(frames).map((value, at) => value + slow[at]);
  },
  Fronting: (height, top, sigma, tau) => (frames) => tailed(height, -top, sigma, tau)(frames.map((frame) => -frame)),
  'Log-normal': shaped((x, skew) => (0.35 * skew * x > -1 ? gaussian(Math.log1p(0.35 * skew * x) / (0.35 * skew)) : 0)),
  Logistic: shaped((x, skew) => 2 / (Math.exp(-1.8 * x) + Math.exp(x * (1.5 - 0.7 * skew))) / (1 + 0.3 * gaussian(x))),
};

/** The run with a deposit on the capillary, which ends at `size` times the peaks' height at q = 0.02/Å. */
export function withDeposit(run, { species }, size) {
  const { q, frames, values } = run.xray;
  const curves = species.map(({ curve }) => curve(frames));
  let total = 0;
  const eluted = frames.map((_, row) => (total += curves.reduce((sum, curve) => sum + curve[row], 0)));
  const deposit = (row, point) => ((size * eluted[row]) / total) * (0.02 / q[point]) ** 2;
  return {
    xray: { ...run.xray, values: values.map((own, row) => own.map((value, point) => value + deposit(row, point))) },
  };
}

/** The run with a baseline that wanders slowly, by about `size` times the peaks' height at q = 0.02/Å. */
export function withWander(run, seed, size) {
  const { q, values } = run.xray;
  const between = uniformFrom(seed);
  const waves = [0, 1, 2].map((power) => ({ power, period: between(60, 300), phase: between(0, 2 * Math.PI) }));
  const wander = (row, at) =>
    waves.reduce(
      (sum, { power, period, phase }) =>
        sum + 0.6 * size * (0.02 / at) ** power * Math.sin((2 * Math.PI * row) / period + phase),
      0,
    );
  const moved = values.map((own, row) => own.map((value, point) => value + wander(row, q[point])));
  return { xray: { ...run.xray, values: moved } };
}

const sphere = (x) => ((3 * (Math.sin(x) - x * Math.cos(x))) / x ** 3) ** 2;

function prolate(qRg, axisRatio) {
  const qRadius = qRg * Math.sqrt(5 / (2 + axisRatio ** 2));
  const cosines = Array.from({ length: 40 }, (_, step) => (step + 0.5) / 40);
  return cosines.reduce((mean, c) => mean + sphere(qRadius * Math.sqrt(1 + (axisRatio ** 2 - 1) * c * c)) / 40, 0);
}

/** Intensities against q·Rg, for which Guinier's law errs upward, and more and more downward. */
export const PARTICLES = {
  Spheres: (qRg) => prolate(qRg, 1),
  'Ellipsoids of axis ratio 5': (qRg) => prolate(qRg, 5),
  'Gaussian chains': (qRg) => (2 * (Math.exp(-(qRg ** 2)) - 1 + qRg ** 2)) / qRg ** 4,
};

/** Adds species that scatter as `particle` does to a run that was simulated with none. */
export function withParticles(emptyRun, { species }, particle) {
  const { q, frames, values } = emptyRun.xray;
  const parts = species.map(({ rgAngstrom, curve }) => ({
    curve: curve(frames),
    profile: q.map((at) => particle(at * rgAngstrom) / particle(0.02 * rgAngstrom)),
  }));
  const signal = (row, point) => parts.reduce((sum, { curve, profile }) => sum + curve[row] * profile[point], 0);
  return {
    xray: { ...emptyRun.xray, values: values.map((own, row) => own.map((value, point) => value + signal(row, point))) },
  };
}

/** For each reliable component, how many of its errors it lies from the species whose curve is most like its own. */
export function deviations({ species }, components, frames) {
  const curves = species.map(({ curve }) => curve(frames));
  const likeness = (a, b) => a.reduce((sum, value, at) => sum + value * b[at], 0) / Math.hypot(...b);
  return components
    .filter(({ reliable }) => reliable)
    .map(({ curve, guinier }) => {
      const scores = curves.map((own) => likeness(curve, own));
      const { rgAngstrom } = species[scores.indexOf(Math.max(...scores))];
      return (guinier.rgAngstrom - rgAngstrom) / guinier.rgErrorAngstrom;
    });
}

function uniformFrom(seed) {
  let state = (seed * 7919 + 104729) % 2147483647;
  const next = () => (state = (state * 48271) % 2147483647) / 2147483647;
  for (let warmUp = 0; warmUp < 5; warmUp++) next();
  return (low, high) => low + (high - low) * next();
}

/** Each setting is a range to draw from, or a number. Separations are in σ, noise and drift in peak heights. */
export function randomCase(count, seed, changes = {}) {
  const settings = { separation: [2, 3.5], ratio: [1.25, 1.5], height: [0.3, 1], skew: [0, 0.5], noise: [0.005, 0.02] };
  const { shape = egh, drift = [-0.05, 0.05], ...ranges } = { ...settings, ...changes };
  const between = uniformFrom(10 * seed + count);
  const draw = (range) => (Array.isArray(range) ? between(...range) : range);
  const sigma = between(6, 10);
  const species = [];
  for (let top = between(150, 180), rgAngstrom = between(16, 24); species.length < count;) {
    const width = sigma * between(0.9, 1.1);
    const height = species.length === 0 ? between(0.7, 1) : draw(ranges.height);
    species.unshift({ rgAngstrom, curve: shape(height, top, width, width * draw(ranges.skew)) });
    top -= sigma * draw(ranges.separation);
    rgAngstrom *= draw(ranges.ratio);
  }
  return { species, frames: 260, noise: draw(ranges.noise), drift: draw(drift), seed };
}

/** Two to four overlapping species. Consecutive seeds go through every count and each of `OTHER_SHAPES`. */
export function oddCase(seed, changes = {}) {
  const shapes = Object.values(OTHER_SHAPES);
  return randomCase(2 + (seed % 3), seed, { shape: shapes[seed % shapes.length], skew: [0.3, 1], ...changes });
}

export function trueShares({ species, frames }) {
  const areas = species.map(({ curve }) =>
    curve(Float64Array.from({ length: frames }, (_, at) => at)).reduce((a, b) => a + b),
  );
  return areas.map((area) => area / areas.reduce((a, b) => a + b));
}

/** Whether the count is right and, if so, each component's relative error of Rg and error of share. */
export function judge(simulation, components) {
  if (components.length !== simulation.species.length) return { countIsRight: false, rgErrors: [], shareErrors: [] };
  const shares = trueShares(simulation);
  return {
    countIsRight: true,
    rgErrors: components.map(({ rgAngstrom }, row) => rgAngstrom / simulation.species[row].rgAngstrom - 1),
    shareErrors: components.map(({ proportion }, row) => proportion - shares[row]),
  };
}

/** The scatter over repeats of one run, divided by the error stated for noise. `repeats` holds each one's components. */
export function errorRatios(repeats) {
  const mean = (values) => values.reduce((a, b) => a + b) / values.length;
  const squaredRatio = (row, read) => {
    const pairs = repeats.map((components) => read(components[row]));
    const middle = mean(pairs.map(([value]) => value));
    const variance = (mean(pairs.map(([value]) => (value - middle) ** 2)) * pairs.length) / (pairs.length - 1);
    return variance / mean(pairs.map(([, error]) => error ** 2));
  };
  const over = (readers) =>
    Math.sqrt(mean(repeats[0].flatMap((_, row) => readers.map((read) => squaredRatio(row, read)))));
  const points = (from, count) =>
    Array.from({ length: count }, (_, at) => ({ profile }) => [profile.intensity[from + at], profile.sigma[from + at]]);
  return {
    lowQ: over(points(0, 30)),
    highQ: over(points(100, 30)),
    rg: over([({ rgAngstrom, errorBudget }) => [rgAngstrom, errorBudget.noise.rg]]),
    share: over([({ proportion, errorBudget }) => [proportion, errorBudget.noise.proportion]]),
  };
}
