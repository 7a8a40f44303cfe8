/** A cascade's plan and what its second look fitted, in words. */
import { format } from 'd3-format';
import type { CascadePlan, ParticleFit } from '../matching/result';
import { RAD_PER_DEGREE } from '../math/rotation';

const RECALL_POINTS = 5;

export function describePlan(plan: CascadePlan): string {
  const { effort, bandAngstrom, pixelAngstrom, orientations, planes, threshold, stages } = plan;
  const [tilt, psi] = [plan.tiltStepRad, plan.psiStepRad].map((stepRad) => (stepRad / RAD_PER_DEGREE).toFixed(1));
  return (
    `A cascade with effort ${effort} screens to ${bandAngstrom.toFixed(1)} Å at a pixel of ${pixelAngstrom.toFixed(2)} Å, ` +
    `with ${format(',')(orientations)} orientations (${tilt}° in tilt, ${psi}° in psi) and ${planes} ${planes === 1 ? 'plane' : 'planes'}. ` +
    `It narrows what passes ${threshold} at ${stages.map((stage) => stage.bandAngstrom.toFixed(1)).join(', ')} Å.`
  );
}

/** At whole scores, from the first that is significant. */
export function describeRecall({ recall, significantFrom }: CascadePlan): string {
  const points = recall
    .filter(({ score }) => Number.isInteger(score) && score >= significantFrom)
    .slice(0, RECALL_POINTS);
  // The model is not good enough to promise every particle.
  const percent = (share: number): string => (share > 0.99 ? 'over 99%' : `${Math.round(100 * share)}%`);
  const shares = points.map((point) => `${percent(point.recall)} at ${point.score}`);
  return `Scores from about ${significantFrom.toFixed(1)} are significant. By score, expect to find ${shares.join(', ')}.`;
}

export function describeFit({ particles, addedBFactor, particleVariance, pixel }: ParticleFit): string {
  const findings = [
    addedBFactor === 0
      ? "leave the template's B-factor as it is"
      : `change the template's B-factor by ${format('+')(addedBFactor)} Å²`,
    ...(particleVariance > 0
      ? [`take their ${format('.1%')(particleVariance)} of the image's variance out of the noise`]
      : []),
    ...(pixel
      ? [`match best at a pixel of ${pixel.angstrom.toFixed(4)} ± ${pixel.standardErrorAngstrom.toFixed(4)} Å`]
      : []),
  ];
  return `At a second look, ${particles} particles ${new Intl.ListFormat('en').format(findings)}.`;
}
