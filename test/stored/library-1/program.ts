// A program written against the first release. It calls every export, and checks answers that are known in advance.
// It must go on compiling and running as it is.
import assert from 'node:assert/strict';
import * as ewald from 'ewald';
import { saxs, sec, type Atoms, type Grid, type Profile, type RunOptions } from 'ewald';

function near(value: number | null | undefined, expected: number, tolerance = 1e-6): void {
  assert(typeof value === 'number' && Math.abs(value - expected) <= tolerance, `${value} is not near ${expected}`);
}
const sum = (values: Iterable<number>): number => [...values].reduce((total, value) => total + value, 0);
const bytesOf = (text: string): Uint8Array => new TextEncoder().encode(text);
const options: RunOptions = { threads: 1, backend: 'cpu', signal: new AbortController().signal };

// Rotations and files

const rotation: ewald.Rotation = ewald.fromEuler({ phiRad: 0.3, thetaRad: 1.1, psiRad: 0.7 });
near(ewald.toEuler(ewald.fromQuaternion(ewald.toQuaternion(rotation))).thetaRad, 1.1);
assert.equal(ewald.boundaryNorm([0, 1, 2], 2, { clip: true })(1.5), 1);
assert.throws(() => ewald.readMrc(new Uint8Array(3), 'short.mrc'), ewald.InputError);
assert.equal(new ewald.InputError('bad', { file: 'a', line: 2 }).message, 'a, line 2: bad');

const count = 300;
const scattered = (index: number): number => (((Math.sin(index + 1) * 43758.5) % 1) + 1) % 1;
const atoms: Atoms = {
  count,
  positionsAngstrom: Float64Array.from({ length: 3 * count }, (_, at) => {
    const clump = 3 * Math.floor(at / 45) + (at % 3);
    return 26 * scattered(clump) + 5 * scattered(1000 + at);
  }),
  atomicNumbers: new Uint8Array(count).fill(6),
  occupancies: new Float32Array(count).fill(1),
  bFactors: new Float32Array(count),
  names: Array(count).fill('CB'),
  residueNames: Array(count).fill('ALA'),
  residueNumbers: Int32Array.from({ length: count }, (_, index) => index + 1),
  insertionCodes: Array(count).fill(''),
  chains: Array.from({ length: count }, (_, index) => (index < 200 ? 'A' : 'B')),
};
assert.equal(ewald.readAtoms(ewald.writePdb(atoms), 'a.pdb', { water: false }).count, count);
assert.equal(ewald.readMolecule(ewald.writeMmcif(atoms), 'a.cif', { models: 'first' }).count, count);
assert('count' in ewald.readModel(bytesOf(ewald.writePdb(atoms))));

const cube: Grid = { size: [8, 8, 8], pixelAngstrom: 2, values: Float32Array.from({ length: 512 }, (_, at) => at) };
assert.deepEqual(ewald.readVolume(ewald.writeMrc(cube, { label: 'cube' })).values, cube.values);
near(ewald.readXplor([...ewald.writeXplor(cube)].join('')).pixelAngstrom, 2, 1e-3);
near(ewald.readCtffind('1 9000 8000 -45 0 0.2 3.5\n')[0].defocus.secondAngstrom, 8000);
near(
  ewald.readParticles('x,y,phi,theta,psi,defocus_1,defocus_2,defocus_angle\n9,2,1,2,3,9000,8000,0\n')[0].pixels?.[0],
  9,
);
near(ewald.readFscs('0 1\n0.01 0.9\n0.02 0.4\n0.03 0.1\n')[0].correlation[2], 0.4);

// Template matching

