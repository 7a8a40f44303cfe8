import fc from 'fast-check';
import { gzipSync } from 'fflate';
import { describe, expect, test } from 'vitest';
import { scanColumns } from '../../ts/compute/wasm/rows';
import { readUvFile } from '../../ts/formats/uv';
import { analyse, readUv, simulateRun } from '../../ts/sec/index';
import { largestGap, loadTexts, species, textsOf } from '../support/sec';
import { fuzz, isFiniteThroughout } from '../support/fuzz';

const run = simulateRun({ species: [species(20, 1, 12, 2.5)], frames: 24, points: 30 });
const texts = textsOf(run);
const ALL = [...run.xray.frames];
const without = (frame) => ALL.filter((other) => other !== frame);
const renamed = (nameOf) => Object.fromEntries(ALL.map((frame) => [nameOf(frame), texts[`frame_${frame}.dat`]]));
const rewritten = (change) => Object.fromEntries(Object.entries(texts).map(([name, text]) => [name, change(text)]));

/** Every frame that was kept holds its own data. */
function expectFrames({ xray }, frames) {
  expect([...xray.frames]).toEqual(frames);
  frames.forEach((frame, row) => expect(largestGap(xray.values[row], run.xray.values[frame])).toBeLessThan(1e-8));
}

describe('a folder of frames', () => {
  test.each([
    ['numbers without padding', (frame) => `run_${frame}.dat`],
    ['other digits after the counter', (frame) => `s3_${frame}_sub2.DAT`],
    ['a time stamp that wraps', (frame) => `é ${frame}_${(50 + frame * 3) % 60}s.dat`],
  ])('is in the order of its numbers: %s', async (_, nameOf) => {
    const loaded = await loadTexts(renamed(nameOf));
    expectFrames(loaded, ALL);
    expect(loaded.warnings).toEqual([]);
  });

  test.each([
    ['CRLF and tabs', (text) => text.replaceAll('\n', '\r\n').replaceAll(' ', '\t')],
    ['a byte-order mark', (text) => `\ufeff${text.replace(/^#.*\n/, '')}`],
    ['UTF-16', (text) => Buffer.from(`\ufeff${text}`, 'utf16le')],
    ['semicolons and decimal commas', (text) => text.replaceAll(' ', ';').replaceAll('.', ',')],
    ['Fortran exponents', (text) => text.replace(/e(?=[+-])/g, 'D')],
    ['a title and a footer', (text) => `Sample 3\n30\n${text}\ncreator: beamline\n`],
    ['gzip', (text) => gzipSync(Buffer.from(text))],
  ])('reads the same with %s', async (_, change) => expectFrames(await loadTexts(rewritten(change)), ALL));

  test('names stray files, and leaves them out', async () => {
    const strays = {
      'buffer_001.dat': texts['frame_0.dat'],
      'average.dat': 'x',
      '._frame_3.dat': '\0\0',
      'notes.txt': '',
    };
    const loaded = await loadTexts({ ...texts, ...strays });
    expectFrames(loaded, ALL);
    expect(loaded.warnings).toEqual([expect.stringContaining('average.dat, buffer_001.dat.')]);
  });

  test.each([
    ['missing', undefined, /missing between 10 and 12/],
    [
      'cut at a line',
      texts['frame_11.dat'].split('\n').slice(0, 20).join('\n'),
      /frame_11.dat is cut short, at 19 of 30/,
    ],
    ['cut within a line', texts['frame_11.dat'].slice(0, 900), /Frame 11 is left out/],
    ['empty', '', /frame_11.dat: .*Frame 11 is left out/],
    ['masked', texts['frame_11.dat'].replace(/^(\S+e-\d+) .*$/gm, '$1 0 0'), /Frame 11 is left out/],
  ])('keeps the other frames in place where one is %s', async (_, text, warning) => {
    const files = Object.entries({ ...texts, 'frame_11.dat': text }).filter(([, content]) => content !== undefined);
    const loaded = await loadTexts(Object.fromEntries(files));
    expectFrames(loaded, without(11));
    expect(loaded.warnings.join()).toMatch(warning);
  });

  test.each(['frame_#.txt', 'UVRA_#.TXT'])('reads frames named like %s, beside a UV file', async (pattern) => {
    const spectra = [260, 280].map((nm) => [nm, 1, 2, 3, 5, 4, 3, 2, 1].join(' ')).join('\n');
    const loaded = await loadTexts({ ...renamed((frame) => pattern.replace('#', frame)), 'spectra.txt': spectra });
    expect(largestGap(loaded.xray.values[7], run.xray.values[7])).toBeLessThan(1e-8);
    expect([loaded.xray.frames, loaded.uv.frames.length]).toEqual([run.xray.frames, 8]);
  });

  test('refuses another q grid, or interpolates it when asked', async () => {
    const line = [...run.xray.q].map((q) => `${q - 0.002} ${1 + q - 0.002} 0.1\n`).join('');
    const files = { ...texts, 'frame_0.dat': line };
    await expect(loadTexts(files)).rejects.toThrow(/frame_0.dat: its q grid .* regridded/);
    const { xray, warnings } = await loadTexts(files, { regrid: true });
    expect(
      largestGap(
        xray.values[0],
        xray.q.map((q) => 1 + q),
      ),
    ).toBeLessThan(1e-9);
    expect([xray.q.length, warnings[0]]).toEqual([29, expect.stringContaining('frame_0.dat')]);
  });

  test.each([
    ['missing', ''],
    ['zero', ' 0'],
    ['negative', ' -$1'],
  ])('estimates errors that are %s', async (_, error) => {
    const { xray, warnings } = await loadTexts(rewritten((text) => text.replace(/ (\S+\d)$/gm, error)));
    const ratios = xray.sigma[0].map((sigma, point) => sigma / run.xray.sigma[0][point]).subarray(15);
    expect(Math.abs(ratios.reduce((a, b) => a + b) / ratios.length - 1)).toBeLessThan(0.3);
    expect(warnings.join()).toMatch(/no usable errors/);
  });

  test('warns once of negative errors in frames after the first', async () => {
    const spoilt = (frame) => texts[`frame_${frame}.dat`].replace(/ (\S+\d)$/m, ' -$1');
    const { warnings } = await loadTexts({ ...texts, 'frame_5.dat': spoilt(5), 'frame_9.dat': spoilt(9) });
    expect(warnings).toEqual([expect.stringMatching(/^frame_5.dat, like 1 more .*1 of 30 errors are negative/)]);
  });

  test.each([
    ['no frames', { 'notes.txt': '' }, /No frames were found/],
    ['two runs', { ...renamed((frame) => `a1_${frame}.dat`), ...renamed((frame) => `a2_${frame}.dat`) }, /two runs/],
    ['one number twice', { ...texts, 'frame_07.dat': texts['frame_7.dat'] }, /both frame 7/],
    ['two UV files', { ...texts, 'a_UV.txt': '', 'spectra.txt': '' }, /2 UV files/],
    ['mostly damaged frames', rewritten(() => 'nothing'), /Over a tenth/],
  ])('refuses %s', (_, files, message) => expect(loadTexts(files)).rejects.toThrow(message));

  test('refuses a run past the limits before reading it all', async () => {
    const many = (count, text) =>
      Object.fromEntries(Array.from({ length: count }, (_, frame) => [`f${frame}.dat`, text]));
    await expect(loadTexts(many(20_001, ''))).rejects.toThrow(/limit of 20000/);
    const long = Array.from({ length: 2000 }, (_, point) => `${(point + 1) / 1e4} 1 1\n`).join('');
    await expect(loadTexts(many(16_000, long))).rejects.toThrow(/limit of 30000000 values/);
  });
});

