import { InputError } from '../../errors';
import type { SearchParameters } from '../../formats/parameters/index';
import { displaced } from '../../matching/refinement/local-search';
import { fitPixelSize, rescaledDefocus, type PixelFit } from '../../matching/refinement/pixel-fit';
import { wholeSearchThreshold } from '../../matching/refinement/significance';
import { withWorkbench } from '../../matching/refinement/scorer';
import { defaultLimits } from '../../matching/refinement/workbench';
import type { Template } from '../../matching/template/template';
import type { Host } from '../../runs/host';
import type { Terminal } from '../terminal';
import type { Field } from './fields';
import { offsetOf, openListJob, type ListJob } from './job';
import { finishListJob, type ScoredParticle } from './output';

const FITTED_PARTICLES = 12;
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

/** Fits on the best particles of the list. */
async function fitPixel(
  { fields: [field], settings, options }: ListJob,
  template: Template,
  share: number,
): Promise<PixelFit> {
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
        particles.push({ from, found, significant: found.score > level, more: { listedScore: from.listed.score } });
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
  let job = await openListJob(host, terminal, given, choices.overwrite);
  const share = (choices.fitPixel ?? 0) / 100;
  let template = await job.model.templateAt(Number((job.pixelAngstrom * (1 + share)).toPrecision(7)), job.options);
  const offset = await offsetOf(job, template);
  if (offset) job = withPoses(job, (pose) => displaced(pose, offset, job.pixelAngstrom));
  else if (job.list.origin)
    terminal.warn(`${job.model.name} is taken to have the earlier model's centre and axes. If it has not, give v1.`);

  const fit = share > 0 ? await fitPixel(job, template, share) : undefined;
  if (fit) {
    job = atPixel(job, Number(fit.pixelAngstrom.toFixed(5)));
    template = await job.model.templateAt(job.pixelAngstrom, job.options);
  }
  const scored = await scoreFields(job, template, choices.scoreOnly);
  if (fit && !scored.particles.some(({ significant }) => significant)) {
    terminal.warn('No particle is significant, so the fitted pixel size means nothing.');
  }
  const pixelFit = fit && {
    pixelSize: job.pixelAngstrom,
    standardError: fit.standardErrorAngstrom,
    trials: fit.trials.map(({ pixelAngstrom, score }) => ({ pixelSize: pixelAngstrom, score })),
  };
  const lines = fit && [
    `The pixel is ${fit.pixelAngstrom.toFixed(4)} ± ${fit.standardErrorAngstrom.toFixed(4)} Å, on the model's scale.`,
  ];
  await finishListJob(host, terminal, job, { ...scored, template, json: { pixelFit }, lines });
}
