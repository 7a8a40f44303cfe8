// Densities, beside DENSS if the folder of its commands is given:
//   npm run bench -- density [step|pipeline|lysozyme] [FOLDER [FLAG]...]
// `pipeline` averages maps of glucose isomerase and `lysozyme` of lysozyme. FLAGs, such as -nm 10, go to both programs.
import { spawnSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { availableParallelism, cpus, tmpdir } from 'node:os';
import { join, resolve } from 'node:path';

const LEAST_STEP_RATIO = 4;
const LEAST_PIPELINE_RATIO = 5;
const MAX_MEGABYTES = 300;
const STEPS = 1500;
const BLURS_ANGSTROM = [2.5, 5, 8];
const REPORT_PEAK = `data:text/javascript,process.on('exit', () => console.error('peak', process.resourceUsage().maxRSS))`;
const SAMPLES = {
  pipeline: ['raw/glucose_isomerase.out', 'raw/1XIB_4mer.pdb'],
  lysozyme: ['denss/lysozyme.out', 'denss/6lyz.pdb'],
};

const [part, denssFolder, ...flags] = process.argv.slice(2);
const cwd = mkdtempSync(join(tmpdir(), 'ewald-'));
const data = (path) => resolve('../shared/data/saxs', path);
const EWALD = [process.execPath, '--import', REPORT_PEAK, resolve('dist/node.js'), 'saxs'];
const denss = (command) => resolve(denssFolder, command);

/** The processor time includes that of all threads and child processes. */
function timed(...command) {
  const script = 'TIMEFORMAT="time %R %U %S"; time "$@"';
  const env = { ...process.env, LC_NUMERIC: 'C' };
  const { status, stdout, stderr } = spawnSync('bash', ['-c', script, '-', ...command], {
    cwd,
    env,
    encoding: 'utf8',
    maxBuffer: 2 ** 28,
  });
  if (status !== 0) throw new Error(`${command.join(' ')} failed:\n${stderr}`);
  const [wall, user, system] = /time (\S+) (\S+) (\S+)\s*$/.exec(stderr).slice(1).map(Number);
  return { wall, cpu: user + system, stdout, megabytes: (/^peak (\d+)/m.exec(stderr)?.[1] * 1024) / 1e6 };
}

function report(text, isMet) {
  console.log(`${text}${isMet ? '' : ': SHORT OF THE TARGET'}`);
  if (!isMet) process.exitCode = 1;
}

/** A long run less a short one, each the better of two. That leaves out start-up, and spans wide and tight supports. */
function millisecondsPerStep(name, command, stepsOf) {
  const [short, long] = [100, STEPS].map((steps) => {
    const runs = [1, 2].map((repeat) => {
      const prefix = `${name}-${steps}-${repeat}`;
      const run = timed(
        ...command,
        '-f',
        data(SAMPLES.pipeline[0]),
        '--seed',
        '1',
        '-s',
        steps,
        '-cef',
        '0',
        '-q',
        '-o',
        prefix,
      );
      return { ...run, steps: stepsOf(readFileSync(join(cwd, `${prefix}.log`), 'utf8')) };
    });
    return runs[0].wall < runs[1].wall ? runs[0] : runs[1];
  });
  const milliseconds = (1000 * (long.wall - short.wall)) / (long.steps - short.steps);
  console.log(`${name}: ${milliseconds.toFixed(2)} ms a 64³ step, from step ${short.steps} to ${long.steps}`);
  return { milliseconds, megabytes: long.megabytes };
}

function benchStep() {
  const ours = millisecondsPerStep(
    'Ewald',
    [...EWALD, 'density', '--backend', 'cpu'],
    (log) => /(\d+) steps, seed/.exec(log)[1],
  );
  report(`Ewald's peak memory: ${ours.megabytes.toFixed(0)} MB`, ours.megabytes < MAX_MEGABYTES);
  if (!denssFolder) return;
  const theirs = millisecondsPerStep(
    'DENSS',
    [denss('denss'), '--plot_off'],
    (log) => /Number of steps: (\d+)/.exec(log)[1],
  );
  const ratio = theirs.milliseconds / ours.milliseconds;
  report(`A step is ${ratio.toFixed(1)} times as fast`, ratio >= LEAST_STEP_RATIO);
}

function runPipeline(name, command, [profile, model]) {
  const run = timed(...command, '-f', data(profile), '-j', availableParallelism(), '--plot_off', '-o', name, ...flags);
  const agreement = BLURS_ANGSTROM.map((blur) => {
    const align = ['align', `${name}/${name}_avg.mrc`, '--ref', data(model), '-r', blur, '--overwrite', '--json'];
    return `${JSON.parse(timed(...EWALD, ...align).stdout).correlation.toFixed(3)} at ${blur} Å`;
  });
  console.log(`${name}: ${run.wall.toFixed(0)} s, ${run.cpu.toFixed(0)} s of processor time`);
  console.log(`  its average correlates with the blurred model by ${agreement.join(', ')}`);
  return run;
}

function benchPipeline(sample) {
  const ours = runPipeline('Ewald', [...EWALD, 'all'], sample);
  if (!denssFolder) return;
  const theirs = runPipeline('DENSS', [denss('denss-all')], sample);
  const wall = theirs.wall / ours.wall;
  const cpu = theirs.cpu / ours.cpu;
  report(
    `${wall.toFixed(1)} times as fast, and ${cpu.toFixed(1)} times by processor time`,
    Math.min(wall, cpu) >= LEAST_PIPELINE_RATIO,
  );
}

try {
  if (part && part !== 'step' && !SAMPLES[part]) throw new Error('Choose step, pipeline or lysozyme.');
  console.log(`${availableParallelism()} cores of ${cpus()[0].model}, Node ${process.versions.node}`);
  if (!SAMPLES[part]) benchStep();
  if (part !== 'step') benchPipeline(SAMPLES[part ?? 'pipeline']);
} finally {
  rmSync(cwd, { recursive: true });
}
