// The CTF files of other programs, and the registry that tells formats apart.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { readCtfTable, recordFinder } from '../../ts/formats/ctf/index';
import { writeMrc } from '../../ts/formats/mrc/index';
import { recognise } from '../../ts/formats/registry';
import { emptyGrid } from '../../ts/math/grid';
import { python, scratchFolder, sharedData } from '../support/environment';
import { damagedBytes, fuzz, isFiniteThroughout } from '../support/fuzz';
import { cryosparcTable, pngOf, relionStar, tiffOf, warpXml } from '../support/other-programs';
import { CISTEM, CSV, CTFFIND, FREALIGN, MMCIF, MTF_STAR, PDB, RELION } from './samples';

const ROW = { image: 'sums/a.mrc', defocus: [9000, 8000, -45], pixel: 1.06, phaseShift: 90 };
const WRITERS = { Warp: warpXml, RELION: (row) => relionStar([row]), cryoSPARC: (row) => cryosparcTable([row]) };
const read = (content) => readCtfTable(Buffer.from(content), 'file');
const near = (value) => expect.closeTo(value, 2);

test.for(Object.keys(WRITERS))('any CTF comes back from a file of %s', (program) => {
  const length = fc.integer({ min: 1000, max: 50_000 });
  const rows = fc.record({
    defocus: fc.tuple(length, length, fc.integer({ min: -180, max: 180 })),
    phaseShift: fc.nat(180),
  });
  return fc.assert(
    fc.asyncProperty(rows, async ({ defocus, phaseShift }) => {
      const [firstAngstrom, secondAngstrom, angleRad] = [defocus[0], defocus[1], (defocus[2] * Math.PI) / 180].map(
        near,
      );
      const record = {
        defocus: { firstAngstrom, secondAngstrom, angleRad },
        phaseShiftRad: near((phaseShift * Math.PI) / 180),
        pixelAngstrom: 1.06,
        voltageVolts: 2e5,
        sphericalAberrationAngstrom: near(1.4e7),
        amplitudeContrast: 0.1,
      };
      const table = await read(WRITERS[program]({ ...ROW, defocus, phaseShift }));
      expect(table).toMatchObject({ program, rowsAre: 'micrographs', records: [record] });
    }),
    { numRuns: 30 },
  );
});

test.for(Object.keys(WRITERS))('a damaged file of %s gives finite numbers, or our own error', (program) =>
  fuzz(damagedBytes(Buffer.from(WRITERS[program](ROW))), read, isFiniteThroughout, 1000),
);

test('a public .cs has the CTFs of its twin in STAR', async (context) => {
  const [ours, twin] = await Promise.all(
    ['formats/ctf_star/empiar_10076_7.cs', 'particles/empiar_10076_7.star'].map((name) =>
      read(readFileSync(sharedData(context, `cryoem/${name}`))),
    ),
  );
  expect(ours.rowsAre).toBe('particles');
  expect(ours.records).toMatchObject(
    twin.records.map(({ image, section, defocus, pixelAngstrom }) => ({
      image,
      section,
      defocus: { ...defocus, angleRad: expect.closeTo(defocus.angleRad, 5) },
      pixelAngstrom: near(pixelAngstrom),
    })),
  );
});

test("NumPy's own tables are read, with arrays, Unicode and either byte order", async (context) => {
  const path = join(scratchFolder(), 'table.cs');
  const script = `
import sys, numpy as np
kinds = [('uid', '<u8'), ('micrograph_blob/path', '<U12'), ('micrograph_blob/shape', '<u4', (2,)), ('ok', '?'),
         ('ctf/df1_A', '>f4'), ('ctf/df2_A', '<f8'), ('ctf/df_angle_rad', '<f4')]
rows = [(7, '>J1/é.mrc', (4, 4), True, 9000.5, 8000.25, 0.5), (8, 'b.mrc', (4, 4), False, 7000, 6000, -1)]
np.save(open(sys.argv[1], 'wb'), np.array(rows, dtype=kinds))
print(0)`;
  python(context, ['numpy'], script, path);
  expect((await read(readFileSync(path))).records).toMatchObject([
    { image: 'J1/é.mrc', defocus: { firstAngstrom: 9000.5, secondAngstrom: 8000.25, angleRad: 0.5 } },
    { image: 'b.mrc', defocus: { firstAngstrom: 7000, secondAngstrom: 6000, angleRad: -1 } },
  ]);
});

