import { chmodSync, existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { readMrc } from '../../ts/formats/mrc/index';
import { simulateRun } from '../../ts/sec/index';
import { demonstrationRun } from '../../ts/sec/simulate';
import { runDocs, runScript } from '../support/docs';
import { ewald, ewaldJson, scratchFolder } from '../support/environment';
import { relativeError, species, textsOf, writeFolder } from '../support/sec';

const frames = writeFolder(textsOf(demonstrationRun()));
const recordIn = (folder) => JSON.parse(readFileSync(join(folder, 'analysis.json'), 'utf8'));

test('the commands of docs/sec.md do what it says', async () => {
  const { folder } = await runDocs('docs/sec.md', { folder: dirname(frames) });
  const { components } = recordIn(join(folder, 'analysis'));
  [38, 28].forEach((rg, row) => expect(relativeError(components[row].rg, rg)).toBeLessThan(0.03));
  expect((await ewaldJson(['saxs', 'guinier', join(folder, 'analysis/component_2.dat')])).rg).toBeCloseTo(
    components[1].rg,
    1,
  );
  expect(readFileSync(join(folder, 'analysis/report.html'), 'utf8').match(/<figure/g)).toHaveLength(13);
  const { rigorous, model } = recordIn(join(folder, 'refined'));
  expect([model.kind, rigorous.score > rigorous.startScore]).toEqual(['edm', true]);
  expect(readMrc(readFileSync(join(folder, 'shapes/component_2_density.mrc'))).size).toEqual([32, 32, 32]);
  expect(existsSync(join(folder, 'shapes/component_1_pr.dat'))).toBe(true);
});

test('the script of docs/from-molass.md prints each Rg and share', async () => {
  const lines = (await runScript('docs/from-molass.md', dirname(frames))).trim().split('\n');
  const [dimer, monomer] = lines.map((line) => line.split(' ').map(Number));
  expect(lines).toHaveLength(2);
  expect(Math.max(relativeError(dimer[0], 38), relativeError(monomer[0], 28))).toBeLessThan(0.03);
  expect(dimer[1]).toBeCloseTo((0.3 * 6) / (0.3 * 6 + 6.5), 1);
});

test('--proportions sets the count, and --uv-baseline is recorded', async () => {
  const { components, preparation } = await ewaldJson([
    'sec',
    frames,
    '--proportions',
    '1',
    '--uv-baseline',
    'derivative',
  ]);
  expect([components.length, preparation.uvBaseline]).toEqual([1, 'derivative']);
});

test('averages, an Rg curve and a mapped curve of the user’s reach the files', async () => {
  const columns = (value) => Array.from({ length: 200 }, (_, frame) => `${frame},${value(frame)}`).join('\r\n');
  const given = writeFolder({
    'rg.csv': `frame,Rg\r\n${columns(() => 33)}`,
    'a280.csv': columns((frame) => frame / 8),
  });
  const out = scratchFolder();
  const { components, averages } = await ewaldJson([
    ...['sec', frames, '--out', out, '--no-uv', '--components', '2', '--average', '78-84', '--average', '60-61'],
    ...['--rg-curve', join(given, 'rg.csv'), '--concentration', 'uv-data', '--mapped-curve', join(given, 'a280.csv')],
  ]);
  const rowsOf = (name) =>
    readFileSync(join(out, name), 'utf8')
      .match(/^[^#].*/gm)
      .map((line) => line.split(' ').map(Number));
  expect(averages.map(({ frameCount }) => frameCount)).toEqual([7, 2]);
  expect(relativeError(averages[0].rg, 28)).toBeLessThan(0.03);
  expect((await ewaldJson(['saxs', 'guinier', join(out, 'average_78-84.dat')])).rg).toBeCloseTo(averages[0].rg, 1);
  expect(new Set(rowsOf('rg_curve.txt').map(([, rg]) => rg))).toEqual(new Set([33]));
  const ranges = rowsOf('ranges.txt');
  expect(ranges.at(-1)[2]).toBe(components[1].ranges[1][1]);
  ranges.forEach(([, , frame, absorbance]) => expect(absorbance).toBeCloseTo(frame / 8, 6));
});

test('earlier results are kept unless --overwrite is given, and then none is left over', async () => {
  const out = join(scratchFolder(), 'résultats 1');
  await ewaldJson(['sec', frames, '--out', out]);
  expect(await ewald(['sec', frames, '--out', out])).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/--overwrite/),
  });
  await ewaldJson(['sec', frames, '--out', out, '--overwrite', '--components', '1', '--no-uv']);
  expect(readdirSync(out).sort()).toEqual([
    'analysis.json',
    'component_1.dat',
    'efa_1.dat',
    'efa_2.dat',
    'efa_curves.txt',
    'elution.txt',
    'report.html',
    'rg_curve.txt',
  ]);
});

