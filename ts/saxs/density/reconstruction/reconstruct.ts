/** One density from a profile. The other files of this folder are its parts. */
import type { RunOptions } from '../../../compute/runtime';
import { InputError } from '../../../errors';
import type { Profile } from '../../../formats/profile/profile';
import type { Grid } from '../../../math/grid';
import { checkMap } from '../maps/checks';
import { withStepper } from './backend';
import { iterate, supportMapOf, withField } from './iterate';
import { planDensity, type DensityMode, type DensitySettings, type Plan } from './settings';
import { ShellFit } from './shell-fit';
import { shellsOf } from './shells';
import { CpuStepper, type Field, type Restraints } from './stepper';
import { checkTarget, relativeIntensityAt, type DensityTarget } from './target';

/** The numbers that describe a reconstruction. χ² and Rg are those of the density as the last step found it. */
export interface DensitySummary {
  mode: DensityMode;
  seed: number;
  dmaxAngstrom: number;
  chi2: number;
  /** χ² without the points of negative intensity, which is the figure that DENSS prints. */
  chi2Positive: number;
  /** By Guinier's law from the first two shells. Null where the curve rises from q = 0, so that Rg is imaginary. */
  rgAngstrom: number | null;
  /** In Å³. */
  supportVolume: number;
  steps: number;
  /** False if the run ended at the step limit. */
  converged: boolean;
  backend: 'cpu' | 'gpu';
}

export interface Reconstruction extends DensitySummary {
  /** In electrons per Å³. */
  map: Grid;
  /** 1 inside and 0 outside. */
  support: Grid;
  /** The measured points that the grid reaches, and the density's curve on their scale. */
  measured: Profile;
  fit: Float64Array;
  /** A value for each step. An imaginary Rg is given as a negative one. */
  history: { chi2: Float64Array; rgAngstrom: Float64Array; supportVolume: Float64Array };
}

/** While it is iterated, the density has this sum, which suits 32-bit floats. */
const WORKING_SUM = 1e4;
/** A grid whose faces reach fewer Shannon channels than this cannot show a shape. */
const MIN_CHANNELS = 2;

/** Makes every check that needs no long work, and gives the warnings. */
export function prepareDensity(
  target: DensityTarget,
  settings: DensitySettings,
  { onNotice }: RunOptions,
): { plan: Plan; restraints: Restraints; shellFit: ShellFit } {
  checkTarget(target);
  const plan = planDensity(target.dmaxAngstrom, settings);
  for (const map of [plan.start, plan.startSupport]) if (map) checkMap(map);
  if (plan.samples / plan.oversampling < MIN_CHANNELS) {
    throw new InputError(`${plan.samples} voxels are too few for a box of ${plan.oversampling} times Dmax. Use more.`);
  }
  const { counts, q } = shellsOf(plan.samples, plan.sideAngstrom);
  const relative = relativeIntensityAt(target, q);
  if (target.smooth.q[target.smooth.q.length - 1] < q[2]) {
    throw new InputError(
      `The profile ends below q = ${q[2].toPrecision(3)} 1/Å, too early to tell a shape. Check Dmax.`,
    );
  }
  if (relative[1] >= 1 && plan.positivity) {
    throw new InputError(
      'The curve rises from q = 0, so its Rg is imaginary and no positive density can give it. ' +
        'For a particle with negative contrast use membrane mode; otherwise leave out the lowest q, or check Dmax.',
    );
  }
  const shellFit = new ShellFit(target.measured, q);
  const beyond = target.measured.q.length - shellFit.measured.q.length;
  if (beyond > 0) {
    const text = `${beyond} points lie beyond q = ${q[q.length - 1].toPrecision(3)} 1/Å, where the grid ends, and are not fitted.`;
    onNotice?.({ level: 'info', text });
  }
  const intensity = relative.map((share) => share * WORKING_SUM ** 2);
  return { plan, restraints: { counts, intensity, positivity: plan.positivity }, shellFit };
}

/** The density as a map whose integral is `electrons`. One that came out mostly negative is thereby negated. */
function normalisedMap({ size, pixelAngstrom, density }: Field, electrons: number): Grid {
  const scale = electrons / density.reduce((sum, value) => sum + value, 0) / pixelAngstrom ** 3;
  if (!Number.isFinite(scale)) {
    throw new InputError('The density vanished. Check Dmax, and the starting map and support if they were given.');
  }
  return { size, pixelAngstrom, values: new Float32Array(density).map((value) => value * scale) };
}

/** A density that scatters like `target`, by iterative structure-factor retrieval (Grant 2018). */
export async function reconstruct(
  target: DensityTarget,
  settings: DensitySettings = {},
  options: RunOptions = {},
): Promise<Reconstruction> {
  options.signal?.throwIfAborted();
  const { plan, restraints, shellFit } = prepareDensity(target, settings, options);
  return withField(plan, async (field) => {
    const cpu = new CpuStepper(field, restraints);
    const radii: number[] = [];
    let shells = restraints.intensity;
    const { result: course, backend } = await withStepper(field, restraints, cpu, options, (stepper) => {
      const advance = async (steps: number): Promise<number[]> => {
        const profiles = await stepper.run(steps);
        shells = profiles[steps - 1];
        radii.push(...profiles.map((profile) => shellFit.signedRgAngstrom(profile)));
        return profiles.map((profile) => shellFit.chi2(profile));
      };
      return iterate(field, plan, advance, options);
    });
    const support = supportMapOf(field);
    cpu.scaleOnly();
    const map = normalisedMap(field, plan.electrons || Math.sqrt(target.smooth.intensity[0]));
    const { chi2, fit } = shellFit.compare(shells);
    const steps = course.misfits.length;
    const volumes = Float64Array.from(course.supportVoxels, (voxels) => voxels * field.pixelAngstrom ** 3);
    options.onProgress?.({ stage: 'density', done: steps, total: steps, unit: 'steps' });
    return {
      mode: plan.mode,
      seed: plan.seed,
      dmaxAngstrom: plan.dmaxAngstrom,
      chi2,
      chi2Positive: shellFit.chi2Positive(shells),
      rgAngstrom: radii[steps - 1] > 0 ? radii[steps - 1] : null,
      supportVolume: volumes[steps - 1],
      steps,
      converged: course.converged,
      backend,
      map,
      support,
      measured: shellFit.measured,
      fit,
      history: {
        chi2: Float64Array.from(course.misfits),
        rgAngstrom: Float64Array.from(radii),
        supportVolume: volumes,
      },
    };
  });
}
