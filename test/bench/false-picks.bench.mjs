// Twenty whole cascades where there is nothing to find: on coloured noise, and on real images with scrambled phases.
import { readFileSync } from 'node:fs';
import { readMicrograph, search } from '../../dist/library.js';
import { noiseImage, thonPower } from '../support/images.mjs';
import { SAMPLE_IMAGE, SAMPLE_MODEL, SAMPLE_PIXEL_ANGSTROM, SAMPLE_SETTINGS } from '../support/sample.mjs';
import { scramblePhases } from './support/internals.mjs';
import { OPTICS } from './support/planted.mjs';
import { dataPath, report, templateOf } from './support/runs.mjs';

const scrambled = (path, pixelAngstrom) => (seed) =>
  scramblePhases({ ...readMicrograph(readFileSync(dataPath(path))), pixelAngstrom }, seed);
const defocus = { firstAngstrom: 12_000, secondAngstrom: 11_500, angleRad: 0.5 };
const noise = (seed) => noiseImage(512, 1.2, seed, thonPower({ defocus, strength: 1 }));
const CASES = [
  { name: '60S in noise', count: 4, model: SAMPLE_MODEL, imageOf: noise, settings: { defocus, optics: OPTICS } },
  {
    name: 'β-galactosidase in noise',
    count: 6,
    model: 'cryoem/betagal/bgal_flat.pdb.gz',
    imageOf: noise,
    settings: { defocus, optics: OPTICS, symmetry: 'D2' },
  },
  {
    name: "60S in SMAP's sample, scrambled",
    count: 4,
    model: SAMPLE_MODEL,
    imageOf: scrambled(SAMPLE_IMAGE, SAMPLE_PIXEL_ANGSTROM),
    settings: { defocus: SAMPLE_SETTINGS.defocus, optics: SAMPLE_SETTINGS.optics, thicknessAngstrom: 2000 },
  },
  {
    name: 'Apoferritin in its micrograph, scrambled',
    count: 6,
    model: 'cryoem/models/4v1w.cif',
    imageOf: scrambled('cryoem/apoferritin/May08_05.53.51.mrc', 1.5),
    settings: {
      defocus: { firstAngstrom: 19_401, secondAngstrom: 19_021, angleRad: 1.065 },
      optics: { ...OPTICS, sphericalAberrationAngstrom: 1e4 },
      symmetry: 'O',
    },
  },
];

let total = 0;
let seed = 0;
for (const { name, count, model, imageOf, settings } of CASES) {
  let template;
  const counts = [];
  while (counts.length < count) {
    const image = imageOf(++seed);
    template ??= await templateOf(model, image.pixelAngstrom);
    const { particles } = await search({ image, template }, settings, { backend: 'cpu' });
    counts.push(particles.filter(({ significant }) => significant).length);
    total += counts.at(-1);
  }
  console.log(`${name}: ${counts.join(' ')}`);
}
report(`Significant picks in ${seed} cascades`, total, '5 or fewer', total <= 5);
