/** Looks for a second body beside each particle of a list. */
import { InputError } from '../../errors';
import { withDefaults, type SearchParameters } from '../../formats/parameters/index';
import { readRotations } from '../../formats/rotations';
import { searchLocal, turnsWithin } from '../../matching/refinement/local-search';
import { RAD_PER_DEGREE, type Rotation } from '../../math/rotation';
import type { Host } from '../../runs/host';
import type { Terminal } from '../terminal';
import { offsetOf, type ListJob } from './job';
import type { Outcome, ScoredParticle } from './output';
import { openListRun } from './run';

/** The turns to try, and how far refinement may go from the best. */
async function turnsOf({ list, read }: ListJob): Promise<{ turns: Rotation[]; refineAngleRad: number }> {
  const { rotationsFile, range_degrees, inc_degrees, angle_inc } = withDefaults(list.parameters);
  if (angle_inc !== undefined) {
    throw new InputError('search_local takes no angle_inc. Give range_degrees and inc_degrees, or a rotationsFile.');
  }
  const rangeRad = range_degrees * RAD_PER_DEGREE;
  const stepRad = inc_degrees * RAD_PER_DEGREE;
  if (rotationsFile === undefined)
    return { turns: turnsWithin(rangeRad, stepRad), refineAngleRad: Math.min(rangeRad, stepRad) };
  const matrices = readRotations(await read(rotationsFile), rotationsFile);
  const turns = Array.from({ length: matrices.length / 9 }, (_, index) => [
    ...matrices.subarray(9 * index, 9 * index + 9),
  ]);
  return { turns, refineAngleRad: rangeRad };
}

/** SMAP's `function search_local`. */
export async function runLocalSearch(
  host: Host,
  terminal: Terminal,
  given: SearchParameters,
  overwrite = false,
): Promise<void> {
  if (given.modelFile === undefined && given.chains === undefined)
    throw new InputError('modelFile is missing. Give the second body to look for.');
  const run = await openListRun(host, terminal, given, overwrite);
  await run.finish((job) => searchBeside(job, terminal));
}

async function searchBeside(job: ListJob, terminal: Terminal): Promise<Outcome> {
  const { turns, refineAngleRad } = await turnsOf(job);
  const template = await job.model.templateAt(job.pixelAngstrom, job.options);
  const offsetAngstrom = await offsetOf(job, template);
  if (!offsetAngstrom) {
    throw new InputError(
      "v1 is missing. Give the second model's centre less the first's, in nm, or the first search's result.json as coordinateFile.",
    );
  }
  const reachPixels = withDefaults(job.list.parameters).patch_edge;
  const particleCount = Math.max(1, job.list.particles.length);
  const settings = { ...job.settings, offsetAngstrom, turns, refineAngleRad, reachPixels, particleCount };

  const particles: ScoredParticle[] = [];
  let threshold = 0;
  for (const { image, liveShare, particles: listed } of job.fields) {
    const result = await searchLocal(
      { image, template },
      listed.map(({ pose }) => pose),
      { ...settings, liveShare },
      job.options,
    );
    threshold ||= result.threshold;
    result.matches.forEach((match, index) => {
      const { score, controlScore: control } = match;
      const significant = score > Math.max(threshold, control);
      particles.push({
        from: listed[index],
        found: match,
        significant,
        more: { control, turn: match.turnRad / RAD_PER_DEGREE },
      });
    });
  }
  const controls = particles.filter(({ more }) => more.control! > threshold).length;
  if (controls > 0)
    terminal.warn(`The control passes the threshold at ${controls} particles, so scores near it prove little.`);
  const local = { rotations: turns.length, offset: offsetAngstrom, significantControls: controls };
  const lines = [`The quarter-turned control passes it at ${controls}.`];
  return { particles, template, threshold, json: { local }, lines };
}
