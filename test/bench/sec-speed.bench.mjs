// From a folder to components, Rg curve included: beside Molass, and for ten times the frames.
// Usage: npm run bench -- sec-speed [COMMAND [ARGUMENT]...]. The command runs Molass on the folder that is added to it.
import { execFileSync, spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { sec } from '../../dist/library.js';
import { egh } from '../support/sec-cases.mjs';

const LEAST_SPEED_RATIO = 5;
const MAX_MEGABYTES = 500;
const MAX_GROWTH = 13;
const ROUNDS = 5;
const REPORT_MEMORY = `data:text/javascript,process.on('exit', () => console.error(process.resourceUsage().maxRSS))`;
const peer = process.argv.slice(2);
const scratch = mkdtempSync(join(tmpdir(), 'ewald-'));

/** From launch to exit. */
function timed([program, ...args]) {
  const start = performance.now();
  const { status, stderr } = spawnSync(program, args, { encoding: 'utf8' });
  if (status !== 0) throw new Error(`${program} failed:\n${stderr}`);
  return { seconds: (performance.now() - start) / 1000, megabytes: stderr.trim().split('\n').at(-1) / 1024 };
}

/** Each command's median run. They take turns, so that a machine's changing speed favours none. */
function medianRuns(...commands) {
  const rounds = Array.from({ length: ROUNDS }, () => commands.map(timed));
  return commands.map(
    (_, index) => rounds.map((runs) => runs[index]).sort((a, b) => a.seconds - b.seconds)[ROUNDS >> 1],
  );
}

const ewald = (...args) => [process.execPath, '--import', REPORT_MEMORY, 'dist/node.js', ...args];
const analysis = (folder) => ewald('sec', folder, '--out', join(scratch, 'out'), '--overwrite');
const describe = ({ seconds, megabytes }) => `${seconds.toFixed(2)} s, ${megabytes.toFixed(0)} MB`;

function check(passes, line) {
  console.log(`${line}${passes ? '' : '  FAILED'}`);
  if (!passes) process.exitCode = 1;
}

function simulatedFolder(frames) {
  const peak = (height, top) => egh(height, top * frames, frames / 30, frames / 150);
  const species = [
    { rgAngstrom: 40, curve: peak(0.4, 0.4) },
    { rgAngstrom: 28, curve: peak(1, 0.5) },
  ];
  const { q, values, sigma } = sec.simulateRun({ species, frames, points: 500, drift: 0.05 }).xray;
  const folder = join(scratch, `${frames}`);
  mkdirSync(folder);
  values.forEach((row, frame) => {
    const lines = Array.from(
      q,
      (at, point) => `${at.toFixed(6)} ${row[point].toFixed(6)} ${sigma[frame][point].toFixed(6)}\n`,
    );
    writeFileSync(join(folder, `${frame}.dat`), lines.join(''));
  });
  return folder;
}

try {
  for (const name of ['SAMPLE1', 'SAMPLE2', 'SAMPLE3']) {
    const archive = `../shared/data/saxs/sec/molass_${name}.tar.gz`;
    if (!existsSync(archive)) {
      console.log(`Skipped ${name}: it needs ${archive}.`);
      continue;
    }
    execFileSync('tar', ['xzf', archive, '-C', scratch]);
    const folder = join(scratch, name);
    const [ours, theirs] = medianRuns(analysis(folder), ...(peer.length > 0 ? [[...peer, folder]] : []));
    check(ours.megabytes < MAX_MEGABYTES, `${name}: ${describe(ours)}`);
    if (!theirs) continue;
    const { seconds } = theirs;
    check(
      seconds > LEAST_SPEED_RATIO * ours.seconds,
      `  Molass: ${seconds.toFixed(2)} s, ${(seconds / ours.seconds).toFixed(1)} times as long`,
    );
  }
  const [idle, usual, long] = medianRuns(
    ewald('sec', '--help'),
    analysis(simulatedFolder(400)),
    analysis(simulatedFolder(4000)),
  );
  console.log(`Starting up: ${describe(idle)}\n400 frames: ${describe(usual)}\n4000 frames: ${describe(long)}`);
  for (const key of ['seconds', 'megabytes']) {
    const growth = (long[key] - idle[key]) / (usual[key] - idle[key]);
    check(growth < MAX_GROWTH, `Ten times the frames, beyond starting up: ${growth.toFixed(1)} times the ${key}`);
  }
} finally {
  rmSync(scratch, { recursive: true });
}
