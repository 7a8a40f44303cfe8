import { existsSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { writePdb } from '../../../ts/formats/model/index';
import { readMrc, writeMrc } from '../../../ts/formats/mrc/index';
import { ewald, ewaldJson, scratchFolder } from '../../support/environment';
import { ctffindText, expectPlanted, plant, put, tinyAtoms, tinySearch } from '../../support/tiny-search';

const SETTINGS = 'modelFile model.pdb\nangle_inc 15\nT_sample 0\noutputDir out\n';

test('a batch passes over bad micrographs, ranks the rest, and does only what is missing the next time', async () => {
  const tiny = await tinySearch();
  put(tiny.cwd, 'settings.par', SETTINGS);
  const far = { defocus: [9000, 8500, -40], size: [90, 120], count: 3, seed: 2 };
  const planted = {
    mic: await plant(tiny.cwd, 'sums/a/mic.mrc'),
    'mic-2': await plant(tiny.cwd, 'sums/b/mic.mrc', far),
  };
  const image = tiny.read('sums/a/mic.mrc');
  const files = {
    'a/mic.txt': ctffindText(),
    'b/mic_diag.txt': ctffindText(far),
    'b/mic_diag.mrc': image,
    'a/cut.mrc': image.subarray(0, 3000),
    'a/cut.txt': ctffindText(),
    'b/no ctf.mrc': image,
  };
  for (const [name, content] of Object.entries(files)) put(tiny.cwd, `sums/${name}`, content);

  const command = ['batch', 'settings.par', '--micrographs', 'sums/**/*.mrc', '--json'];
  const first = await ewald(command, tiny);
  expect(first.status).toBe(2);
  expect(first.stderr.match(/Making the template/g)).toHaveLength(1);
  expect(JSON.parse(first.stdout).searches).toMatchObject([
    { folder: 'model/mic-2', significant: 3 },
    { folder: 'model/mic', significant: 2 },
    { folder: 'model/cut', status: 'failed', failure: expect.stringMatching(/truncated/) },
    { folder: 'model/no ctf', status: 'failed', failure: expect.stringMatching(/defocus/) },
  ]);
  for (const name in planted) expectPlanted(JSON.parse(tiny.read(`out/model/${name}/result.json`)), planted[name]);
  expect(tiny.read('out/report.html', 'utf8')).toMatch(
    /model\/mic-2\/report.html.*model\/mic\/report.html.*truncated/s,
  );
  expect(existsSync(join(tiny.cwd, 'out/model/mic/search_vals.mrc'))).toBe(false);

  const writtenMs = () => statSync(join(tiny.cwd, 'out/model/mic/result.json')).mtimeMs;
  const before = writtenMs();
  expect(await ewald([...command, '--optThr', '8'], tiny)).toMatchObject({ status: 2, stdout: '' });
  put(tiny.cwd, 'sums/a/cut.mrc', image);
  put(tiny.cwd, 'sums/b/no ctf_ctffind.txt', ctffindText());
  const second = await ewald(command, tiny);
  expect(second).toMatchObject({ status: 0, stderr: expect.stringContaining('2 to run, 2 finished already') });
  expect(writtenMs()).toBe(before);
  const listed = JSON.parse(second.stdout).searches.reduce((sum, { particles }) => sum + particles, 0);
  expect(tiny.read('out/particles.csv', 'utf8').trimEnd().split('\n')).toHaveLength(1 + listed);
});

test("a RELION project's optics groups, two models, and a batch in two shards", async () => {
  const tiny = await tinySearch();
  put(tiny.cwd, 'settings.par', `${SETTINGS}V_acc 300000\nexports cistem\n`);
  put(tiny.cwd, 'other.pdb', writePdb(tinyAtoms(2)));
  const optics = { voltageVolts: 200_000, amplitudeContrast: 0.1, phaseShiftRad: Math.PI / 3 };
  const planted = {
    one: await plant(tiny.cwd, 'project/MotionCorr/job002/one.mrc'),
    two: await plant(tiny.cwd, 'project/MotionCorr/job002/two.mrc', {
      pixel: 1.7,
      size: [111, 96],
      defocus: [4000, 4300, 70],
      optics,
      seed: 3,
    }),
  };
  const table = (name, labels, ...rows) =>
    `data_${name}\nloop_\n${labels.replace(/(\w+) ?/g, '_rln$1\n')}${rows.join('\n')}\n\n`;
  const star =
    table(
      'optics',
      'OpticsGroup MicrographPixelSize Voltage SphericalAberration AmplitudeContrast',
      '1 2 300 2.7 0',
      '2 1.7 200 2.7 0.1',
    ) +
    table(
      'micrographs',
      'MicrographName OpticsGroup DefocusU DefocusV DefocusAngle PhaseShift',
      'MotionCorr/job002/one.mrc 1 6200 5800 30 0',
      'MotionCorr/job002/two.mrc 2 4000 4300 70 60',
    );
  put(tiny.cwd, 'project/CtfFind/job003/micrographs_ctf.star', star);

  const command = [
    'batch',
    'settings.par',
    '--micrographs',
    'project/CtfFind/job003/micrographs_ctf.star',
    '--models',
    '*.pdb',
  ];
  expect(await ewaldJson([...command, '--dry-run'], tiny)).toMatchObject({ waiting: 4, first: { correlations: 5328 } });
  expect((await ewald([...command, '--shard', '2/2'], tiny)).stderr).toMatch(/own V_acc are used/);
  expect(await ewald(['merge', 'out'], tiny)).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/missing.*: model\/one, other\/one/),
  });
  await ewaldJson([...command, '--shard', '1/2'], tiny);
  const { searches } = await ewaldJson(['merge', 'out'], tiny);
  expect(searches.map(({ folder }) => folder).sort()).toEqual(['model/one', 'model/two', 'other/one', 'other/two']);
  for (const name in planted) expectPlanted(JSON.parse(tiny.read(`out/model/${name}/result.json`)), planted[name]);
  expect(JSON.parse(tiny.read('out/model/two/result.json')).optics).toEqual({
    kilovolts: 200,
    csMillimetres: 2.7,
    amplitudeContrast: 0.1,
    phaseShift: 60,
  });
  expect(existsSync(join(tiny.cwd, 'out/particles_1_model_cistem.star'))).toBe(true);
});

