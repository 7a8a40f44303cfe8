/** `ewald refine`: scores or refines listed particles, and fits the pixel size. */
import { sort, sum } from 'd3-array';
import { InputError } from '../../errors';
import type { SearchParameters } from '../../formats/parameters/index';
import type { Warn } from '../../job/context';
import { displaced } from '../../matching/refinement/local-search';
import { fitPixelSize, rescaledDefocus, type PixelFit } from '../../matching/refinement/pixel-fit';
import { wholeSearchThreshold } from '../../matching/refinement/significance';
import { withWorkbench } from '../../matching/refinement/scorer';
import { defaultLimits } from '../../matching/refinement/workbench';
import type { Template } from '../../matching/template/template';
import type { Host } from '../../runs/host';
import type { Terminal } from '../terminal';
import type { Field } from './fields';
import { offsetOf, type ListJob } from './job';
import type { ParticleList } from './list';
import type { ScoredParticle } from './output';
import { openListRun, type ListRun } from './run';

const FITTED_PARTICLES = 12;
const FITTED_MICROGRAPHS = 4;
const HELD = { angleRad: 0, shiftPixels: 0, defocusAngstrom: 0 };

export interface RefineChoices {
  scoreOnly?: boolean;
  /** The range of the pixel's fit, in per cent either way. */
  fitPixel?: number;
  overwrite?: boolean;
}

function withPoses(
  job: ListJob,
  change: (pose: Field['particles'][number]['pose']) => Field['particles'][number]['pose'],
): ListJob {
  const fields = job.fields.map((field) => ({
    ...field,
    particles: field.particles.map((particle) => ({ ...particle, pose: change(particle.pose) })),
  }));
  return { ...job, fields };
}

function atPixel(job: ListJob, pixelAngstrom: number): ListJob {
  const scale = pixelAngstrom / job.pixelAngstrom;
  const { fields } = withPoses(job, (pose) => ({ ...pose, defocus: rescaledDefocus(pose.defocus, scale) }));
  const { defocus, searchPixelAngstrom } = job.settings;
  return {
    ...job,
    pixelAngstrom,
    fields: fields.map((field) => ({ ...field, image: { ...field.image, pixelAngstrom } })),
    settings: {
      ...job.settings,
      defocus: rescaledDefocus(defocus, scale),
      searchPixelAngstrom: searchPixelAngstrom && searchPixelAngstrom * scale,
    },
  };
}

/** The job with its poses moved to the centre of its own model. */
async function centred(job: ListJob, template: Template, warn: Warn): Promise<ListJob> {
  const offset = await offsetOf(job, template);
  if (offset) return withPoses(job, (pose) => displaced(pose, offset, job.pixelAngstrom));
  if (job.list.origin) {
    warn(`${job.model.name} is taken to have the earlier model's centre and axes. If it has not, give v1.`);
  }
  return job;
}

/** Fits on the best particles of one micrograph. */
async function fitOne(opened: ListJob, share: number, warn: Warn): Promise<PixelFit> {
  const { model, pixelAngstrom, settings, options } = opened;
  const template = await model.templateAt(Number((pixelAngstrom * (1 + share)).toPrecision(7)), options);
  const [field] = (await centred(opened, template, warn)).fields;
  if (!field?.particles.length) throw new InputError('The pixel size cannot be fitted with no particles.');
  const best = field.particles
    .toSorted((a, b) => (b.listed.score ?? 0) - (a.listed.score ?? 0))
    .slice(0, FITTED_PARTICLES);
  return fitPixelSize(
    { image: field.image, template },
    best.map(({ pose }) => pose),
    { ...settings, share, liveShare: field.liveShare },
    options,
  );
}

/** One pixel for all lists: the weighted mean of the best micrographs' fits. Its trials are the best one's. */
async function fitPixel({ lists, open }: ListRun, share: number, warn: Warn): Promise<PixelFit> {
  const pixels = new Set(lists.map(({ parameters }) => parameters.aPerPix));
  if (pixels.size > 1) {
    throw new InputError(`The micrographs have ${pixels.size} pixel sizes, and one is fitted for all. Split the list.`);
  }
  const worth = ({ particles }: ParticleList): number =>
    sum(sort(particles, ({ score = 1 }) => -score).slice(0, FITTED_PARTICLES), ({ score = 1 }) => score ** 2);
  const fits: PixelFit[] = [];
  for (const list of sort(lists, (list) => -worth(list)).slice(0, FITTED_MICROGRAPHS)) {
    fits.push(await fitOne(await open(list), share, warn));
  }
  if (fits.length === 1) return fits[0];
  const weight = sum(fits, (fit) => fit.standardErrorAngstrom ** -2);
  return {
    pixelAngstrom: sum(fits, (fit) => fit.pixelAngstrom * fit.standardErrorAngstrom ** -2) / weight,
    standardErrorAngstrom: weight ** -0.5,
    trials: fits[0].trials,
  };
}

async function scoreFields(
  job: ListJob,
  template: Template,
  scoreOnly = false,
): Promise<{ particles: ScoredParticle[]; threshold: number }> {
  const particles: ScoredParticle[] = [];
  // The particles were chosen by a whole search, so they face its threshold.
  let threshold = job.list.origin?.summary.search?.refinedThreshold;
  for (const { image, liveShare, particles: listed } of job.fields) {
    await withWorkbench({ image, template }, { ...job.settings, liveShare }, job.options, async (bench, settings) => {
      const limits = defaultLimits(settings, image.pixelAngstrom);
      const level = (threshold ??= wholeSearchThreshold(
        image,
        settings.thicknessAngstrom + 2 * limits.defocusAngstrom,
        bench.refiner.fine.widths,
      ));
      const refined = await bench.refineAll(
        listed.map(({ pose }) => pose),
        scoreOnly ? HELD : limits,
        job.options,
      );
      refined.forEach((found, index) => {
        const from = listed[index];
        const significant = found.score > level && from.listed.rejected === undefined;
        particles.push({ from, found, significant, more: { listedScore: from.listed.score } });
      });
    });
  }
  return { particles, threshold: threshold ?? 0 };
}

export async function refineList(
  host: Host,
  terminal: Terminal,
  given: SearchParameters,
  choices: RefineChoices,
): Promise<void> {
  const run = await openListRun(host, terminal, given, choices.overwrite);
  const fit = choices.fitPixel ? await fitPixel(run, choices.fitPixel / 100, terminal.warn) : undefined;
  const pixelFit = fit && {
    pixelSize: Number(fit.pixelAngstrom.toFixed(5)),
    standardError: fit.standardErrorAngstrom,
    trials: fit.trials.map(({ pixelAngstrom, score }) => ({ pixelSize: pixelAngstrom, score })),
  };
  const lines = fit && [
    `The pixel is ${fit.pixelAngstrom.toFixed(4)} ± ${fit.standardErrorAngstrom.toFixed(4)} Å, on the model's scale.`,
  ];
  if (run.lists.length > 1) lines?.forEach(terminal.info);

  let isAnySignificant = false;
  await run.finish(async (opened) => {
    const scaled = pixelFit ? atPixel(opened, pixelFit.pixelSize) : opened;
    const template = await scaled.model.templateAt(scaled.pixelAngstrom, scaled.options);
    const job = await centred(scaled, template, terminal.warn);
    const scored = await scoreFields(job, template, choices.scoreOnly);
    isAnySignificant ||= scored.particles.some(({ significant }) => significant);
    return { ...scored, job, template, json: { pixelFit }, lines };
  });
  if (fit && !isAnySignificant) terminal.warn('No particle is significant, so the fitted pixel size means nothing.');
}