test("Frealign's list gives a CTF for each image of its stack", async () => {
  const { rowsAre, records } = await read(FREALIGN);
  expect([rowsAre, records[0].section, records[0].defocus.firstAngstrom]).toEqual(['particles', 2, 9000.5]);
});

const edited = (bytes, from, to) => Buffer.from(bytes.toString('latin1').replace(from, to), 'latin1');
const TABLE = cryosparcTable([ROW]);

test.for([
  ['a cut .cs', TABLE.subarray(0, -3), /cut short/],
  ['a .cs of too many rows', edited(TABLE, "False, 'shape': (1,)", "0,'shape':(9999999,)"), /limit/],
  ['a .cs with a huge header', Buffer.from('\x93NUMPY\x02\0\0\0\0\x7f', 'latin1'), /limit/],
  ['a pickled .cs', edited(TABLE, "'|S64'", "'|O'  "), /pickled/],
  ['a .cs with no defocus', edited(TABLE, 'ctf/df1_A', 'abc/df1_A'), /no defocus.*Export/],
  ['cut XML', warpXml(ROW).slice(0, -40), /cut short/],
  ['huge XML', warpXml(ROW) + '<!-- -->\n'.repeat(2 ** 21), /limit/],
  ['a tilt series', warpXml(ROW).replaceAll('Movie', 'TiltSeries'), /tilt series/],
  ['a movie that Warp has not fitted', '<Movie><CTF><Param Name="Defocus" Value="1" /></CTF></Movie>', /no fitted CTF/],
  ['a list of picks', CSV, /lists picks/],
  ['a model', PDB, /an atomic model, where a CTF file/],
])('%s is refused', ([, content, message]) => expect(read(content)).rejects.toThrow(message));

test('a micrograph is found under the names that programs give it, and never in doubt', () => {
  const names = ['J2/012345678901234567890_a_patch.mrc', 'grid1/b.mrc', 'grid2/b.mrc', 'c_noDW.mrc', 'cc.mrc'];
  const find = recordFinder(
    names.map((image) => ({ image })),
    'table',
  );
  const found = ['/x/a_patch.tif', '/x/grid2/b.mrc', '/x/C_DW.MRC', '/x/d.mrc'].map((path) => find(path)[0]?.image);
  expect(found).toEqual([names[0], names[2], names[3], undefined]);
  expect(() => find('/x/b.mrc')).toThrow(/both grid1.*grid2/);
});

const mrcOf = (size, stack) => writeMrc(emptyGrid(size, 1), { stack });

test.for([
  ['MRC', 'image', mrcOf([8, 6, 1])],
  ['MRC', 'volume', mrcOf([8, 8, 6])],
  ['MRC', 'stack', mrcOf([8, 8, 20], true)],
  ['MRC', 'stack', mrcOf([64, 64, 3])],
  ['MRC', 'movie', mrcOf([64, 48, 3])],
  ['TIFF', 'image', tiffOf(emptyGrid([2, 2, 1], 1))],
  ['PNG', 'image', pngOf(emptyGrid([2, 2, 1], 1))],
  ['PDB', 'atoms', PDB],
  ['mmCIF', 'atoms', MMCIF],
  ['CTFFIND', 'ctf', CTFFIND],
  ['Warp', 'ctf', warpXml(ROW)],
  ['cryoSPARC', 'ctf', TABLE],
  ['STAR', 'ctf', relionStar([ROW])],
  ['STAR', 'particles', RELION],
  ['STAR', 'particles', CISTEM],
  ['STAR', 'mtf', MTF_STAR],
  ['rotations', 'rotations', '1 1 0 0\n1 0 NaN 0\n1 0 0 1\n'],
])('%s that holds %s is known with no name, gzipped or not', ([name, holds, content]) => {
  for (const bytes of [Buffer.from(content), gzipSync(content)])
    expect(recognise(bytes)).toMatchObject({ name, holds });
});

test('the registry never throws', () => {
  const seeds = [mrcOf([8, 8, 2]), gzipSync(PDB), Buffer.from(RELION), TABLE];
  const inputs = fc.oneof(fc.uint8Array({ size: 'medium' }), ...seeds.map(damagedBytes));
  fc.assert(
    fc.property(inputs, (bytes) => void recognise(bytes)),
    { numRuns: 1000 },
  );
});