const defocus: ewald.Defocus = { firstAngstrom: 6000, secondAngstrom: 6000, angleRad: 0 };
const template: ewald.Template = await ewald.makeTemplate(atoms, { pixelAngstrom: 2, bFactor: 0 }, options);
assert(sum(ewald.electrostaticPotential(template).values) > 0);
assert(sum(ewald.scatteringPotential(template, ewald.DEFAULT_OPTICS.voltageVolts, 64).values) > 0);
assert.deepEqual(ewald.projectTemplate(template, rotation, { defocus, edge: 48 }).size, [48, 48, 1]);
const pose: ewald.Pose = { x: 40, y: 44, rotation, defocus };
const simulated = ewald.simulateMicrograph(template, { size: [96, 96], defocus, poses: [pose], score: 20, seed: 1 });
const inputs: ewald.SearchInputs = { image: ewald.readMicrograph(ewald.writeMrc(simulated.image)), template };
const stepRad = Math.PI / 9;
const settings: ewald.SearchSettings = {
  ...ewald.DEFAULT_SETTINGS,
  defocus,
  orientations: { stepRad, psiStepRad: stepRad },
  strategy: 'exhaustive',
};
const stages = new Set<string>();
const result = await ewald.search(inputs, settings, { ...options, onProgress: ({ stage }) => void stages.add(stage) });
const [best]: ewald.Particle[] = result.particles;
assert(best.significant && best.score > result.refinedThreshold && stages.has('search'));
near(Math.hypot(best.x - pose.x, best.y - pose.y), 0, 1);
assert.equal(result.orientations.at(best.peak.orientation).length, 9);
assert.equal((await result.planeMaps(0)).bestZ.length, result.searchImage.values.length);
assert(result.cutOut(best).particle.values.length > 0 && result.run.threads === 1);
let hitCount = 0;
for await (const { values } of result.hits()) hitCount += values.length;
assert(hitCount > 0);
const scorer: ewald.PoseScorer = await ewald.openScorer(inputs, { defocus }, options);
near(scorer.score(pose), 20, 5);
scorer.close();
near((await ewald.refineParticles(inputs, [pose], { defocus, limits: { shiftPixels: 2 } }, options))[0].x, pose.x, 1);
const demonstration: ewald.Demonstration = await ewald.demonstration();
assert(demonstration.particles.length > 0 && demonstration.settings.orientations.stepRad > 0);

// SAXS, on a sphere whose Rg is 15.5 Å

const q = Float64Array.from({ length: 150 }, (_, point) => 0.008 + 0.002 * point);
const sphere: ewald.Curve = saxs.sphereCurve(20, q);
const exact: Profile = { ...sphere, sigma: sphere.intensity.map((value) => 0.01 * value + 1e-4) };
const file: ewald.ProfileFile = ewald.readProfile(ewald.writeProfile(exact, ['a sphere']), { units: 'a' });
const profile = saxs.cleanProfile(file);
assert.match(ewald.writeFit(profile, profile.intensity, { chi2: 0 }), /\d/);
assert.equal(saxs.trimProfile(profile, 10, 30).q.length, 20);
near(saxs.regridProfile(profile, q.slice(5, 9)).intensity[0], exact.intensity[5], 1e-3);
near(saxs.compareCurve(profile, sphere, { fitOffset: false }).scale, 1, 1e-3);
near(saxs.guinier(profile, { maxQRg: 1 }).rgAngstrom, 15.5, 0.5);
near(saxs.rgByGuinierPeak(sphere), 15.5, 2);
near(saxs.estimateDmax(profile).dmaxAngstrom, 40, 5);
const series: saxs.Sasrec = saxs.sasrec(profile, { dmaxAngstrom: 40 });
near(saxs.sizeOf(series).rgAngstrom.value, 15.5, 0.2);
near(saxs.sasrecCurve(series, q)[0] / exact.intensity[0], 1, 0.02);
assert(saxs.sasrecCurveErrors(series, q)[0] > 0);
near(saxs.volumesOf(series, { rna: false })?.porodVolume.value, 33500, 15000);
const { rAngstrom, p } = saxs.pairDistribution(series, 41);
const topOf = (values: Float64Array): number => rAngstrom[values.indexOf(Math.max(...values))];
near(topOf(saxs.directPairDistribution(sphere, rAngstrom)), 21, 3);
near(topOf(saxs.filterPairDistribution(rAngstrom, p, 0.3)), 21, 3);
const analysis: saxs.Analysis = saxs.analyseProfile(profile, { dmaxAngstrom: 40 });
near(analysis.rgAngstrom.value, 15.5, 0.2);

