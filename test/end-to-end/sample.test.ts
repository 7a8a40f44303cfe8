// Short forms of SMAP's sample search, on its real micrograph. `npm run bench -- sample` runs the whole of it.
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { openCpuCorrelator } from '../../ts/compute/wasm/correlator';
import { makeTemplate, readAtoms, readMicrograph, search } from '../../ts/index';
import { LayerMaker } from '../../ts/matching/scan/layers';
import { prepareSearch } from '../../ts/matching/plan/prepare';
import { correlatorSetup } from '../../ts/matching/scan/grid-scan';
import { scramblePhases } from '../../ts/matching/template/scramble';
import { gainAt, resampleWhitened } from '../../ts/matching/image/whitening';
import { Random } from '../../ts/math/random';
import { fromQuaternion, fromRotationVector, multiply, randomRotation } from '../../ts/math/rotation';
import { imageOfAtoms, normOf } from '../support/direct-projection';
import { sharedData } from '../support/environment';
import { expectFound, expectNoiseSurvival } from '../support/found';
import { RIBOSOMES, SAMPLE_IMAGE, SAMPLE_MODEL, SAMPLE_PIXEL_ANGSTROM, SAMPLE_SETTINGS } from '../support/sample.mjs';

const ribosomes = RIBOSOMES.map((ribosome) => ({ ...ribosome, rotation: fromQuaternion(ribosome.quaternion) }));
const random = new Random(1);
const turned = ribosomes.map(({ rotation }) => multiply(fromRotationVector([0.01, 0.01, -0.01]), rotation));
const matrices = Float32Array.from([...Array.from({ length: 2000 }, () => randomRotation(random)), ...turned].flat());
const settings = { ...SAMPLE_SETTINGS, orientations: { matrices } };

let loaded;
async function load(context) {
  const [imagePath, modelPath] = [SAMPLE_IMAGE, SAMPLE_MODEL].map((path) => sharedData(context, path));
  if (loaded) return loaded;
  const atoms = readAtoms(readFileSync(modelPath));
  const image = { ...readMicrograph(readFileSync(imagePath)), pixelAngstrom: SAMPLE_PIXEL_ANGSTROM };
  return (loaded = { atoms, image, template: await makeTemplate(atoms, image) });
}

test.for(['exhaustive', 'fast'])("the %s search finds SMAP's four ribosomes", async (strategy, context) => {
  const result = await search(await load(context), { ...settings, strategy }, { backend: 'cpu' });
  expectFound(result, ribosomes, { pixels: 2, degrees: 2.5 }).forEach(({ score, defocus }, index) => {
    expect(score).toBeGreaterThan(10.5);
    expect(Math.abs(defocus.firstAngstrom - ribosomes[index].firstAngstrom)).toBeLessThan(150);
  });
});

test.for([
  ['the micrograph with its phases scrambled', (image) => scramblePhases(image, 1)],
  ['pure noise', (image) => ({ ...image, values: image.values.map(() => random.normal()) })],
])('%s gives the survival curve of noise, and nothing significant', async ([, make], context) => {
  const { image, template } = await load(context);
  const control = { ...settings, thicknessAngstrom: 0, recordThreshold: 4.3, pickThreshold: 5.8 };
  const result = await search({ template, image: make(image) }, control, { backend: 'cpu' });
  expectNoiseSurvival(result, 4.3, 0.2);
  expect(result.particles.filter(({ significant }) => significant)).toEqual([]);
});

test("the scan's templates correlate at least 0.99 with the atoms' direct projections, after the CTF and whitening", async (context) => {
  const { atoms, image, template } = await load(context);
  const prepared = prepareSearch({ image, template }, { ...settings, maskCross: false, thicknessAngstrom: 0 });
  const correlator = await openCpuCorrelator({ ...correlatorSetup(prepared), threshold: 0.9 }, { threads: 1 });
  context.onTestFinished(() => correlator.close());
  const whiten = (kx, ky) => gainAt(prepared.whitened.whitening, kx, ky) * +(Math.hypot(kx, ky) < 0.5 / 1.5);
  for (const { rotation } of ribosomes.slice(0, 2)) {
    const pose = { x: 432, y: 432, rotation, defocus: settings.defocus };
    const direct = resampleWhitened(
      imageOfAtoms(image, atoms, template.centreAngstrom, pose, prepared.settings.optics, whiten),
      594,
      594,
    );
    await correlator.load([new LayerMaker({ ...prepared, scanImage: direct }).layerOf(0)]);
    const { hits } = await correlator.correlate(Float32Array.from(rotation));
    const correlation = hits.find(({ position }) => position === 297 + 297 * 594).value / normOf(direct);
    expect(correlation).toSatisfy((value) => value > 0.99 && value < 1.005);
  }
});
