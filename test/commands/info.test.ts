import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { describeFile } from '../../ts/commands/info/describe';
import { writeMrc } from '../../ts/formats/mrc/index';
import { CSV, CTFFIND, FREALIGN, MICROGRAPHS, MMCIF, PDB } from '../formats/samples';
import { runDocs } from '../support/docs';
import { ewald, scratchFolder } from '../support/environment';
import { cryosparcTable, pngOf, tiffOf, warpXml } from '../support/other-programs';
import { put } from '../support/tiny-search';

const MAP = writeMrc({ size: [3, 2, 1], pixelAngstrom: 1.5, values: Float32Array.of(1, 2, 3, 4, 5, NaN) });
const PICTURE = { size: [3, 2, 1], values: Float32Array.of(1, 2, 3, 4, 5, 9) };
const FIT = { image: 'a.mrc', defocus: [9000, 8000, 0] };
const PROFILE = Array.from({ length: 20 }, (_, row) => `${(row + 1) / 100} ${100 - row} 1\n`).join('');

test.for([
  ['PDB', PDB, { kind: 'model', atoms: 3, elements: { N: 1, C: 1, Zn: 1 }, chains: ['A', 'B'], assemblies: ['1'] }],
  ['gzipped mmCIF', gzipSync(MMCIF), { kind: 'model', atoms: 3 }],
  ['MRC', MAP, { kind: 'map', size: [3, 2, 1], pixelSize: 1.5, mean: 3, notFinite: 1 }],
  ['a profile', PROFILE, { kind: 'profile', points: 20, qRange: [0.01, 0.2] }],
  ['STAR', MICROGRAPHS, { kind: 'STAR', tables: [{ block: 'optics' }, { block: 'micrographs', rows: 2 }] }],
  ['CTFFIND', CTFFIND, { kind: 'CTFFIND', fits: [{ defocus: [9000.5, 8000.25, -45], kilovolts: 200 }] }],
  ['TIFF', tiffOf(PICTURE), { kind: 'map', size: [3, 2, 1], mean: 4 }],
  ['PNG', pngOf(PICTURE), { kind: 'map', size: [3, 2, 1], mean: 4 }],
  ["Warp's XML", warpXml(FIT), { kind: 'Warp', fits: [{ pixelSize: 2, kilovolts: 200 }] }],
  ["cryoSPARC's table", cryosparcTable([FIT]), { kind: 'cryoSPARC', fits: [FIT] }],
  ['parameters', 'aPerPix 1.5\n', { kind: 'parameters', parameters: { aPerPix: 1.5 } }],
  ['rotations', '1 1 0 0\n1 0 1 0\n1 0 0 1\n', { rotations: 1 }],
  ['Frealign', FREALIGN, { particles: 1 }],
  ['CSV', CSV, { particles: 1 }],
])('%s is known by its content', async ([, content, expected]) => {
  expect((await describeFile(Buffer.from(content), 'nameless', {})).json).toMatchObject(expected);
});

test('a damaged list of rotations is not taken for a profile', async () => {
  const rotations = '1 1 0 0\n1 0 1 0\n1 0 0 1\n'.repeat(4).replace('0 1 0', '0 NaN 0');
  await expect(describeFile(Buffer.from(rotations), 'nameless', {})).rejects.toThrow(/line 2: "NaN" is no number/);
});

test('the commands of docs/formats.md, and a file of no known kind', async () => {
  const folder = scratchFolder();
  put(folder, 'model.pdb', PDB);
  const { blocks } = await runDocs('docs/formats.md', { folder });
  expect(blocks[0].stdout).toMatch(/^atoms +3 .*"atoms": 4/ms);
  put(folder, 'notes.txt', 'Nothing here.\n');
  expect(await ewald(['info', 'notes.txt'], { cwd: folder })).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/^Error: notes.txt/),
  });
});
