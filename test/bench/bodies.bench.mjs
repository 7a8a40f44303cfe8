// Symmetry, second bodies and refinement, with real models: `npm run bench -- bodies [apoferritin|planted|real]`.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { fromQuaternion, makeTemplate, readAtoms, simulateMicrograph, toEuler, toQuaternion, writeMrc } from 'ewald';
import { RIBOSOMES, SAMPLE_PARAMETERS } from '../support/sample.mjs';

const DEGREE = Math.PI / 180;
const DEFOCUS = { firstAngstrom: 6200, secondAngstrom: 5800, angleRad: 30 * DEGREE };
const cwd = mkdtempSync(join(tmpdir(), 'ewald-'));
const data = (path) => resolve('../shared/data', path);
const model = (name) => data(`cryoem/models/${name}`);
const templateOf = (name, pixelAngstrom) => makeTemplate(readAtoms(readFileSync(model(name))), { pixelAngstrom });
const list = (particles, value) => particles.map((particle) => value(particle).toFixed(1)).join(', ');

function ewald(command, keys) {
  const options = Object.entries(keys).flatMap(([key, value]) => [`--${key}`, ...[value].flat().map(String)]);
  const args = [resolve('dist/node.js'), ...command, ...options, '--json'];
  return JSON.parse(
    execFileSync(process.execPath, args, { cwd, encoding: 'utf8', stdio: ['ignore', 'pipe', 'inherit'] }),
  );
}

function check(isGood, line) {
  console.log(`${isGood ? 'ok  ' : 'FAIL'} ${line}`);
  if (!isGood) process.exitCode = 1;
}

function writeList(name, poses) {
  const rows = poses.map(({ x, y, rotation, defocus }) => {
    const angles = [...Object.values(toEuler(rotation)), defocus.angleRad].map((angle) => angle / DEGREE);
    return [x, y, ...angles, defocus.firstAngstrom, defocus.secondAngstrom];
  });
  writeFileSync(join(cwd, name), ['x,y,phi,theta,psi,defocus_angle,defocus_1,defocus_2', ...rows].join('\n'));
}

async function apoferritin() {
  const template = await templateOf('4v1w.cif', 2);
  const { image, particles } = simulateMicrograph(template, {
    size: [256, 200],
    count: 4,
    score: 14,
    defocus: DEFOCUS,
    seed: 1,
  });
  writeFileSync(join(cwd, 'shells.mrc'), writeMrc(image));
  const keys = {
    imageFile: 'shells.mrc',
    modelFile: model('4v1w.cif'),
    defocus: [6200, 5800, 30],
    angle_inc: 3.8,
    T_sample: 0,
    full_output_flag: 0,
  };
  const results = ['O', 'C1'].map((symmetry) => {
    const result = ewald(['search'], { ...keys, symmetry, outputDir: symmetry });
    const found = result.particles.filter(({ significant }) => significant);
    const isFound = ({ x, y }) => found.some((particle) => Math.hypot(particle.x - x, particle.y - y) < 1);
    const peaks = `raw peaks ${list(found, ({ peak }) => peak.value)}; their z ${list(found, ({ peak }) => peak.z)}`;
    check(
      found.length === 4 && particles.every(isFound),
      `apoferritin, ${symmetry}: scores ${list(found, ({ score }) => score)}; ${peaks}`,
    );
    return result.search;
  });
  const [work, time] = ['correlations', 'scanSeconds'].map((key) => results[1][key] / results[0][key]);
  check(work > 20, `with O, 1/${work.toFixed(1)} of the correlations in 1/${time.toFixed(1)} of the scan's time`);
}

function searchBeside(folder, keys) {
  const body = { function: 'search_local', coordinateFile: folder, modelFile: model('4ug0_40S.cif.gz') };
  const { particles, search, local } = ewald(['search'], { ...body, ...keys, outputDir: `${folder}-40S` });
  const columns = ['score', 'control', 'turn'].map((key) => `${key} ${list(particles, (particle) => particle[key])}`);
  return { particles, local, line: `${columns.join('; ')}; threshold ${search.refinedThreshold.toFixed(1)}` };
}

