/** Takes each reliable component on to P(r) and a 3D density. */
import type { RunOptions } from '../compute/runtime';
import { InputError } from '../errors';
import { trimProfile } from '../saxs/clean';
import { reconstruct, type Reconstruction } from '../saxs/density/reconstruction/reconstruct';
import type { DensitySettings } from '../saxs/density/reconstruction/settings';
import { densityTarget } from '../saxs/density/reconstruction/target';
import { sasrec, type Sasrec } from '../saxs/sasrec/fit';
import type { Decomposition } from './decomposition';

export interface ComponentDensity {
  /** Of the component, from 0. */
  index: number;
  /** The indirect transform that gives P(r). */
  transform: Sasrec;
  density: Reconstruction;
}

/** P(r) and a density for each reliable component in turn, from its Guinier range on. One that fails is reported. */
export async function* componentDensities(
  { components }: Decomposition,
  settings: DensitySettings = {},
  options: RunOptions = {},
): AsyncGenerator<ComponentDensity> {
  for (const [index, { reliable, guinier, profile, noiseSigma }] of components.entries()) {
    const passOver = (cause: string): void =>
      options.onNotice?.({ level: 'warning', text: `Component ${index + 1} gets no density: ${cause}` });
    if (!reliable) {
      passOver('it is not reliable.');
      continue;
    }
    try {
      const measured = trimProfile({ ...profile, sigma: noiseSigma }, guinier?.first);
      const transform = sasrec(measured);
      const target = densityTarget(measured, { dmaxAngstrom: transform.dmaxAngstrom, alpha: transform.alpha });
      yield { index, transform, density: await reconstruct(target, settings, options) };
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      passOver(error.message);
    }
  }
}
