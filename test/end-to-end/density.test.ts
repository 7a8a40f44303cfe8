import { spawn } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { readVolume, writeMrc } from '../../ts/formats/mrc/index';
import { writeProfile } from '../../ts/formats/profile/write';
import { CHIRAL, mapOf } from '../saxs/density/particles';
import { openPage } from '../support/browser';
import { denoJson } from '../support/deno';
import { runDocs } from '../support/docs';
import { CLI, ewald, ewaldJson, python, ROOT, scratchFolder, sharedData } from '../support/environment';

/** A small job with its profile, whose smooth curve is in the file, so that it does not change with Sasrec. */
const STORED = join(ROOT, 'test/stored/density-job-1');
const STORED_JOB = ['saxs', 'all', join(STORED, 'rod.fit'), '-n', '8', '-os', '2', '-s', '50', '--cycles', '1'];
const SMALL = [join(STORED, 'rod.fit'), '-n', '20', '-s', '700'];

test('the commands of docs/density.md run, and their maps lie on the model', async (context) => {
  const folder = scratchFolder();
  cpSync(sharedData(context, 'saxs/denss/lysozyme.out'), join(folder, 'lysozyme.out'));
  cpSync(sharedData(context, 'saxs/denss/6lyz.pdb'), join(folder, '6lyz.pdb'));
  const { blocks } = await runDocs('docs/density.md', { folder });
  expect(blocks[0].stdout).toMatch(/Rg 1[45]\.\d Å/);

  const script = `
import json, sys, gemmi, mrcfile, numpy as np
folder = sys.argv[1]
with mrcfile.open(folder + '/one/lysozyme.mrc') as one:
    facts = [int(one.header.nxstart), float(one.data.sum() * one.voxel_size.x ** 3), mrcfile.validate(folder + '/one/lysozyme.mrc', sys.stderr)]
with mrcfile.open(folder + '/aligned/lysozyme_avg_aligned.mrc') as on:
    atoms = np.array([each.atom.pos.tolist() for each in gemmi.read_structure(folder + '/6lyz.pdb')[0].all() if each.atom.name == 'CA'])
    x, y, z = ((atoms - on.header.origin.tolist()) / on.voxel_size.x).round().astype(int).T
    print(json.dumps(facts + [float((on.data[z, y, x] > 0.15 * on.data.max()).mean())]))`;
  const [start, electrons, isValid, shareInside] = python(context, ['mrcfile', 'gemmi'], script, folder);
  expect([start, electrons, isValid]).toEqual([-16, expect.closeTo(10_000, 0), true]);
  expect(shareInside).toBeGreaterThan(0.95);
});

test('DENSS’s flags are taken, and its files written', async () => {
  const cwd = scratchFolder();
  const flags = `-m MEMBRANE -d 90 -v 12 -os 2.5 -s 150 --ne 500 --seed 4 -ncs 2 -ncs_axis 1 -ncs_type cyclical -ncs_steps 20 40
    -p_on -rc_mode max -rc_steps 5 -sw_start_vox 2 -sw_iter 10 -ec_steps 30 -ec_max 2 -cef 0.01 --write_xplor_format --write_freq 10 --plot_off -q -o x`;
  const result = await ewaldJson(['saxs', 'denss', '-f', SMALL[0], ...flags.split(/\s+/)], { cwd });
  expect(result).toMatchObject({ mode: 'membrane', dmax: 90, seed: 4, steps: 150 });
  expect(result.warnings.join()).toMatch(/fitted the profile poorly.*step limit/);
  const endings = ['.log', '.mrc', '.xplor', '_map.fit', '_stats_by_step.dat', '_support.mrc', '_support.xplor'];
  expect(readdirSync(cwd).sort()).toEqual(endings.map((ending) => `x${ending}`));
  expect(readFileSync(join(cwd, 'x.log'), 'utf8')).toMatch(
    /positivity: true\nrecentre: "peak".*"startAngstrom":22.5.*"cyclic","order":2/s,
  );
  const info = await ewaldJson(['saxs', 'get-info', '-f', 'x.xplor'], { cwd });
  expect(info).toMatchObject({ size: [20, 20, 20], pixelSize: 11.25, electrons: expect.closeTo(500, 1) });
});

test('an interrupted run carries on to the result of an unbroken one, and another job is refused', async () => {
  const out = scratchFolder();
  const other = scratchFolder();
  const job = ['saxs', 'all', ...SMALL, '-nm', '6', '--cycles', '1', '-j', '1'];
  const child = spawn(process.execPath, [CLI, ...job, '--out', out]);
  const ended = new Promise((resolve) => child.on('exit', resolve));
  while (!existsSync(join(out, 'rod_1.json')) && child.exitCode === null)
    await new Promise((resolve) => setTimeout(resolve, 5));
  child.kill('SIGKILL');
  await ended;
  expect(existsSync(join(out, 'rod_avg.mrc'))).toBe(false);
  const madeMs = statSync(join(out, 'rod_0.mrc')).mtimeMs;
  writeFileSync(join(out, 'rod_1.mrc'), readFileSync(join(out, 'rod_1.mrc')).fill(0, 2000, 3000));

  const { seed, maps } = await ewaldJson([...job, '--out', out]);
  await ewaldJson([...job, '--out', other, '--seed', String(seed), '--threads', '2']);
  expect(maps).toHaveLength(6);
  expect(statSync(join(out, 'rod_0.mrc')).mtimeMs).toBe(madeMs);
  expect(readFileSync(join(out, 'rod_avg.mrc')).equals(readFileSync(join(other, 'rod_avg.mrc')))).toBe(true);
  expect(await ewald([...job, '--out', out, '-d', '90'])).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/other settings/),
  });
});

