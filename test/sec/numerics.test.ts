import fc from 'fast-check';
import { expect, test } from 'vitest';
import { combineErrors, combineRows, dotProducts } from '../../ts/compute/wasm/rows';
import { boundaryNorm } from '../../ts/report/figures/boundary-norm';
import * as sec from '../../ts/sec/index';
import { python } from '../support/environment';
import { decomposed, largestGap, PAIR, relativeError } from '../support/sec';
import { egh } from '../support/sec-cases.mjs';

const FRAMES = Float64Array.from({ length: 200 }, (_, frame) => frame);
const SDM = {
  visits: 400,
  visitTime: 0.6,
  shape: 1.5,
  injectionFrame: -120,
  deadTime: 130,
  plates: 6000,
  poreRadiusAngstrom: 120,
  poreSpread: 0,
};
const EDM = { startFrame: -40, velocity: 0.5, porosity: 0.45, dispersion: 0.02 };
const SOLUTES = [
  { a: 0.75, b: 0.6, injected: 0.3 },
  { a: 1.1, b: -0.3, injected: 0.6 },
];

test('the matrix kernels agree with plain sums, at odd sizes too', () => {
  const matrix = (rows, columns) =>
    fc.array(fc.array(fc.integer({ min: -9, max: 9 }), { minLength: columns, maxLength: columns }), {
      minLength: rows,
      maxLength: rows,
    });
  const size = fc.integer({ min: 1, max: 7 });
  const cases = fc.tuple(size, size, size).chain(([i, j, k]) => fc.tuple(matrix(i, j), matrix(j, k)));
  const product = (a, b, power = 1) =>
    a.map((row) => b[0].map((_, k) => row.reduce((sum, value, j) => sum + (value * b[j][k]) ** power, 0)));
  const transposed = (a) => a[0].map((_, column) => a.map((row) => row[column]));
  const plain = (rows) => rows.map((row) => Array.from(row, (value) => value + 0));
  fc.assert(
    fc.property(cases, ([a, b]) => {
      expect(plain(combineRows(a, b))).toEqual(product(a, b));
      expect(plain(dotProducts(a, transposed(b)))).toEqual(product(a, b));
      expect(plain(dotProducts(a))).toEqual(product(a, transposed(a)));
      expect(plain(combineErrors(a, b))).toEqual(product(a, b, 2).map((row) => row.map(Math.sqrt)));
    }),
  );
});

test('denoising and the low-rank matrices agree with NumPy', (context) => {
  const { xray } = sec.simulateRun({
    species: [
      { rgAngstrom: 30, curve: egh(1, 9, 3, 0), repulsion: 0.5 },
      { rgAngstrom: 18, curve: egh(1, 17, 3, 1) },
    ],
    frames: 27,
    points: 21,
  });
  const curves = [egh(1, 9, 3, 0)(xray.frames), egh(1, 17, 3, 1)(xray.frames)];
  const script = `import json, sys, numpy as np
M, E, C = (np.array(m) for m in json.loads(sys.argv[1])); M, E = M.T, E.T
C = np.vstack([C, C[0] ** 2]); U, s, V = np.linalg.svd(M, full_matrices=False); Mr = U[:, :3] * s[:3] @ V[:3]
P = Mr @ np.linalg.pinv(C); W = np.linalg.pinv(C)
print(json.dumps(dict(s=list(s[:3]), M=list(Mr.T.ravel()), P=list(P.T.ravel()), Pe=list(np.sqrt(E ** 2 @ W ** 2).T.ravel()))))`;
  const lists = (rows) => rows.map((row) => [...row]);
  const truth = python(context, ['numpy'], script, JSON.stringify([xray.values, xray.sigma, curves].map(lists)));
  const ours = sec.lowRankMatrices(xray, curves, { ranks: [2, 1] });
  expect(largestGap(sec.truncatedSvd(xray.values, 3).values, truth.s)).toBeLessThan(1e-9);
  for (const name of ['M', 'P', 'Pe']) expect(largestGap(lists(ours[name]).flat(), truth[name])).toBeLessThan(1e-5);
});

test('the three peak shapes agree with their formulas', (context) => {
  const script = `import json, numpy as np
from scipy.special import erfc
t = np.arange(200.0); w = np.arange(-3, 3, 0.001); part = (1 - 35 / 120) ** 1.5
Z = 400 * part * ((1 - 1j * w * 0.6 * part / 1.5) ** -1.5 - 1) + 1j * w * 130
sdm = 5 * (np.exp(Z + Z * Z / 12000 - 1j * np.outer(t + 120, w)).sum(1) * 0.001 / 2 / np.pi).real
def edm(a, b, c, t0=-40, u=0.5, e=0.45, Dz=0.02, L=30, c0=1e-4):
    F = (1 - e) / e; Pe = L * u / Dz; theta = u * (t - t0) / L; g = (1 + b * c0) ** 3
    R = 1 + F * a * (1 + 3 * b * c0) / g; lam = -2 * F * a * b / (g * R); beta = lam * Pe * c * u / L
    v = theta / (R * Pe); Y = (1 - theta / R) / (2 * np.sqrt(v))
    return list(2 * np.expm1(beta) * np.exp(-Y * Y) / (lam * Pe * np.sqrt(np.pi * v) * (np.exp(beta) * erfc(-Y) + erfc(Y))))
print(json.dumps(dict(sdm=list(sdm), edm=[edm(0.75, 0.6, 0.3), edm(1.1, -0.3, 0.6)])))`;
  const truth = python(context, ['scipy'], script);
  expect(largestGap(sec.sdmCurve(FRAMES, SDM, { rgAngstrom: 35, area: 5 }), truth.sdm)).toBeLessThan(1e-7);
  SOLUTES.forEach((solute, row) =>
    expect(largestGap(sec.edmCurve(FRAMES, EDM, solute), truth.edm[row])).toBeLessThan(1e-9),
  );
  expect(
    largestGap(sec.eghCurve(FRAMES, { height: 2, top: 90, sigma: 6, tau: -4 }), egh(2, 90, 6, -4)(FRAMES)),
  ).toBeLessThan(1e-12);
});

