import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { fromEuler, fromQuaternion, angleBetweenRad, RAD_PER_DEGREE } from '../../../ts/math/rotation';
import { SearchSummary } from '../../../ts/report/summary';
import { SmapFrame } from '../../../ts/report/smap/frame';
import { frealignList } from '../../../ts/report/smap/particle-lists';
import { ewald, ewaldJson, python, ROOT } from '../../support/environment';
import { expectPlanted, put, TINY_PARAMETERS, tinySearch } from '../../support/tiny-search';

// 100 × 75 pixels of 2 Å become 83 × 62 of 2.4 Å, in a square of 96.
const WIDTH = 83;
const HEIGHT = 62;
const SIDE = 96;
let tiny, run, result;
const rows = (name) =>
  tiny
    .read(`out/${name}`, 'utf8')
    .trimEnd()
    .split('\n')
    .map((line) => line.split('\t').map(Number));

beforeAll(async () => {
  tiny = await tinySearch();
  put(tiny.cwd, 'tiny.par', `${TINY_PARAMETERS}aPerPix_search 2.4 # coarser\narbThr 4.5\noptThrr 9\n`);
  run = await ewald(['tiny.par'], tiny);
  result = JSON.parse(tiny.read('out/result.json'));
});

test("ewald FILE.par finds what was planted, and writes SMAP's 20 files and three more", () => {
  expect(run.status).toBe(0);
  expect(run.stderr).toMatch(/Warning: tiny.par, line 9: "optThrr".*nearest is optThr/);
  expect(run.stdout).toMatch(/2 significant/);
  expectPlanted(result, tiny.planted);
  const expected = `tiny.par searchImage.mrc search_SH.txt search_vals.mrc search_qInds.mrc search_mean.mrc search_SD.mrc
    search_listAboveThreshold.dat highVals.txt search_SDs.dat list_final.txt particles.mrc templates.mrc particles.par
    particles.txt particles.mat search.log model_EP.mrc model_SP.mrc model.log rotations.txt result.json report.html`;
  expect(readdirSync(join(tiny.cwd, 'out')).sort()).toEqual(expected.split(/\s+/).sort());
  expect(tiny.read('out/tiny.par')).toEqual(tiny.read('tiny.par'));
});

test('the lists of particles agree with result.json', () => {
  const final = rows('list_final.txt');
  const scores = rows('particles.txt').slice(1);
  const frealign = tiny.read('out/particles.par', 'utf8').trimEnd().split('\n').slice(1);
  expect([final.length, scores.length, frealign.length]).toEqual(Array(3).fill(result.particles.length));
  result.particles.slice(0, 2).forEach(({ x, y, score, quaternion, defocus }, index) => {
    const [, coord1, coord2, df1, df2, angle, ...refined] = final[index];
    expect(Math.abs(coord1 - 1 - (SIDE / 2 - (HEIGHT >> 1)) - (y * HEIGHT) / 75)).toBeLessThan(1);
    expect(Math.abs(coord2 - 1 - (SIDE / 2 - (WIDTH >> 1)) - (x * WIDTH) / 100)).toBeLessThan(1);
    expect([df1 - df2, angle]).toEqual([expect.closeTo(40, 1), -0.524]);
    expect(Math.abs(10 * df1 - defocus[0])).toBeLessThan(400);
    expect(angleBetweenRad(fromQuaternion(refined), fromQuaternion(quaternion))).toBeLessThan(0.15);
    expect(scores[index]).toEqual([index + 1, expect.closeTo(score, 2)]);
    const [, psiRad, thetaRad, phiRad] = frealign[index]
      .trim()
      .split(/ +/)
      .map((degrees) => degrees * RAD_PER_DEGREE);
    expect(angleBetweenRad(fromEuler({ psiRad, thetaRad, phiRad }), fromQuaternion(quaternion))).toBeLessThan(1e-3);
  });
});

