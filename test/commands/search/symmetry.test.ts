import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { readAtoms, writeMrc } from '../../../ts/formats/index';
import { simulateMicrograph } from '../../../ts/matching/simulation/simulate';
import { pointGroup, symmetricAngleRad } from '../../../ts/matching/template/symmetry';
import { makeTemplate } from '../../../ts/matching/template/template';
import { fromQuaternion, RAD_PER_DEGREE } from '../../../ts/math/rotation';
import { ewald, scratchFolder, sharedData } from '../../support/environment';
import { put } from '../../support/tiny-search';

test('planted apoferritin is found with O symmetry, and I is warned of', async (context) => {
  const cwd = scratchFolder();
  const modelFile = sharedData(context, 'cryoem/models/4v1w.cif');
  const template = await makeTemplate(readAtoms(readFileSync(modelFile)), { pixelAngstrom: 2 });
  const defocus = { firstAngstrom: 6200, secondAngstrom: 5800, angleRad: 0 };
  const { image, particles } = simulateMicrograph(template, {
    size: [200, 140],
    count: 2,
    score: 16,
    defocus,
    seed: 4,
  });
  put(cwd, 'shells.mrc', writeMrc(image));
  put(
    cwd,
    'shells.par',
    'imageFile shells.mrc\ndefocus 6200 5800 0\nangle_inc 5\nT_sample 0\nfull_output_flag 0\noutputDir out\n',
  );
  const search = (...options) => ewald(['shells.par', '--modelFile', modelFile, '--json', ...options], { cwd });

  expect((await search('--symmetry', 'I', '--dry-run')).stderr).toMatch(/Warning: .*symmetry/);
  const { stdout, stderr } = await search('--symmetry', 'O');
  expect(stderr).not.toMatch(/Warning: .*symmetry/);
  const found = JSON.parse(stdout).particles.filter(({ significant }) => significant);
  expect(found).toHaveLength(2);
  for (const { x, y, rotation } of particles) {
    const { quaternion } = found.find((particle) => Math.hypot(particle.x - x, particle.y - y) < 1);
    expect(symmetricAngleRad(fromQuaternion(quaternion), rotation, pointGroup('O')) / RAD_PER_DEGREE).toBeLessThan(1.5);
  }
});