const unitTop = (curve) => curve.map((value) => value / Math.max(...curve));
const sdmSpecies = (column) =>
  [
    [42, 8],
    [33, 10],
    [22, 16],
  ].map(([rgAngstrom, area]) => ({
    rgAngstrom,
    curve: (frames) => sec.sdmCurve(frames, column, { rgAngstrom, area }),
  }));
const edmSpecies = SOLUTES.map((solute, row) => ({
  rgAngstrom: [38, 26][row],
  curve: (frames) => sec.edmCurve(frames, EDM, solute).map((value) => 5 * value),
}));

test.each([
  ['sdm', 0, sdmSpecies(SDM), sec.sdmCurve],
  ['sdm', 0.3, sdmSpecies({ ...SDM, poreSpread: 0.3 }), sec.sdmCurve],
  ['edm', 0, edmSpecies, sec.edmCurve],
])('the %s recovers curves of its own formula, with a pore spread of %d', (kind, poreSpread, species, curveOf) => {
  const { components, model, run } = sec.withColumnModel(
    decomposed({ species, frames: 220, noise: 0.003, drift: 0.02 }),
    kind,
    { poreSpread },
  );
  expect(components).toHaveLength(species.length);
  species.forEach(({ curve, rgAngstrom }, row) => {
    expect(largestGap(unitTop(components[row].curve), unitTop(curve(run.xray.frames)))).toBeLessThan(0.01);
    expect(
      largestGap(curveOf(run.xray.frames, model.column, model.components[row]), components[row].curve),
    ).toBeLessThan(0.002);
    expect(relativeError(components[row].rgAngstrom, rgAngstrom)).toBeLessThan(0.02);
  });
});

test('a column model starts from the parameters that it is given', () => {
  const first = decomposed({ species: edmSpecies, frames: 220, noise: 0.003 });
  const start = { kind: 'edm', column: { ...EDM, dispersion: 1.3 * EDM.dispersion }, components: SOLUTES };
  const { components, run } = sec.withColumnModel(first, 'edm', { start });
  edmSpecies.forEach(({ curve }, row) =>
    expect(largestGap(unitTop(components[row].curve), unitTop(curve(run.xray.frames)))).toBeLessThan(0.01),
  );
  const tooLate = { ...start, column: { ...EDM, startFrame: 5000 } };
  expect(() => sec.withColumnModel(first, 'edm', { start: tooLate })).toThrow(/cannot fit/);
  expect(() => sec.withColumnModel(first, 'sdm', { start })).toThrow(/must be an SDM of 2/);
});

test('a column model that does not suit the peaks shows it in its misfit', () => {
  const start = decomposed({
    species: PAIR.map((own, row) => ({ ...own, curve: egh(1, 80 + 22 * row, 7, 6) })),
    noise: 0.003,
  });
  expect(sec.withColumnModel(start, 'edm').misfit).toBeGreaterThan(start.misfit + 0.005);
});

test('banded colours agree with Matplotlib', (context) => {
  const values = [-5, 0, 0.5, 1, 2.9, 3, 7, 10, 11];
  const cases = [
    [0, 1, 3, 10],
    [0, 10],
  ].flatMap((edges) =>
    [5, 6, 256].flatMap((colours) =>
      [[true, 'neither'], ...['neither', 'min', 'max', 'both'].map((end) => [false, end])].map((options) => [
        edges,
        colours,
        ...options,
      ]),
    ),
  );
  const script = `import json, sys
from matplotlib.colors import BoundaryNorm
cases, values = json.loads(sys.argv[1])
print(json.dumps([BoundaryNorm(e, n, clip, extend=extend)(values).tolist() for e, n, clip, extend in cases]))`;
  const ours = cases.map(([edges, colours, clip, extend]) =>
    values.map(boundaryNorm(edges, colours, { clip, extend })),
  );
  expect(ours).toEqual(python(context, ['matplotlib'], script, JSON.stringify([cases, values])));
  expect(() => boundaryNorm([0, 1], 4, { clip: true, extend: 'min' })).toThrow(/not both/);
  expect(() => boundaryNorm([0, 1, 2], 3, { extend: 'both' })).toThrow(/4 bands/);
  expect(() => boundaryNorm([1, 0], 3)).toThrow(/rising/);
});
