import { spawnSync } from 'node:child_process';
import { existsSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fromQuaternion, makeTemplate, readAtoms, search } from '../../../dist/library.js';

const REPORT_USAGE = `data:text/javascript,process.on('exit', () => console.error('peak', process.resourceUsage().maxRSS))`;

/** The path of public data beside the checkout. Ends the benchmark, and says why, if it is missing. */
export function dataPath(path) {
  if (existsSync(join('../shared/data', path))) return join('../shared/data', path);
  console.log(`Skipped: it needs ../shared/data/${path}.`);
  process.exit(0);
}

export const templateOf = (model, pixelAngstrom) =>
  makeTemplate(readAtoms(readFileSync(dataPath(model))), { pixelAngstrom });

export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'ewald-'));
  process.on('exit', () => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** Runs `ewald search` on two threads unless `args` say otherwise, and returns its result.json with the time by the clock and the peak memory. */
export function timedSearch(args, program = 'dist/node.js') {
  const started = performance.now();
  const command = [
    '--import',
    REPORT_USAGE,
    program,
    'search',
    '--backend',
    'cpu',
    '--threads',
    '2',
    ...args.map(String),
    '--json',
  ];
  const { status, stdout, stderr } = spawnSync(process.execPath, command, { encoding: 'utf8', maxBuffer: 2 ** 28 });
  if (status !== 0) throw new Error(stderr);
  const peakKilobytes = Math.max(...[...stderr.matchAll(/^peak (\d+)/gm)].map((match) => Number(match[1])));
  return {
    ...JSON.parse(stdout),
    printed: JSON.parse(stdout),
    seconds: (performance.now() - started) / 1000,
    peakGigabytes: (peakKilobytes * 1024) / 1e9,
  };
}

/** Runs a search, and first its dry run. Reports whether that gave the time within 30%, or a range that holds it. */
export function estimatedSearch(args) {
  const { seconds, secondsRange, memoryBytes } = timedSearch([...args, '--dry-run']).printed;
  const run = timedSearch(args);
  const isNear = Math.abs(seconds / run.seconds - 1) <= 0.3;
  const isHeld = secondsRange[0] <= run.seconds && run.seconds <= secondsRange[1];
  const range = secondsRange.map((end) => end.toFixed(0)).join(' to ');
  console.log(`The plan: ${run.plan.band} Å, ${run.plan.values.toExponential(1)} values above ${run.plan.threshold}`);
  console.log(
    `${run.seconds.toFixed(1)} s: the screen ${run.search.scanSeconds} s, all after it ${run.search.refineSeconds} s`,
  );
  console.log(`${run.peakGigabytes.toFixed(2)} GB, and the dry run said ${(memoryBytes / 1e9).toFixed(2)}`);
  report('The dry run', `${seconds.toFixed(0)} s (${range})`, 'within 30%, or in the range', isNear || isHeld);
  return run;
}

/** Correlations a second in a long scan: the slope of its progress over `seconds`, once each thread has done a block. */
export async function scanRate(inputs, settings, threads, seconds) {
  const stop = new AbortController();
  const points = [];
  let reports = 0;
  function onProgress({ stage, done }) {
    if (stage !== 'search' || reports++ < 2 * threads || stop.signal.aborted) return;
    points.push([performance.now() / 1000, done]);
    if (points.at(-1)[0] > points[0][0] + seconds) stop.abort();
  }
  await search(inputs, settings, { backend: 'cpu', threads, onProgress, signal: stop.signal }).catch((error) => {
    if (!stop.signal.aborted) throw error;
  });
  const [time, done] = [0, 1].map((part) => points.reduce((sum, point) => sum + point[part], 0) / points.length);
  return (
    points.reduce((sum, [t, d]) => sum + (t - time) * (d - done), 0) /
    points.reduce((sum, [t]) => sum + (t - time) ** 2, 0)
  );
}

export function degreesBetween(a, b) {
  const [first, second] = [a, b].map((pose) => pose.rotation ?? fromQuaternion(pose.quaternion));
  const trace = first.reduce((sum, entry, index) => sum + entry * second[index], 0);
  return (Math.acos(Math.min(1, (trace - 1) / 2)) * 180) / Math.PI;
}

export const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

/** Prints a figure against its aim. A benchmark that misses one ends with a failure. */
export function report(what, figure, aim, met) {
  console.log(`${what}: ${figure} (aim: ${aim})${met ? '' : '  MISSED'}`);
  if (!met) process.exitCode = 1;
}