describe('a UV file', () => {
  const table = [260.5, 280.5, 300.5].map((nm, row) => [
    nm,
    ...Array.from({ length: 9 }, (_, frame) => (frame - 2) / 8 + row),
  ]);
  const plain = `Spectrometers:\tQEP01\n>>>> Data Start <<<<\n${table.map((row) => row.join('\t')).join('\n')}\n`;
  const sampleInCp932 = Buffer.from('8e8e97bf3a2083658358836720835c0a', 'hex');

  test.each([
    ['as it is', plain],
    ['CP932', Buffer.concat([sampleInCp932, Buffer.from(plain.replaceAll('\n', '\r\n'))])],
    ['Windows-1252', Buffer.from(`Protéine à 4 °C\n${plain}`, 'latin1')],
    ['a byte-order mark', Buffer.from(`\ufeff${plain}`)],
    ['UTF-16', Buffer.from(`\ufeff${plain}`, 'utf16le')],
    ['UTF-16, big-endian', Buffer.from(`\ufeff${plain}`, 'utf16le').swap16()],
    ['CR', plain.replaceAll('\n', '\r')],
    ['blank lines and trailing tabs', plain.replaceAll('\n', '\t\n\n')],
    ['commas', plain.replaceAll('\t', ',')],
    ['semicolons and decimal commas', plain.replaceAll('\t', ';').replaceAll('.', ',')],
    ['Fortran exponents', plain.replace(/\d\.\d+/g, '$&D+00')],
    ['capitals, a date and a footer', `2020/03/15 10:20\n${plain.toUpperCase()}>>>> Data End <<<<\n`],
    ['a row of times', plain.replace('<\n', `<\nnm\t${[0, 1, 2, 3, 4, 5, 6, 7, 8].join('\t')}\n`)],
    ['a row of times under an empty cell', plain.replace('<\n', `<\n\t${[0, 1, 2, 3, 4, 5, 6, 7, 8].join('\t')}\n`)],
    [
      'falling wavelengths',
      `Spectrometers: QEP01\n${table
        .toReversed()
        .map((row) => row.join(' '))
        .join('\n')}`,
    ],
    ['gzip', gzipSync(Buffer.from(plain))],
  ])('reads the same with %s', (_, input) => {
    const { wavelengthsNm, spectra, spectrometer } = readUvFile(input);
    expect([...wavelengthsNm].map((nm, row) => [nm, ...spectra.map((spectrum) => spectrum[row])])).toEqual(table);
    expect(spectrometer).toBe('QEP01');
  });

  test.each([
    ['a cut row', plain.slice(0, -12), /line 5/],
    ['frames in rows', plain.replace('260.5', '0'), /line 3: 0 is not a wavelength/],
    ['a repeated wavelength', plain.replace('280.5', '260.5'), /line 4: .*out of order/],
    ['a chromatogram', '0 0.1\n1 0.2\n', /holds no spectra/],
  ])('refuses %s', (_, text, message) => expect(() => readUvFile(text, 'UV.txt')).toThrow(message));

  test('gives a result or our own error, however it is damaged', () =>
    fuzz(damaged(plain), readUv, isFiniteThroughout));
});