test('a batch of white particles names invert_flag, and every report of a control says that it is one', async () => {
  const tiny = await tinySearch();
  const image = readMrc(tiny.read('micrograph.mrc'));
  for (const name of ['a', 'b'])
    put(tiny.cwd, `sums/${name}.mrc`, writeMrc({ ...image, values: image.values.map((value) => -value) }));
  const batch = (...more) =>
    ewald(
      [
        'batch',
        'tiny.par',
        '--micrographs',
        'sums',
        '--defocus',
        '6200',
        '5800',
        '30',
        '--angle_inc',
        '40',
        '--T_sample',
        '0',
        ...more,
      ],
      tiny,
    );
  const advice = /model, in all micrographs: .*invert_flag 1/;
  expect(await batch()).toMatchObject({ status: 0, stderr: expect.stringMatching(advice) });
  expect(tiny.read('out/report.html', 'utf8')).toMatch(advice);

  expect((await batch('--control', 'scrambled', '--outputDir', 'control')).stderr).not.toMatch(advice);
  for (const folder of ['.', 'model/a', 'model/b'])
    expect(tiny.read(`control/${folder}/report.html`, 'utf8')).toMatch(/This is a control/);
});

test('too many searches are refused before a model is read', async () => {
  const cwd = scratchFolder();
  put(cwd, 'settings.par', SETTINGS);
  for (let index = 0; index < 317; index++)
    for (const name of [`sums/${index}.mrc`, `models/${index}.pdb`]) put(cwd, name, '');
  const refused = await ewald(['batch', 'settings.par', '--micrographs', 'sums', '--models', 'models/*'], { cwd });
  expect(refused).toMatchObject({ status: 2, stderr: expect.stringMatching(/limit of 100,000 searches/) });
});
