// The CTF's fit on real and simulated micrographs, and its time against a screen's: `ctf [real|simulated|time]...`.
import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { writeMrc } from '../../dist/library.js';
import { noiseImage, randomOf, thonPower } from '../support/images.mjs';
import { SAMPLE_IMAGE, SAMPLE_PIXEL_ANGSTROM } from '../support/sample.mjs';
import { dataPath, report, scratchFolder, timedSearch } from './support/runs.mjs';

const folder = scratchFolder();

function fitsOf(...args) {
  const command = ['dist/node.js', 'ctf', ...args.map(String), '--out', join(folder, 'ctf'), '--overwrite', '--json'];
  return JSON.parse(execFileSync(process.execPath, command, { stdio: ['ignore', 'pipe', 'ignore'] })).micrographs;
}

/** How far a fit is from a defocus in Å, Å and degrees: along the worse axis, and in its angle. */
function errorsOf({ defocus }, [first, second, degrees]) {
  if (!defocus) return { angstrom: Infinity, degrees: Infinity };
  const turn = Math.abs(defocus[2] - degrees) % 180;
  return {
    angstrom: Math.max(Math.abs(defocus[0] - first), Math.abs(defocus[1] - second)),
    degrees: Math.min(turn, 180 - turn),
  };
}

function real() {
  for (const [image, pixel, listed, most] of [
    [SAMPLE_IMAGE, SAMPLE_PIXEL_ANGSTROM, [4407, 3189, -55], 150],
    ['cryoem/apoferritin/May08_03.05.02.mrc', 1.5, [19_809, 19_083, 56], 300],
    ['cryoem/apoferritin/May08_05.53.51.mrc', 1.5, [19_401, 19_021, 61], 300],
    ['cryoem/apoferritin/May08_07.30.46.mrc', 1.5, [15_672, 15_238, 43], 300],
  ]) {
    const [fit] = fitsOf(dataPath(image), '--pixel', pixel, '--cs_mm', 0.001);
    const { angstrom } = errorsOf(fit, listed);
    report(image, `${fit.defocus?.join(' ')}, off by ${angstrom.toFixed(0)} Å`, `${most} Å`, angstrom <= most);
  }
}

/**
 * 2048² pixels of 1.3 Å, in which the sample has 0.3 of the shot noise's power at 10 Å. The Cramér-Rao bound on the angle
 * of 500 Å of astigmatism is then an SD of 1.3° at 200 kV and 1.7° at 300. It is twice that in 1024² pixels.
 */
function simulated() {
  const { uniform } = randomOf(1);
  let seed = 0;
  for (const kilovolts of [200, 300]) {
    const truths = [3000, 5000, 8000, 12_000, 20_000, 30_000, 40_000].flatMap((mean) =>
      [500, 2000].map((astigmatism) => [mean + astigmatism / 2, mean - astigmatism / 2, uniform(-90, 90)]),
    );
    const files = truths.map(([firstAngstrom, secondAngstrom, degrees], index) => {
      const defocus = { firstAngstrom, secondAngstrom, angleRad: (degrees * Math.PI) / 180 };
      const file = join(folder, `${100 + index}.mrc`);
      writeFileSync(file, writeMrc(noiseImage(2048, 1.3, ++seed, thonPower({ kilovolts, defocus, strength: 0.3 }))));
      return file;
    });
    const errors = fitsOf(...files, '--kv', kilovolts).map((fit, index) => errorsOf(fit, truths[index]));
    const [angstrom, degrees] = ['angstrom', 'degrees'].map((key) => Math.max(...errors.map((error) => error[key])));
    console.log(errors.map((error) => `${error.angstrom.toFixed(0)} Å ${error.degrees.toFixed(1)}°`).join(', '));
    const figure = `at worst ${angstrom.toFixed(0)} Å and ${degrees.toFixed(1)}°`;
    report(`${truths.length} simulations at ${kilovolts} kV`, figure, '100 Å and 5°', angstrom <= 100 && degrees <= 5);
  }
}

function time() {
  const image = dataPath('cryoem/betagal/Falcon_2012_06_12-14_33_35_0.mrc.gz');
  const optics = ['--pixel', 1.77, '--cs_mm', 2, '--amplitude_contrast', 0.1];
  const started = performance.now();
  fitsOf(image, ...optics);
  const seconds = (performance.now() - started) / 1000;
  const model = [dataPath('cryoem/betagal/bgal_flat.pdb.gz'), '--symmetry', 'D2'];
  const { scanSeconds } = timedSearch([image, ...model, ...optics, '--out', join(folder, 'search')]).search;
  const figure = `${seconds.toFixed(1)} s for all of "ewald ctf", and ${scanSeconds.toFixed(1)} s for the screen`;
  report('4096² pixels of β-galactosidase', figure, 'less than the screen', seconds < scanSeconds);
}

const PARTS = { real, simulated, time };
for (const name of process.argv.length > 2 ? process.argv.slice(2) : Object.keys(PARTS)) PARTS[name]();