function damaged(text) {
  const piece = fc.oneof(
    fc.string({ unit: 'binary', maxLength: 4 }),
    fc.constantFrom('\n', ' ', '-', 'e99', 'e-400', 'nan', ',', '0', ''),
  );
  return fc
    .array(fc.tuple(fc.nat(text.length), fc.nat(12), piece), { minLength: 1, maxLength: 4 })
    .map((edits) =>
      Buffer.from(edits.reduce((edited, [at, cut, put]) => edited.slice(0, at) + put + edited.slice(at + cut), text)),
    );
}

test('the scanner reads numbers as the language does', () => {
  const number = fc.tuple(fc.double({ min: -1e9, max: 1e9, noNaN: true }), fc.nat(18), fc.boolean());
  const written = number.map(([value, digits, fixed]) =>
    fixed ? value.toFixed(digits % 9) : (Math.abs(value) < 1e-60 ? 0 : value).toExponential(digits),
  );
  fc.assert(
    fc.property(fc.array(written, { minLength: 3, maxLength: 3 }), (row) => {
      const columns = scanColumns(Buffer.from(`# 1 2 3\n1 2\n1 2 3 4\n1 2 3x\n ${row.join(' \t')}\r`), 3, 1);
      row.forEach((text, column) =>
        expect(Math.abs(columns[column][0] - Number(text))).toBeLessThanOrEqual(1e-14 * Math.abs(Number(text))),
      );
    }),
    { numRuns: 2000 },
  );
});

test('a damaged frame gives components or our own error', async () => {
  await fuzz(
    damaged(texts['frame_11.dat']),
    async (bytes) => analyse(await loadTexts({ ...texts, 'frame_11.dat': bytes })),
    ({ decomposition }) => decomposition.components.length > 0,
    300,
  );
});
