import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { readMicrograph, readMrc, readVolume, streamMrc, writeMrc } from '../../ts/formats/mrc/index';
import { python, scratchFolder } from '../support/environment';

const ramp = (size) => ({
  size,
  pixelAngstrom: 1.25,
  values: new Float32Array(size[0] * size[1] * size[2]).map((_, index) => index - 7),
});

/** A file whose header words, numbered from 1 as in MRC2014, are changed. */
function changed(size, { integers = {}, reals = {} }) {
  const bytes = writeMrc(ramp(size));
  const view = new DataView(bytes.buffer);
  for (const [word, value] of Object.entries(integers)) view.setInt32(4 * (word - 1), value, true);
  for (const [word, value] of Object.entries(reals)) view.setFloat32(4 * (word - 1), value, true);
  return bytes;
}

const WRITE_EVERY_KIND = `
import itertools, json, sys, mrcfile, numpy as np
files = []
for kind, order, axes, stamped in itertools.product(['i1', 'i2', 'f4', 'u2', 'f2'], '<>', itertools.permutations((1, 2, 3)), (True, False)):
    first = 40000 if kind == 'u2' else -7
    volume = np.arange(first, first + 60).reshape(3, 4, 5)
    path = f'{sys.argv[1]}/{len(files)}.mrc'
    with mrcfile.new(path) as mrc:
        mrc.set_data(np.ascontiguousarray(volume.transpose([3 - axis for axis in axes[::-1]]), order + kind))
        mrc.set_extended_header(np.ones(13, 'u1'))
        h = mrc.header
        h.mapc, h.mapr, h.maps = axes
        h.mx, h.my, h.mz = 5, 4, 3
        h.cella = (10, 8, 6)
        h.nxstart, h.nystart, h.nzstart = axes
        if not stamped: h.machst = 0
    files.append([path, first])
print(json.dumps(files))`;

test('every mode, byte order and axis order, with an extended header and with a stamp of zeros', (context) => {
  const files = python(context, ['mrcfile'], WRITE_EVERY_KIND, scratchFolder());
  expect(files).toHaveLength(120);
  for (const [path, first] of files) {
    const values = new Float32Array(60).map((_, index) => first + index);
    expect(readVolume(readFileSync(path))).toMatchObject({
      size: [5, 4, 3],
      pixelAngstrom: 2,
      originAngstrom: [2, 4, 6],
      values,
    });
  }
});

const VALIDATE = `
import io, json, sys, mrcfile
def describe(path):
    with mrcfile.open(path) as mrc:
        return [mrcfile.validate(path, io.StringIO()), mrc.data.shape, bool(mrc.is_volume()), float(mrc.voxel_size.x), float(mrc.data.flat[9])]
print(json.dumps([describe(path) for path in sys.argv[1:]]))`;

test('mrcfile validates an image, a volume, and a stack written section by section', async (context) => {
  const stack = ramp([5, 4, 3]);
  const sections = () => [0, 20, 40].map((start) => stack.values.subarray(start, start + 20));
  const streamed = async (options) => {
    const pieces = [];
    for await (const piece of streamMrc(stack, sections, options)) pieces.push(piece);
    return Buffer.concat(pieces);
  };
  const files = [
    writeMrc(ramp([5, 4, 1]), { label: '1 Å' }),
    writeMrc(stack),
    await streamed({ stack: true }),
    await streamed({ stack: true, statistics: false }),
  ];
  const paths = files.map((_, index) => join(scratchFolder(), `${index}.mrc`));
  paths.forEach((path, index) => writeFileSync(path, files[index]));
  expect(python(context, ['mrcfile'], VALIDATE, ...paths)).toEqual([
    [true, [4, 5], false, 1.25, 2],
    [true, [3, 4, 5], true, 1.25, 2],
    [true, [3, 4, 5], false, 1.25, 2],
    [true, [3, 4, 5], false, 1.25, 2],
  ]);
});

test.for([
  ['zero', { 11: 0, 12: 0 }, 0],
  ['negative', { 11: -5, 12: -4 }, 0],
  ['not a number', { 11: NaN }, 0],
  ['unequal by rounding', { 11: 5, 12: 4.001 }, 1],
  ['unequal', { 11: 5, 12: 8 }, 0],
])('a header pixel that is %s', ([, reals, pixelAngstrom]) => {
  expect(readMicrograph(changed([5, 4, 1], { reals })).pixelAngstrom).toBe(pixelAngstrom);
});

test('bytes are signed, unless IMOD or the stated range says otherwise', () => {
  // The first float, −7, ends in the byte 0xc0.
  const fourth = (header) =>
    readMrc(changed([5, 4, 1], { ...header, integers: { 4: 0, ...header.integers } })).values[3];
  expect(
    [
      {},
      { integers: { 39: 1146047817, 40: 0 } },
      { integers: { 39: 1146047817, 40: 1 } },
      { reals: { 20: 0, 21: 255 } },
    ].map(fourth),
  ).toEqual([-64, 192, -64, 192]);
});

test.for([
  ['a movie', readMicrograph, changed([5, 4, 3], {}), /3 sections.*movie/],
  ['an image', readVolume, changed([5, 4, 1], {}), /is an image/],
  ['NaN', readMicrograph, changed([5, 4, 1], { reals: { 264: NaN } }), /NaN.*x 2, y 1/],
  ['a truncated file', readMrc, changed([5, 4, 1], {}).subarray(0, 1100), /truncated/],
  ['too many voxels', readMrc, changed([5, 4, 1], { integers: { 1: 1025, 2: 1024, 3: 1024 } }), /over the limit/],
  ['a transform', readMrc, changed([5, 4, 1], { integers: { 4: 4 } }), /Fourier transform/],
  ['a skewed cell', readVolume, changed([5, 4, 3], { reals: { 16: 120 } }), /skewed/],
  ['long voxels', readVolume, changed([5, 4, 3], { reals: { 13: 9 } }), /not cubes/],
  [
    'a stack of volumes',
    readVolume,
    changed([5, 4, 6], { integers: { 10: 3, 23: 401 }, reals: { 13: 3.75 } }),
    /2 volumes/,
  ],
  ['TIFF', readMrc, Buffer.from('II*\0'.padEnd(2000, 'x')), /TIFF/],
])('%s is refused by name', ([, read, bytes, message]) => {
  expect(() => read(bytes, 'file.mrc')).toThrow(message);
});