test('a stored job of version 1 carries on, and a map that cannot be written ends it with the rest kept', async () => {
  const out = scratchFolder();
  cpSync(STORED, out, { recursive: true });
  mkdirSync(join(out, 'rod_2.mrc/in the way'), { recursive: true });
  const { status, stderr } = await ewald([...STORED_JOB, '-nm', '3', '-j', '1', '--out', out]);
  expect([status, stderr]).toEqual([
    1,
    expect.stringMatching(/1 of the 3 maps are already made.*rod_2.mrc: cannot be written/s),
  ]);
  expect((await ewald([...STORED_JOB, '-nm', '2', '--out', out])).stderr).toMatch(/2 of the 2 maps are already made/);
});

test('Deno gives Node’s density, on the CPU and on its GPU', async () => {
  const job = (backend) => [
    'saxs',
    'density',
    ...SMALL,
    '-s',
    '100',
    '--seed',
    '1',
    '--backend',
    backend,
    '--out',
    scratchFolder(),
  ];
  const { chi2, supportVolume } = await ewaldJson(job('cpu'));
  for (const backend of ['cpu', 'gpu']) {
    const result = await denoJson(job(backend));
    expect([result.backend, result.chi2 / chi2, result.supportVolume / supportVolume]).toEqual([
      backend,
      expect.closeTo(1, 1),
      expect.closeTo(1, 2),
    ]);
  }
});

test('the density in the report turns, and follows its slider', async (context) => {
  const out = scratchFolder();
  await ewaldJson(['saxs', 'density', ...SMALL, '--seed', '1', '--out', out]);
  const page = await openPage(context);
  await page.goto(pathToFileURL(join(out, 'rod_density.html')).href);
  const canvas = page.locator('.density-view canvas');
  const area = () =>
    canvas.evaluate(
      (view) =>
        view
          .getContext('2d')
          .getImageData(0, 0, view.width, view.height - 40)
          .data.filter((value, at) => at % 4 === 3 && value > 60).length,
    );
  const picture = () => canvas.evaluate((view) => view.toDataURL());
  const before = await picture();
  expect(await area()).toBeGreaterThan(1000);

  await canvas.dragTo(canvas, { sourcePosition: { x: 100, y: 100 }, targetPosition: { x: 260, y: 140 } });
  await expect.poll(picture, { timeout: 60_000 }).not.toBe(before);
  const whole = await area();
  await page.locator('.density-view input').fill('80');
  await expect.poll(area, { timeout: 60_000 }).toBeLessThan(whole / 2);
  expect(await page.locator('.density-view output').textContent()).toMatch(/^80% of the peak/);
  expect(page.errors).toEqual([]);
});

test('map tools keep a map where it lies, and bad input is named', async () => {
  const cwd = scratchFolder();
  const map = mapOf(CHIRAL);
  const files = {
    'a.mrc': writeMrc(map, { originAngstrom: [1, 2, 3] }),
    'fine.mrc': writeMrc(mapOf(CHIRAL, [40, 40, 40], 2), { originAngstrom: [5, 11, 12] }),
    'no voxel.mrc': writeMrc({ ...map, pixelAngstrom: 0 }),
    'far.dat': writeProfile({ q: [2, 3, 4, 5, 6], intensity: [5, 4, 3, 2, 1], sigma: [1, 1, 1, 1, 1] }),
  };
  for (const [name, content] of Object.entries(files)) writeFileSync(join(cwd, name), content);
  const saxs = (...args) => ewaldJson(['saxs', ...args], { cwd });
  const { centre } = await saxs('map-info', 'a.mrc');
  const moved = await saxs('mrcops', '-f', 'a.mrc', '-ongrid', 'fine.mrc', '-shift', '-4', '0', '2');
  expect(moved.centre).toEqual([centre[0] - 4, centre[1], centre[2] + 2].map((at) => expect.closeTo(at, 1)));
  expect(readVolume(readFileSync(join(cwd, 'a_modified.mrc')))).toMatchObject({
    size: [40, 40, 40],
    originAngstrom: [5, 11, 12],
  });
  expect(await saxs('fsc', 'a.mrc', '--ref', 'a.mrc')).toMatchObject({
    correlation: 1,
    resolution: 6,
    limitedByGrid: true,
  });
  expect((await saxs('map', 'no voxel.mrc', '--set-voxel', '3')).electrons).toBeCloseTo(1000, 1);

  for (const [args, message] of [
    [['map', 'a.mrc'], /already holds a_modified.mrc/],
    [['map', 'a.mrc', '-o', 'b', '-v', '0.01'], /over the limit/],
    [['map-info', 'no voxel.mrc'], /no voxel size/],
    [['average', 'a.mrc', 'fine.mrc'], /fine.mrc: the maps must share one grid/],
    [['map-profile', 'a.mrc', '-d', 'far.dat'], /5 of the 5 points lie beyond/],
    [['refine', SMALL[0]], /--rho-start/],
  ]) {
    expect(await ewald(['saxs', ...args], { cwd })).toMatchObject({
      status: 2,
      stdout: '',
      stderr: expect.stringMatching(message),
    });
  }
});
