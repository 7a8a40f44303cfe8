/** Small files in the formats of other programs, written here from the formats' descriptions. */
import { encode } from 'fast-png';

/** The 16-bit pixels of a grid, top row first, as a picture holds them. */
function pictureOf({ size: [width, height], values }, gain, level) {
  return Uint16Array.from(values, (_, at) => {
    const row = height - 1 - Math.floor(at / width);
    return Math.round(level + gain * values[row * width + (at % width)]);
  });
}

export function pngOf(grid, gain = 1, level = 0) {
  const [width, height] = grid.size;
  return encode({ width, height, depth: 16, channels: 1, data: pictureOf(grid, gain, level) });
}

/** One strip, not compressed. `tags` are added or replaced, by their numbers. */
export function tiffOf(grid, gain = 1, level = 0, tags = {}) {
  const [width, height] = grid.size;
  const data = pictureOf(grid, gain, level);
  const all = { 256: width, 257: height, 258: 16, 259: 1, 262: 1, 273: 8, 277: 1, 278: height, 279: data.byteLength };
  const entries = Object.entries({ ...all, ...tags });
  const directory = 8 + data.byteLength;
  const bytes = Buffer.alloc(directory + 6 + 12 * entries.length);
  bytes.write('II*\0');
  bytes.writeUInt32LE(directory, 4);
  bytes.set(new Uint8Array(data.buffer), 8);
  bytes.writeUInt16LE(entries.length, directory);
  entries.forEach(([tag, value], index) => {
    const at = directory + 2 + 12 * index;
    bytes.writeUInt16LE(Number(tag), at);
    bytes.writeUInt16LE(4, at + 2);
    bytes.writeUInt32LE(1, at + 4);
    bytes.writeUInt32LE(value, at + 8);
  });
  return bytes;
}

/** Each of these takes `{ image, defocus: [Å, Å, °], pixel, phaseShift }` for one micrograph, at 200 kV. */
export function warpXml({ defocus: [first, second, angle], pixel = 2, phaseShift = 0 }) {
  const values = {
    PixelSize: pixel,
    Cs: 1.4,
    Voltage: 200,
    Defocus: (first + second) / 2e4,
    DefocusDelta: (first - second) / 1e4,
    DefocusAngle: angle,
    Amplitude: 0.1,
    PhaseShift: phaseShift / 180,
  };
  const params = Object.entries(values).map(([name, value]) => `\t\t<Param Name="${name}" Value="${value}" />\n`);
  return `\uFEFF<?xml version="1.0" encoding="utf-8"?>
<Movie CTFResolutionEstimate="3.1">
\t<OptionsCTF>\n\t\t<Param Name="PixelSize" Value="0.5" />\n\t</OptionsCTF>
\t<CTF>\n${params.join('')}\t</CTF>
\t<GridCTF Width="1" Height="1" Depth="1">\n\t\t<Node X="0" Y="0" Z="0" Value="9.9" />\n\t</GridCTF>
</Movie>
`;
}

export function relionStar(rows) {
  const lines = rows.map(({ image, defocus, phaseShift = 0 }) => `${image} 1 ${defocus.join(' ')} ${phaseShift}\n`);
  const loop = (labels) => `loop_\n${labels.replace(/(\w+) ?/g, '_rln$1\n')}`;
  return `# version 30001
data_optics
${loop('OpticsGroupName OpticsGroup MicrographPixelSize Voltage SphericalAberration AmplitudeContrast')}opticsGroup1 1 ${rows[0].pixel ?? 2} 200 1.4 0.1

data_micrographs
${loop('MicrographName OpticsGroup DefocusU DefocusV DefocusAngle PhaseShift')}${lines.join('')}`;
}

export function cryosparcTable(rows) {
  const PATH_BYTES = 64;
  const radians = (degrees) => (degrees * Math.PI) / 180;
  const numbersOf = ({ defocus: [first, second, angle], pixel = 2, phaseShift = 0 }) => ({
    'micrograph_blob/psize_A': pixel,
    'ctf/accel_kv': 200,
    'ctf/cs_mm': 1.4,
    'ctf/amp_contrast': 0.1,
    'ctf/df1_A': first,
    'ctf/df2_A': second,
    'ctf/df_angle_rad': radians(angle),
    'ctf/phase_shift_rad': radians(phaseShift),
  });
  const fields = Object.keys(numbersOf(rows[0])).map((name) => `('${name}', '<f4')`);
  const header = `{'descr': [('micrograph_blob/path', '|S${PATH_BYTES}'), ${fields.join(', ')}], 'fortran_order': False, 'shape': (${rows.length},), }\n`;
  return Buffer.concat([
    Buffer.from('\x93NUMPY\x01\0', 'latin1'),
    Buffer.from(Uint16Array.of(header.length).buffer),
    Buffer.from(header),
    ...rows.flatMap((row) => [
      Buffer.from(row.image.padEnd(PATH_BYTES, '\0')),
      Buffer.from(Float32Array.from(Object.values(numbersOf(row))).buffer),
    ]),
  ]);
}