test.each([
  [['nowhere'], /no such file or folder/],
  [[join(frames, 'frame_1.dat')], /a folder of frames is needed/],
  [[frames, '--buffer', '500-600'], /not in the run/],
  [[frames, '--ranks', '1,2,1'], /each of the 2 components/],
  [[frames, '--average', '500-600'], /cannot be averaged/],
  [[frames, '--no-uv', '--concentration', 'uv-data', '--out', scratchFolder()], /needs a UV file/],
  [[frames, '--frames', '9-3'], /two rising numbers/],
  [[frames, '--q', '3'], /beyond the data/],
  [[frames, '--clip', '--extend', 'min'], /not both/],
  [[frames, '--from', join(frames, 'frame_1.dat')], /not an analysis.json/],
])('bad input %# ends with its cause', async (args, message) => {
  expect(await ewald(['sec', ...args])).toMatchObject({
    status: 2,
    stdout: '',
    stderr: expect.stringMatching(message),
  });
});

test('a buffer file in the folder, and frames of another ending, are taken as told', async () => {
  const texts = textsOf(simulateRun({ species: [species(25, 1, 20, 4)], frames: 40, buffer: 2 }));
  const files = Object.entries(texts).map(([name, text]) => [name.replace('.dat', '.sub'), text]);
  const quiet = textsOf(simulateRun({ species: [], frames: 1, buffer: 2, noise: 1e-4 }))['frame_0.dat'];
  const folder = writeFolder({ ...Object.fromEntries(files), 'buffer.sub': quiet });
  const { components, warnings } = await ewaldJson([
    'sec',
    folder,
    '--files',
    '*.sub',
    '--buffer',
    join(folder, 'buffer.sub'),
    '--baseline',
    'none',
  ]);
  expect([components.length, warnings]).toEqual([1, []]);
  expect(relativeError(components[0].rg, 25)).toBeLessThan(0.03);
});

test('--autorg calls a stand-in for it on each frame, and says so where there is none', async () => {
  const small = writeFolder(textsOf(simulateRun({ species: [species(25, 1, 10, 2)], frames: 20 })));
  const standIn = `#!/bin/sh
[ "$1" = --format ] || exit 0
{ read -r title; read -r q intensity rest; } < "$3"
echo 'File,Rg,Rg StDev,I(0),I(0) StDev,First point,Last point,Quality,Aggregated'
case $intensity in -*) exit 1 ;; esac
echo "a,b.dat,26.5,0.2,$intensity,0.01,1,40,0.9,0"
`;
  const bin = writeFolder({ autorg: standIn });
  const out = scratchFolder();
  chmodSync(join(bin, 'autorg'), 0o755);
  const missing = await ewald(['sec', small, '--autorg'], { env: { PATH: out } });
  expect(missing).toMatchObject({ status: 2, stderr: expect.stringMatching(/autorg is not on the PATH/) });
  await ewaldJson(['sec', small, '--autorg', '--out', out], { env: { PATH: bin } });
  const rows = readFileSync(join(out, 'rg_curve.txt'), 'utf8')
    .trim()
    .split('\n')
    .slice(1)
    .map((line) => line.split(' ').map(Number));
  expect(rows[10]).toEqual([10, 26.5, 0.2, expect.closeTo(1.07, 1), 0.9]);
  expect(rows.some(([, rg]) => Number.isNaN(rg))).toBe(true);
});
