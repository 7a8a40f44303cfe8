// Elution curves. Each function replaces `count` frame numbers by the curve's values there.

/** exp(−NEGLIGIBLE) counts as zero. */
const NEGLIGIBLE: f64 = 30;
const MAX_FREQUENCIES = 2000;

export function eghCurve(frames: usize, count: i32, height: f64, top: f64, sigma: f64, tau: f64): void {
  for (let at = frames; at < frames + 8 * count; at += 8) {
    const distance = load<f64>(at) - top;
    const spread = 2 * sigma * sigma + tau * distance;
    const square = distance * distance;
    store<f64>(at, square < NEGLIGIBLE * spread ? height * Math.exp(-square / spread) : 0);
  }
}

/** ln erfc(x), from Abramowitz and Stegun's series 7.1.6 and continued fraction 7.1.14. */
function logErfc(x: f64): f64 {
  if (x < -6) return Math.LN2;
  if (x < 0) return Math.log(2 - Math.exp(logErfc(-x)));
  if (x < 2) {
    let series: f64 = 0;
    for (let n = 1, term = x; term > 1e-17 * series; term *= (2 * x * x) / <f64>(2 * n + 1), n++) series += term;
    return Math.log(1 - (2 / Math.sqrt(Math.PI)) * Math.exp(-x * x) * series);
  }
  let fraction = x;
  for (let n = 40; n > 0; n--) fraction = x + <f64>n / 2 / fraction;
  return -x * x - Math.log(Math.sqrt(Math.PI) * fraction);
}

/** The equilibrium dispersive curve, in logarithms, so that a strong overload neither overflows nor cancels. */
export function edmCurve(
  frames: usize,
  count: i32,
  scale: f64,
  start: f64,
  retention: f64,
  peclet: f64,
  overload: f64,
): void {
  const size = abs(overload);
  const logGain = max(overload, 0) + (size > 0 ? Math.log(-Math.expm1(-size) / size) : 0);
  for (let at = frames; at < frames + 8 * count; at += 8) {
    const time = (load<f64>(at) - start) / retention;
    const spread = time / peclet;
    const y = (1 - time) / (2 * Math.sqrt(spread));
    let value: f64 = 0;
    if (time > 0 && y * y < NEGLIGIBLE + size) {
      const front = overload + logErfc(-y);
      const rear = logErfc(y);
      const logSum = max(front, rear) + Math.log1p(Math.exp(-abs(front - rear)));
      value = (2 * scale * Math.exp(logGain - y * y - logSum)) / Math.sqrt(Math.PI * spread);
    }
    store<f64>(at, value);
  }
}

/**
 * The stochastic dispersive curve, as the Fourier series of its characteristic function over a period that holds the
 * whole peak. `pores` holds a pair for each class of pores: the mean number of visits, and their mean duration.
 * `terms` is room for 2·MAX_FREQUENCIES doubles.
 */
export function sdmCurve(
  frames: usize,
  count: i32,
  area: f64,
  injection: f64,
  deadTime: f64,
  plates: f64,
  shape: f64,
  pores: usize,
  poreClasses: i32,
  terms: usize,
): void {
  let mean = deadTime;
  let variance: f64 = 0;
  let longestVisit: f64 = 0;
  for (let at = pores; at < pores + 16 * poreClasses; at += 16) {
    const duration = load<f64>(at, 8);
    mean += load<f64>(at) * duration;
    variance += load<f64>(at) * duration * duration * (1 + 1 / shape);
    longestVisit = max(longestVisit, duration);
  }
  const sd = Math.sqrt(variance + (mean * mean) / plates);
  const first = mean - 8 * sd;
  const period = 18 * sd + (20 * longestVisit) / shape;
  const step = (2 * Math.PI) / period;

  let termCount = 0;
  for (; termCount < MAX_FREQUENCIES; termCount++) {
    const frequency = step * <f64>(termCount + 1);
    let real: f64 = 0;
    let imaginary = frequency * deadTime;
    for (let at = pores; at < pores + 16 * poreClasses; at += 16) {
      const x = (frequency * load<f64>(at, 8)) / shape;
      const modulus = Math.pow(1 + x * x, -shape / 2);
      real += load<f64>(at) * (modulus * Math.cos(shape * Math.atan(x)) - 1);
      imaginary += load<f64>(at) * modulus * Math.sin(shape * Math.atan(x));
    }
    const logModulus = real + (real * real - imaginary * imaginary) / (2 * plates);
    if (logModulus < -NEGLIGIBLE) break;
    const phase = imaginary + (real * imaginary) / plates - frequency * first;
    store<f64>(terms + 16 * termCount, Math.exp(logModulus) * Math.cos(phase));
    store<f64>(terms + 16 * termCount, Math.exp(logModulus) * Math.sin(phase), 8);
  }

  for (let at = frames; at < frames + 8 * count; at += 8) {
    const time = load<f64>(at) - injection - first;
    let real: f64 = 0;
    if (time > 0 && time < period) {
      // Horner's rule in exp(−i·step·time).
      const cosine = Math.cos(step * time);
      const sine = -Math.sin(step * time);
      let imaginary: f64 = 0;
      for (let term = termCount - 1; term >= 0; term--) {
        const a = real + load<f64>(terms + 16 * term);
        const b = imaginary + load<f64>(terms + 16 * term, 8);
        real = a * cosine - b * sine;
        imaginary = a * sine + b * cosine;
      }
      real = max(0, (area * (1 + 2 * real)) / period);
    }
    store<f64>(at, real);
  }
}
