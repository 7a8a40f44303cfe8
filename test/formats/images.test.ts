// Micrographs as TIFF and PNG, and bytes whose sign the header misstates.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { readImage } from '../../ts/formats/image/index';
import { readMrc, writeMrc } from '../../ts/formats/mrc/index';
import { Random } from '../../ts/math/random';
import { need, python, run, scratchFolder, sharedData } from '../support/environment';
import { damagedBytes, fuzz } from '../support/fuzz';
import { pngOf, tiffOf } from '../support/other-programs';

const GRID = { size: [7, 5, 1], pixelAngstrom: 0, values: new Float32Array(35).map((_, at) => (at * 37) % 251) };

/** Each file is of the same picture, whose first row is the grid's last. */
const PILLOW = `
import json, sys, numpy as np
from PIL import Image
grey = (np.arange(35) * 37 % 251).reshape(5, 7)[::-1].astype('u1')
byte, word, real = (Image.fromarray(grey.astype(kind)) for kind in ('u1', 'u2', 'f4'))
def save(name, picture, **options):
    picture.save(sys.argv[1] + '/' + name, **options)
    return name
read = [save(name + '.png', picture) for name, picture in
        dict(byte=byte, word=word, palette=byte.convert('P'), rgb=byte.convert('RGB'), opaque=byte.convert('LA')).items()]
read += [save(f'{name}-{packing}.tif', picture, compression=packing)
         for name, picture in dict(byte=byte, word=word, real=real, rgb=byte.convert('RGB')).items()
         for packing in ('raw', 'tiff_lzw', 'tiff_adobe_deflate')]
read += [save('big-endian.tif', Image.frombytes('I;16B', (7, 5), grey.astype('>u2').tobytes())),
         save('predictor.tif', word, compression='tiff_lzw', tiffinfo={317: 2}),
         save('strips.tif', word, compression='tiff_lzw', tiffinfo={278: 2}),
         save('printed.tif', byte, dpi=(300, 300))]
save('scaled.tif', byte, resolution_unit=3, resolution=1e8 / 1.25)
save('imagej.tif', byte, resolution_unit=1, resolution=8, description='ImageJ=1.53\\nunit=nm\\n')
save('movie.tif', byte, save_all=True, append_images=[byte, byte])
save('packbits.tif', byte, compression='packbits')
save('marked.png', Image.merge('RGB', [byte, byte, byte.point(lambda value: value // 2)]))
save('photo.jpg', byte)
print(json.dumps(read))`;

test("Pillow's files give the same grid, or a message that names the cause", async (context) => {
  const folder = scratchFolder();
  const read = (name) => readImage(readFileSync(join(folder, name)), name);
  for (const name of python(context, ['PIL', 'numpy'], PILLOW, folder)) {
    expect(await read(name), name).toMatchObject(GRID);
  }
  for (const name of ['scaled.tif', 'imagej.tif']) expect((await read(name)).pixelAngstrom).toBe(1.25);
  await expect(read('movie.tif')).rejects.toThrow(/several frames, so it is a movie/);
  await expect(read('packbits.tif')).rejects.toThrow(/compression number 32773/);
  await expect(read('marked.png')).rejects.toThrow(/colour image/);
  await expect(read('photo.jpg')).rejects.toThrow(/a JPEG picture/);
});

test('a TIFF lies as RELION lays it', async (context) => {
  need(context, (await run('relion_image_handler', ['--version'])).status === 0, 'RELION');
  const cwd = scratchFolder();
  writeFileSync(join(cwd, 'a.tif'), tiffOf(GRID));
  const { status, stderr } = await run('relion_image_handler', ['--i', '1@a.tif', '--o', 'a.mrc'], { cwd });
  expect(status, stderr).toBe(0);
  expect((await readImage(tiffOf(GRID))).values).toEqual(readMrc(readFileSync(join(cwd, 'a.mrc'))).values);
});

