// What reading costs: ten times the usual input against the usual, and how soon input past each limit is refused.
import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';

const MAX_GROWTH = 15;
/** Gzip whose trailer understates its size is the slowest: it must be unpacked as far as the limit. */
const MAX_REFUSAL_SECONDS = 15;
const HEAP_MEGABYTES = 2048;
const REPORT_USAGE = `data:text/javascript,process.on('exit', () => console.error(JSON.stringify(process.resourceUsage())))`;
const folder = mkdtempSync(join(tmpdir(), 'ewald-'));

/** Processor time, which other work on the machine changes less than it does the clock's. */
function info(content, ...flags) {
  const path = join(folder, 'input');
  writeFileSync(path, content);
  const node = [`--max-old-space-size=${HEAP_MEGABYTES}`, '--import', REPORT_USAGE];
  const { status, stderr } = spawnSync(process.execPath, [...node, 'dist/node.js', 'info', path, ...flags], {
    encoding: 'utf8',
  });
  const usage = JSON.parse(/^\{.*/m.exec(stderr)?.[0] ?? '{}');
  const seconds = (usage.userCPUTime + usage.systemCPUTime) / 1e6;
  return { status, stderr, seconds, text: `${seconds.toFixed(1)} s` };
}

function mrc(size, valueCount = size[0] * size[1] * size[2]) {
  const words = new Int32Array(256 + valueCount);
  words.set([...size, 2]);
  return words;
}

const loop = (prefix, items) => `loop_\n${items.map((item) => `_${prefix}${item}\n`).join('')}`;
const pdb = (atoms) => 'ATOM      1  CA  ALA A   1      11.104   6.134  -6.504  1.00 20.00           C\n'.repeat(atoms);
const mmcif = (atoms) =>
  `data_a\n${loop('atom_site.', ['type_symbol', 'label_asym_id', 'Cartn_x', 'Cartn_y', 'Cartn_z'])}${'C A 11.104 6.134 -6.504\n'.repeat(atoms)}`;
const star = (rows) => `data_\n${loop('rln', ['A', 'B', 'C'])}${'mic.mrc 9000.5 -45.0\n'.repeat(rows)}`;
const frealign = (rows) => `C PSI THETA PHI\n${'1 30 20 10 0 0 48450 1 9000 8000 45 100 0 0.5 0 0\n'.repeat(rows)}`;

function assembly(atoms, expression) {
  const entries = [1, 2, 3].flatMap((i) => [...[1, 2, 3].map((j) => `matrix[${i}][${j}]`), `vector[${i}]`]);
  const rule = loop('pdbx_struct_assembly_gen.', ['assembly_id', 'oper_expression', 'asym_id_list']);
  return `${mmcif(atoms)}${loop('pdbx_struct_oper_list.', ['id', ...entries])}1 1 0 0 0 0 1 0 0 0 0 1 0\n${rule}1 ${expression} A\n`;
}
const copies = (count) => `(${Array(count).fill(1)})`;
const gzipOfBlanks = (mebibytes) => Buffer.concat(Array(mebibytes / 4).fill(gzipSync(Buffer.alloc(2 ** 22, ' '))));

const USUAL = {
  'PDB, 100,000 atoms': (scale) => info(pdb(100_000 * scale)),
  'mmCIF, 200,000 atoms': (scale) => info(mmcif(200_000 * scale)),
  'assembly, 500,000 atoms': (scale) => info(assembly(10_000, copies(50 * scale)), '--assembly', '1'),
  'MRC, 4096² pixels': (scale) => info(mrc([4096, 4096, scale])),
  'gzipped MRC, 4096² pixels': (scale) => info(gzipSync(mrc([4096, 4096, scale]), { level: 1 })),
  'STAR, 100,000 rows': (scale) => info(star(100_000 * scale)),
  'Frealign, 20,000 rows': (scale) => info(frealign(20_000 * scale)),
};

const TOO_LARGE = {
  voxels: () => info(mrc([1025, 1024, 1024], 0)),
  'assembly copies': () => info(assembly(1, copies(200).repeat(4)), '--assembly', '1'),
  'assembly atoms': () => info(assembly(10_000, copies(2001)), '--assembly', '1'),
  'unpacked gzip': () => info(gzipOfBlanks(4096)),
  'text bytes': () => info(Buffer.alloc(501 * 2 ** 20, 'a ')),
  lines: () => info('\n'.repeat(20_000_001)),
  'line length': () => info('1 '.repeat(5_000_001)),
  rows: () => info(`x,y,phi,theta,psi\n${'1,1,1,1,1\n'.repeat(2_000_001)}`),
};

function report(isGood, line) {
  console.log(`${isGood ? 'ok  ' : 'FAIL'} ${line}`);
  if (!isGood) process.exitCode = 1;
}

try {
  for (const [name, read] of Object.entries(USUAL)) {
    const usual = read(1);
    const tenfold = read(10);
    const growth = tenfold.seconds / usual.seconds;
    const isGood = usual.status === 0 && tenfold.status === 0 && growth < MAX_GROWTH;
    report(isGood, `${name}: ${usual.text}; ten times as much: ${tenfold.text} (× ${growth.toFixed(1)})`);
  }
  for (const [name, read] of Object.entries(TOO_LARGE)) {
    const { status, stderr, seconds, text } = read();
    report(
      status === 2 && /limit/.test(stderr) && seconds < MAX_REFUSAL_SECONDS,
      `past the limit on ${name}: refused in ${text}`,
    );
  }
} finally {
  rmSync(folder, { recursive: true });
}