assert.equal(saxs.selectAtoms(atoms, { chains: ['B'] }).count, 100);
assert(saxs.withHydrogens(atoms, 'implicit').count >= count);
assert(sum(saxs.uniqueVolumes(atoms)) > 0);
near(saxs.bufferDensity([]), 0.334, 0.002);
near((await saxs.debyeProfile(atoms, Float64Array.of(0), options)).intensity[0] / (6 * count) ** 2, 1, 0.01);
const model: saxs.ModelProfile = await saxs.modelProfile(atoms, { q: q.slice(0, 40) }, options);
assert(model.i0 > 0 && model.curve.q.length === 40);
const box: saxs.Box = saxs.boxAround(atoms, { edge: 16, sideAngstrom: 64 });
assert(sum(saxs.modelDensity(model, box, { part: 'atoms' }).values) > 0);
assert(sum(saxs.modelSupport(atoms, box, { surface: 'vdw' }).values) > 0);

const map = saxs.centreMap(saxs.scaleMap(saxs.mapOfAtoms(atoms, box).map, 1000), 'roll');
near(saxs.mapStatistics(map).electrons, 1000, 0.1);
near(saxs.mapProfile(map, Float64Array.of(0)).intensity[0] / 1e6, 1, 0.01);
near(saxs.correlateMaps(map, saxs.mirrorMap(saxs.mirrorMap(map))), 1, 1e-3);
near(saxs.correlateMaps(map, saxs.averageMaps([map, saxs.thresholdMap(map, 0)])), 1, 1e-3);
assert.deepEqual(saxs.padMap(saxs.alignToAxes(map), [20, 20, 20]).size, [20, 20, 20]);
near(saxs.resampleMap(map, 8).pixelAngstrom, 8, 0.5);
assert(saxs.resolutionOf(saxs.fourierShellCorrelation(map, map)).isLimitedByGrid);
const moved = saxs.shiftMap(saxs.transformMap(map, rotation), [4, 0, 0], 'roll');
const byAxes: saxs.AlignmentSettings = { method: 'axes' };
near(saxs.alignMap(moved, map, byAxes).correlation, 1, 0.1);
near((await saxs.alignMaps([moved], map, byAxes, options))[0].correlation, 1, 0.1);
assert.equal((await saxs.alignAndAverage([map, moved], { ...byAxes, cycles: 1 }, options)).aligned.length, 2);

const target: saxs.DensityTarget = saxs.densityTarget(profile, { dmaxAngstrom: 40, file });
const brief = { mode: 'fast', seed: 1, maxSteps: 20 } satisfies saxs.DensitySettings;
const density: saxs.Reconstruction = await saxs.reconstruct(target, { ...brief, samples: 16 }, options);
assert.deepEqual([density.steps, density.map.size], [20, [16, 16, 16]]);
const many = await saxs.reconstructMany(target, { ...brief, samples: 16, count: 2, averaging: false }, options);
assert.equal(many.members.length, 2);
assert.equal((await saxs.refinePhases(map, 45, brief, options)).steps, 20);

// SEC-SAXS, on species whose Rg are 35 and 20 Å

