/** A small search whose every value is known in closed form: a Gaussian blob, off the template's centre. */
import { dot } from '../math/vector';
import type { Correlator, CorrelatorSetup, FourierVolume } from './correlator';

const WIDTH = 48;
const HEIGHT = 40;
const BOX = 24;
const BLOB_SD_PIXELS = 1.5;
const BLOB_IN_TEMPLATE = [3, -2, 1];
const BLOB_IN_IMAGE = [29, 17];
const PEAK = 10;
/** The same as the back ends are held to among themselves. */
export const KNOWN_ANSWER_TOLERANCE = 1e-3;

/** Quarter turns take the volume's grid to itself, so interpolation costs no accuracy. */
const ROTATIONS = [
  [1, 0, 0, 0, 1, 0, 0, 0, 1],
  [0, -1, 0, 1, 0, 0, 0, 0, 1],
  [0, 0, 1, 0, 1, 0, -1, 0, 0],
  [1, 0, 0, 0, 0, -1, 0, 1, 0],
  [-1, 0, 0, 0, 1, 0, 0, 0, -1],
];

function blobVolume(): FourierVolume {
  const reach = BOX / 2 + 2;
  const values: number[] = [];
  for (let kz = -reach; kz <= reach; kz++) {
    for (let ky = -reach; ky <= reach; ky++) {
      for (let kx = 0; kx <= reach; kx++) {
        const wave = [kx, ky, kz].map((k) => (2 * Math.PI * k) / BOX);
        const size = Math.exp(-(BLOB_SD_PIXELS ** 2 * dot(wave, wave)) / 2);
        const phase = -dot(wave, BLOB_IN_TEMPLATE);
        values.push(size * Math.cos(phase), size * Math.sin(phase));
      }
    }
  }
  return { edge: BOX, reach, values: Float32Array.from(values) };
}

/** A Gaussian of height 1 at every position. */
function gaussianAt(x: number, y: number, variance: number): Float32Array {
  return Float32Array.from({ length: WIDTH * HEIGHT }, (_, position) =>
    Math.exp(-(((position % WIDTH) - x) ** 2 + (Math.floor(position / WIDTH) - y) ** 2) / (2 * variance)),
  );
}

/** Runs the search on the correlator that `open` gives, and returns its largest error, in hits or sums. */
export async function knownAnswerError(open: (setup: CorrelatorSetup) => Promise<Correlator>): Promise<number> {
  const [x, y] = BLOB_IN_IMAGE;
  const variance = BLOB_SD_PIXELS ** 2;
  const pixels = gaussianAt(x, y, variance).map((value) => (PEAK * value) / Math.sqrt(Math.PI * variance));
  const normWeights = new Float32Array(BOX * BOX).fill(BOX * BOX);
  // Two Gaussians correlate to one with the sum of their variances.
  const expected = ROTATIONS.map((rotation) => {
    const dx = dot(BLOB_IN_TEMPLATE, rotation);
    const dy = dot(BLOB_IN_TEMPLATE, rotation.slice(3));
    return gaussianAt(x - dx, y - dy, 2 * variance).map((value) => PEAK * value);
  });

  const threshold = PEAK / 2;
  const correlator = await open({ volume: blobVolume(), width: WIDTH, height: HEIGHT, box: BOX, threshold });
  try {
    await correlator.load([{ pixels, normWeights, window: { x: 0, y: 0, width: WIDTH, height: HEIGHT } }]);
    const { hits } = await correlator.correlate(Float32Array.from(ROTATIONS.flat()));
    const [sums] = await correlator.takeSums();
    const reported = ROTATIONS.map(() => new Float32Array(pixels.length));
    for (const { rotation, position, value } of hits) reported[rotation][position] += value;

    let worst = 0;
    for (let position = 0; position < pixels.length; position++) {
      const values = expected.map((map) => map[position]);
      const errors = [
        ...values.map((value, rotation) => reported[rotation][position] - (value > threshold ? value : 0)),
        values.reduce((rest, value) => rest - value, sums[position]),
        values.reduce((rest, value) => rest - value ** 2, sums[pixels.length + position]) / (2 * PEAK),
      ];
      worst = Math.max(worst, ...errors.map(Math.abs));
    }
    return worst;
  } finally {
    correlator.close();
  }
}
