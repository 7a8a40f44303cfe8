// What docs/library.md says of all readers and of all long calls.
import { expect, test } from 'vitest';
import * as ewald from '../../ts/index';
import { CSV, CTFFIND, PDB } from '../formats/samples';
import { noiseImage } from '../support/images.mjs';
import { egh } from '../support/sec-cases.mjs';
import { tinyAtoms } from '../support/tiny-search';

const { saxs, sec } = ewald;
const atoms = tinyAtoms();
const map = saxs.mapOfAtoms(atoms, { size: [16, 16, 16], pixelAngstrom: 4 }).map;
const image = {
  size: [64, 64, 1],
  pixelAngstrom: 2,
  values: Float32Array.from({ length: 4096 }, (_, at) => Math.sin(at * at)),
};
const sphere = saxs.sphereCurve(
  20,
  Float64Array.from({ length: 100 }, (_, point) => 0.01 + 0.003 * point),
);
const profile = { ...sphere, sigma: sphere.intensity.map((value) => 0.01 * value + 1e-4) };
const run = sec.simulateRun({ species: [{ rgAngstrom: 30, curve: egh(1, 40, 4, 0) }], frames: 80, points: 80 });
const decomposition = sec.decompose(sec.prepareRun(run));
const spectra = Array.from({ length: 30 }, (_, row) =>
  [250 + row, ...Array.from({ length: 20 }, (_, frame) => frame / 9)].join('\t'),
);

const FILES = {
  readAnyProfile: ewald.writeProfile(profile),
  readAtoms: PDB,
  readCtffind: CTFFIND,
  readFscs: '0 1\n0.01 0.9\n0.02 0.4\n0.03 0.1\n',
  readImage: ewald.writeMrc(image),
  readMicrograph: ewald.writeMrc(image),
  readModel: PDB,
  readMolecule: PDB,
  readMrc: ewald.writeMrc(map),
  readParameters: 'aPerPix 2\n',
  readParticles: CSV,
  readProfile: ewald.writeProfile(profile),
  readVolume: ewald.writeMrc(map),
  readXplor: [...ewald.writeXplor(map)].join(''),
  readAnalysis: JSON.stringify(sec.analysisRecord(decomposition)),
  readUv: spectra.join('\n'),
};
const readers = Object.entries({ ...ewald, ...saxs, ...sec }).filter(([name]) => name.startsWith('read'));
const bytesOf = (content) => new Uint8Array(Buffer.from(content));

test.for(readers)('%s takes an ArrayBuffer', async ([name, read]) => {
  const bytes = bytesOf(FILES[name]);
  expect(await read(bytes.buffer)).toEqual(await read(bytes));
});

const frames = {
  names: Array.from(run.xray.frames, (frame) => `run_${frame}.dat`),
  read: (name) => bytesOf(ewald.writeProfile(sec.frameProfile(run.xray, Number(name.match(/\d+/))))).buffer,
};

test("loadRun takes a folder's files as ArrayBuffers", async () => {
  expect((await sec.loadRun(frames)).xray.frames).toEqual(run.xray.frames);
});

const defocus = { firstAngstrom: 6000, secondAngstrom: 6000, angleRad: 0 };
const inputs = { image, template: await ewald.makeTemplate(atoms, { pixelAngstrom: 2 }) };
const pose = { x: 32, y: 32, rotation: ewald.fromQuaternion([1, 0, 0, 0]), defocus };
const target = saxs.densityTarget(profile, { dmaxAngstrom: 40 });

const named = (name) => ({ name, bytes: bytesOf(FILES[name]) });

const LONG_CALLS = {
  makeTemplate: (options) => ewald.makeTemplate(atoms, { pixelAngstrom: 2 }, options),
  search: (options) => ewald.search(inputs, { defocus, orientations: { stepRad: 0.5, psiStepRad: 0.5 } }, options),
  searchFiles: (options) =>
    ewald.searchFiles({ imageFile: named('readMicrograph'), modelFile: named('readAtoms') }, {}, options),
  fitCtf: (options) => ewald.fitCtf(noiseImage(128, 2, 1), {}, options),
  refineParticles: (options) => ewald.refineParticles(inputs, [pose], { defocus }, options),
  analyseProfile: (options) => saxs.analyseProfile(profile, {}, options),
  estimateDmax: (options) => saxs.estimateDmax(profile, undefined, options),
  debyeProfile: (options) => saxs.debyeProfile(atoms, profile.q, options),
  modelProfile: (options) => saxs.modelProfile(atoms, {}, options),
  alignMap: (options) => saxs.alignMap(map, map, {}, options),
  alignMaps: (options) => saxs.alignMaps([map], map, {}, options),
  alignAndAverage: (options) => saxs.alignAndAverage([map, map], {}, options),
  reconstruct: (options) => saxs.reconstruct(target, {}, options),
  reconstructMany: (options) => saxs.reconstructMany(target, { count: 2, mode: 'fast' }, options),
  refinePhases: (options) => saxs.refinePhases(map, 45, {}, options),
  loadRun: (options) => sec.loadRun(frames, options),
  prepareRun: (options) => sec.prepareRun(run, {}, options),
  rgCurve: (options) => sec.rgCurve(run.xray, options),
  decompose: (options) => sec.decompose(decomposition.run, {}, options),
  withColumnModel: (options) => sec.withColumnModel(decomposition, 'sdm', {}, options),
  analyse: (options) => sec.analyse(run, {}, options),
  optimiseRigorously: (options) => sec.optimiseRigorously(decomposition, {}, options),
  componentDensities: (options) => sec.componentDensities(decomposition, { mode: 'fast' }, options).next(),
};

test.for(Object.keys(LONG_CALLS))("%s ends with its signal's reason", async (name) => {
  const reason = new Error('enough');
  await expect(async () => LONG_CALLS[name]({ signal: AbortSignal.abort(reason), threads: 1 })).rejects.toBe(reason);
});