const species: sec.SimulatedSpecies[] = [
  { rgAngstrom: 35, curve: (frames) => sec.eghCurve(frames, { height: 1, top: 45, sigma: 4, tau: 0 }) },
  { rgAngstrom: 20, curve: (frames) => sec.eghCurve(frames, { height: 1, top: 70, sigma: 4, tau: 0 }) },
];
const made: sec.Run = sec.simulateRun({
  species,
  frames: 120,
  points: 80,
  noise: 0.002,
  uv: { slope: 1, intercept: 0 },
});
const names = Array.from(made.xray.frames, (frame) => `run_${frame}.dat`);
const folder: sec.Folder = {
  names,
  read: (name) => bytesOf(ewald.writeProfile(sec.frameProfile(made.xray, made.xray.frames[names.indexOf(name)]))),
};
const { xray } = await sec.loadRun(folder, { uv: false, ...options });
assert.equal(xray.values.length, 120);
assert.throws(() => sec.readUv('no spectra'), ewald.InputError);
near(sec.peakFrames(xray, sec.DEFAULT_Q)[0], 45, 1);
near(saxs.guinier(sec.peakProfile(xray, 1)).rgAngstrom, 20, 1.5);
near(sec.elutionCurve(sec.correctBaseline(xray, { method: 'linear' })).values[0], 0, 0.05);
near(sec.elutionBaseline(xray).values[0], 0, 0.05);
const buffer: sec.FrameRange = sec.findBuffer(xray) ?? [0, 20];
near(sec.averageFrames(sec.subtractBuffer(xray, buffer), buffer).intensity[0], 0);
assert(sec.sliceSeries(xray, sec.usableFrameRange(xray), sec.usableQRange(xray)).frames.includes(45));
near(sec.rgCurve(xray).rgAngstrom[45], 35, 2);
await assert.rejects(
  sec.autorgCurve(xray, async () => undefined, options),
  /autorg/,
);
assert.equal(sec.denoise(xray.values, 2, sec.truncatedSvd(xray.values, 2)).length, 120);

const decomposition: sec.Decomposition = sec.decompose(sec.prepareRun(made, { baseline: 'linear' }), { count: 2 });
const curves = decomposition.components.map(({ curve }) => curve);
near(decomposition.components[0].rgAngstrom, 35, 1.5);
near(sec.withComponents(decomposition, curves).components[1].rgAngstrom, 20, 1.5);
assert.equal(sec.withRanks(decomposition, [1, 2]).components[1].rank, 2);
assert(sec.isReliable(decomposition, 0));
assert.equal(sec.lowRankMatrices(decomposition.run.xray, curves).P.length, 2);
assert.equal(sec.xrayMatrices(decomposition).C.length, sec.uvMatrices(decomposition).C.length);
assert(sec.mappedCurve(decomposition).values.length > 0);
assert.equal(sec.pairedRanges(decomposition).length, 2);
assert.equal(sec.profilesAt(decomposition, [0.02, 0.05], { normalise: true })[0].length, 2);
assert.match(ewald.secFigures(decomposition)[0].svg, /<svg/);
const saved: sec.SavedAnalysis = sec.readAnalysis(JSON.stringify(sec.analysisRecord(decomposition)));
near(sec.restoreDecomposition(made, saved).components[0].rgAngstrom, 35, 1.5);
near((await sec.analyse(made, { from: saved }, options)).decomposition.components[1].rgAngstrom, 20, 1.5);
const rigorous: sec.RigorousResult = await sec.optimiseRigorously(decomposition, { iterations: 1, seed: 1 }, options);
assert(rigorous.score >= sec.rigorousStart(decomposition).score - 1e-6);
for await (const { density } of sec.componentDensities(decomposition, { ...brief, samples: 16 }, options)) {
  assert.equal(density.steps, 20);
}
for (const kind of ['sdm', 'edm'] as const) {
  const { model, elution } = sec.withColumnModel(decomposition, kind);
  assert(model?.kind === kind);
  const curve =
    model.kind === 'sdm'
      ? sec.sdmCurve(elution.frames, model.column, model.components[0])
      : sec.edmCurve(elution.frames, model.column, model.components[0]);
  near(elution.frames[curve.indexOf(Math.max(...curve))], 45, 3);
}
console.log('All is as it was.');