test('a public PNG has the pixels that Pillow reads', async (context) => {
  const path = sharedData(context, 'cryoem/apoferritin/May08_05.53.51.bin_avg.png');
  const script = 'import sys, numpy; from PIL import Image; print(numpy.array(Image.open(sys.argv[1]))[-1].tolist())';
  const bottomRow = python(context, ['PIL', 'numpy'], script, path);
  expect([...(await readImage(readFileSync(path))).values.subarray(0, 1240)]).toEqual(bottomRow);
});

test('signed pixels keep their sign', async () => {
  const { values } = await readImage(tiffOf(GRID, 1, -100, { 339: 2 }));
  expect(values).toEqual(GRID.values.map((value) => value - 100));
});

function pngOfSize(width, height) {
  const bytes = Buffer.from(pngOf(GRID));
  bytes.writeUInt32BE(width, 16);
  bytes.writeUInt32BE(height, 20);
  return bytes;
}

test.for([
  ['a huge TIFF', tiffOf(GRID, 1, 0, { 256: 20_000, 257: 20_000 }), /over the limit/],
  ['a huge PNG', pngOfSize(20_000, 20_000), /over the limit/],
  ['a TIFF that claims more than it holds', tiffOf(GRID, 1, 0, { 256: 9000, 257: 9000 }), /cannot fit/],
  ['a PNG that claims more than it holds', pngOfSize(9000, 9000), /cannot fit/],
  ['a TIFF with half its rows', tiffOf(GRID, 1, 0, { 279: 28 }), /cut short or damaged/],
  ['a cut PNG', pngOf(GRID).subarray(0, 70), /cut short or damaged/],
  ['a turned TIFF', tiffOf(GRID, 1, 0, { 274: 4 }), /turns or mirrors/],
  ['EER by its compression', tiffOf(GRID, 1, 0, { 259: 65001 }), /an EER movie/],
  ['EER by its signature', Buffer.from('II+\0\x08\0\0\0\x10\0\0\0\0\0\0\0'), /an EER movie/],
])('%s is refused', ([, bytes, message]) => expect(readImage(bytes, 'image')).rejects.toThrow(message));

test('any grid comes back from a TIFF and a PNG, gzipped or not', () => {
  const grids = fc
    .tuple(fc.integer({ min: 1, max: 9 }), fc.integer({ min: 1, max: 9 }))
    .chain(([width, height]) =>
      fc
        .uint16Array({ minLength: width * height, maxLength: width * height })
        .map((words) => ({ size: [width, height, 1], values: Float32Array.from(words) })),
    );
  return fc.assert(
    fc.asyncProperty(grids, fc.constantFrom(tiffOf, pngOf), fc.boolean(), async (grid, write, isPacked) => {
      expect(await readImage(isPacked ? gzipSync(write(grid)) : write(grid))).toMatchObject(grid);
    }),
  );
});

test('a damaged TIFF gives a whole grid of finite values, or our own error', () =>
  fuzz(
    damagedBytes(tiffOf(GRID)),
    readImage,
    ({ size, values }) => values.length === size[0] * size[1] && values.every(Number.isFinite),
  ));

test('a damaged PNG gives the original, or our own error', () =>
  fuzz(damagedBytes(pngOf(GRID)), readImage, ({ values }) => String(values) === String(GRID.values)));

test.for([
  [128, 20, true],
  [110, 12, true],
  [170, 30, true],
  [60, 15, false],
  [0, 20, false],
  [-30, 30, false],
])('bytes about %d ± %d keep their values under a header that says nothing', async ([level, sd, isNoted]) => {
  const random = new Random(1);
  const [low, high] = level > 0 ? [0, 255] : [-128, 127];
  const values = new Float32Array(4096).map(
    () => Math.min(high, Math.max(low, Math.round(level + sd * random.normal()))) + 0,
  );
  const header = Buffer.from(writeMrc({ size: [64, 64, 1], pixelAngstrom: 1, values }).subarray(0, 1024));
  header.writeInt32LE(0, 12);
  header.fill(0, 76, 88);
  const image = await readImage(Buffer.concat([header, Uint8Array.from(values)]));
  expect(image.values).toEqual(values);
  expect(/unsigned/.test(image.note ?? '')).toBe(isNoted);
});
