import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { range } from 'd3-array';
import { expect, test } from 'vitest';
import { writeRotations } from '../../ts/formats/rotations';
import { completeSettings } from '../../ts/matching/plan/check';
import { orientationsOf } from '../../ts/matching/plan/orientations';
import { angleBetweenRad, fromQuaternion, RAD_PER_DEGREE } from '../../ts/math/rotation';
import { deno, DENO_CLI } from '../support/deno';
import { scratchFolder, sharedData } from '../support/environment';
import { RIBOSOMES, SAMPLE_PARAMETERS, SAMPLE_SETTINGS } from '../support/sample.mjs';

const degreesBetween = (rotation, { quaternion }) =>
  angleBetweenRad(rotation, fromQuaternion(quaternion)) / RAD_PER_DEGREE;

/** Of the sample's own grid, the orientations near a ribosome's and a thin spread of others. */
function shortList() {
  const grid = orientationsOf(completeSettings(SAMPLE_SETTINGS));
  const isNear = (rotation) => RIBOSOMES.some((ribosome) => degreesBetween(rotation, ribosome) < 4);
  const kept = range(grid.count).filter((index) => index % 2999 === 0 || isNear(grid.at(index)));
  return { count: kept.length, at: (index) => grid.at(kept[index]) };
}

/** The command line, on devices that keep WebGPU's default limits whatever it asks for. */
const WITH_DEFAULT_LIMITS = `
  const { requestDevice } = GPUAdapter.prototype;
  GPUAdapter.prototype.requestDevice = async function () {
    const device = await requestDevice.call(this);
    console.error('limits', device.limits.maxStorageBufferBindingSize, device.limits.maxComputeWorkgroupStorageSize);
    return device;
  };
  await import('${pathToFileURL(DENO_CLI)}');`;

test('the GPU finds the four real ribosomes in a short form of the sample, within the default limits', async (context) => {
  const parameters = sharedData(context, SAMPLE_PARAMETERS);
  const cwd = scratchFolder();
  writeFileSync(join(cwd, 'rotations.txt'), [...writeRotations(shortList())].join(''));
  writeFileSync(join(cwd, 'main.js'), WITH_DEFAULT_LIMITS);
  const flags = ['--rotationsFile', 'rotations.txt', '--outputDir', 'out', '--backend', 'gpu', '--json'];
  const { status, stdout, stderr } = await deno('main.js', ['search', parameters, ...flags], { cwd });
  expect(status, stderr).toBe(0);
  expect(stderr).toContain(`limits ${128 * 2 ** 20} ${16 * 2 ** 10}`);

  const { search, particles } = JSON.parse(stdout);
  expect(search.backend).toBe('gpu');
  const significant = particles.filter((particle) => particle.significant);
  expect(significant).toHaveLength(4);
  for (const ribosome of RIBOSOMES) {
    const found = significant.find(({ x, y }) => Math.hypot(x - ribosome.x, y - ribosome.y) < 4);
    expect(found?.score).toBeGreaterThan(10);
    expect(degreesBetween(fromQuaternion(found.quaternion), ribosome)).toBeLessThan(2);
  }
});