test("mrcfile validates every map, scipy loads particles.mat, and NumPy rebuilds SMAP's maps from the list", (context) => {
  const script = `
import glob, io, json, os, sys, mrcfile, numpy as np, scipy.io
os.chdir(sys.argv[1])
maps = {name: mrcfile.read(name) for name in glob.glob('*.mrc')}
rotation, place, value = np.fromfile('search_listAboveThreshold.dat', '<f8').reshape(-1, 3).T
row, column, plane = np.unravel_index(place.astype(int) - 1, (${SIDE}, ${SIDE}, 3), order='F')
z = (value - maps['search_mean.mrc'][plane, row, column]) / maps['search_SD.mrc'][plane, row, column]
best = np.zeros((3, ${SIDE}, ${SIDE}))
np.maximum.at(best, (plane, row, column), z)
top = z.argmax()
high = np.loadtxt('highVals.txt')
part = scipy.io.loadmat('particles.mat', squeeze_me=True)['part']
input = mrcfile.read('../micrograph.mrc')
inner = maps['searchImage.mrc'].squeeze() != 0
print(json.dumps(dict(
  invalid=[name for name in maps if not mrcfile.validate(name, print_file=io.StringIO())],
  shapes={name: data.shape for name, data in maps.items()},
  inner=[int(v) for axis in inner.nonzero() for v in (axis.min(), axis.max())],
  zError=float(np.abs(best - maps['search_vals.mrc']).max()), lowest=value.min(),
  top=[rotation[top], float(maps['search_qInds.mrc'][plane[top], row[top], column[top]])],
  topRotation=np.loadtxt('rotations.txt')[:, 1:].reshape(-1, 9)[int(rotation[value.argmax()]) - 1].tolist(),
  high=[high[-1].tolist(), [float(v[value.argmax()]) for v in (rotation, value, row + 1, column + 1, plane + 1)]],
  highCount=[len(high), int((value > float(sys.argv[2])).sum())], ascending=bool((np.diff(high[:, 1]) >= 0).all()),
  sds=int((np.fromfile('search_SDs.dat', '<f4') > 0).sum()),
  match=[np.corrcoef(maps['particles.mrc'][0].ravel(), t.ravel())[0, 1] for t in maps['templates.mrc'][:2]],
  part={field: np.asarray(part[0][field]).tolist() for field in part.dtype.names})))`;
  const seen = python(context, ['mrcfile', 'scipy'], script, join(tiny.cwd, 'out'), `${result.search.threshold}`);
  expect(seen.invalid).toEqual([]);
  expect(Object.keys(seen.shapes)).toHaveLength(9);
  expect(seen.shapes['search_SD.mrc']).toEqual([3, SIDE, SIDE]);
  expect(seen.inner).toEqual([17, 17 + HEIGHT - 1, 7, 7 + WIDTH - 1]);
  expect(seen.zError).toBeLessThan(1e-3);
  expect(seen.lowest).toBeGreaterThan(4.5);
  expect(seen.top[0]).toBe(seen.top[1]);
  expect(Math.min(...tiny.planted.map(({ rotation }) => angleBetweenRad(rotation, seen.topRotation)))).toBeLessThan(
    0.3,
  );
  expect(seen.high[0]).toEqual(seen.high[1].map((value) => expect.closeTo(value, 2)));
  expect([seen.highCount[0], seen.ascending, seen.sds]).toEqual([seen.highCount[1], true, result.search.orientations]);
  expect(seen.match[0]).toBeGreaterThan(Math.max(0.15, seen.match[1]));

  const [best] = result.particles;
  expect(Object.keys(seen.part)).toEqual(
    expect.arrayContaining('num_id peak xy q df xy_opt q_opt peak_opt'.split(' ')),
  );
  expect(seen.part.xy_opt).toEqual([expect.closeTo(best.y + 1, 2), expect.closeTo(best.x + 1, 2)]);
  expect(angleBetweenRad(seen.part.q_opt.flat(), fromQuaternion(best.quaternion))).toBeLessThan(1e-5);
  expect(seen.part.peak_opt).toBeCloseTo(best.score, 3);
});

test('a search that finds nothing ends well, with files that still open', async (context) => {
  const args = ['--outputDir', 'none', '--optThr', '100', '--angle_inc', '60', '--exports', 'relion', 'csv'];
  expect((await ewaldJson(['search', 'tiny.par', ...args], tiny)).particles).toEqual([]);
  expect(tiny.read('none/list_final.txt', 'utf8')).toBe('');
  expect(tiny.read('none/tiny.par', 'utf8')).toMatch(/^optThr 100$/m);
  const script = `import io, json, sys, mrcfile, scipy.io
print(json.dumps([mrcfile.validate(sys.argv[1] + '/particles.mrc', print_file=io.StringIO()), scipy.io.loadmat(sys.argv[1] + '/particles.mat')['part'].size]))`;
  expect(python(context, ['mrcfile', 'scipy'], script, join(tiny.cwd, 'none'))).toEqual([true, 0]);
});

test("the frame and the columns give the row that SMAP's manual prints for its sample", () => {
  const frame = new SmapFrame({ searchImage: { size: [594, 594, 1] }, imageSize: [864, 864] });
  expect([frame.side, ...frame.coordinatesOf({ x: 135.3, y: 810.2 })]).toEqual([648, 585, 121]);
  const rotation = fromQuaternion([0.437354, 0.732569, -0.507308, 0.121254]);
  const defocus = { firstAngstrom: 4107, secondAngstrom: 2889, angleRad: -55 * RAD_PER_DEGREE };
  const row = frealignList([{ rotation, defocus }], 1.032).split('\n')[1];
  expect(row.trim().split(/ +/).slice(1, 4).map(Number)).toEqual(
    [-70.79, 126.01, 39.8].map((angle) => expect.closeTo(angle, 1)),
  );
  expect(row.slice(31)).toBe(
    '      0.00      0.00   48450     1   4107.0   2889.0  -55.00  100.00         0       0.50    0.00    0.00',
  );
});

test('the stored result.json of version 1 opens', () => {
  const stored = SearchSummary.parse(JSON.parse(readFileSync(join(ROOT, 'test/stored/result-1.json'), 'utf8')));
  expectPlanted(stored, tiny.planted);
});