/** Four large subunits; beside three a small one, turned by 6° and 3 Å out of place. */
async function planted() {
  const large = await templateOf('4ug0_60S.cif.gz', 2);
  const small = await templateOf('4ug0_40S.cif.gz', 2);
  const offset = small.centreAngstrom.map((value, axis) => value - large.centreAngstrom[axis]);
  const firsts = RIBOSOMES.map(({ quaternion }, index) => ({
    x: 150 + 300 * (index % 2),
    y: 150 + 300 * (index >> 1),
    rotation: fromQuaternion(quaternion),
    defocus: DEFOCUS,
  }));
  const seconds = firsts.slice(0, 3).map(({ x, y, rotation }) => {
    const [dx, dy] = [0, 3].map(
      (row) => offset.reduce((sum, value, axis) => sum + rotation[row + axis] * value, 0) / 2,
    );
    const [w, a, b, c] = toQuaternion(rotation);
    const half = Math.tan(3 * DEGREE);
    return {
      x: x + dx + 1.2,
      y: y + dy - 0.9,
      rotation: fromQuaternion([w - a * half, a + w * half, b + c * half, c - b * half]),
      defocus: DEFOCUS,
    };
  });
  const simulate = (template, poses, score) =>
    simulateMicrograph(template, { size: [600, 600], defocus: DEFOCUS, poses, score, seed: 1 }).image;
  const first = simulate(large, firsts, 13);
  const second = simulate(small, seconds, 9);
  const noise = simulate(large, [], 0);
  writeFileSync(
    join(cwd, 'ribosomes.mrc'),
    writeMrc({ ...first, values: first.values.map((value, at) => value + second.values[at] - noise.values[at]) }),
  );
  writeList('planted.csv', firsts);
  ewald(['refine', 'planted.csv'], {
    imageFile: 'ribosomes.mrc',
    modelFile: model('4ug0_60S.cif.gz'),
    outputDir: 'planted',
  });
  const { particles, local, line } = searchBeside('planted', { range_degrees: 8, inc_degrees: 2 });
  const isRight = particles.every(({ x, y, significant }, index) =>
    index < 3 ? significant && Math.hypot(x - seconds[index].x, y - seconds[index].y) < 1 : !significant,
  );
  check(isRight && local.significantControls === 0, `40S planted beside three of four 60S: ${line}`);
}

async function real() {
  const poses = RIBOSOMES.map(({ x, y, quaternion, firstAngstrom }) => ({
    x,
    y,
    rotation: fromQuaternion(quaternion),
    defocus: { firstAngstrom, secondAngstrom: firstAngstrom - 1218, angleRad: -55 * DEGREE },
  }));
  writeList('real.csv', poses);
  const once = ewald(['refine', 'real.csv', data(SAMPLE_PARAMETERS)], { outputDir: 'real' });
  const twice = ewald(['refine', 'real'], { outputDir: 'again' });
  const change = Math.max(...once.particles.map(({ score }, index) => Math.abs(score - twice.particles[index].score)));
  check(
    change <= 0.2,
    `the four real 60S score ${list(once.particles, ({ score }) => score)}, and change by at most ${change.toFixed(3)} when refined again`,
  );
  console.log(
    `     40S beside them: ${searchBeside('real', { range_degrees: 12, inc_degrees: 2, patch_edge: 15 }).line}`,
  );
  const { pixelSize, standardError } = ewald(['refine', 'real', '--fit-pixel'], { outputDir: 'fitted' }).pixelFit;
  console.log(`     the pixel, on 4UG0's scale: ${pixelSize.toFixed(4)} ± ${standardError.toFixed(4)} Å`);
}

const CASES = { apoferritin, planted, real };
try {
  for (const name of process.argv.length > 2 ? process.argv.slice(2) : Object.keys(CASES)) await CASES[name]();
} finally {
  rmSync(cwd, { recursive: true });
}
