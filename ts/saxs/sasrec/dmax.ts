import type { Profile } from '../../formats/profile/profile';
import { pickPoints } from '../clean';
import { guinier } from '../guinier';
import { ShannonSystem } from './system';

export function estimateDmax(profile: Profile): { dmaxAngstrom: number; errorAngstrom: number } {
  const { rgAngstrom, first } = guinier(profile);
  const used = pickPoints(profile, (point) => point >= first && profile.q[point] * rgAngstrom < 10);
  const qMax = used.q[used.q.length - 1];
  const sizes = Array.from({ length: 60 }, (_, step) => 2 * rgAngstrom * 1.02 ** step);
  const evidences = sizes.map(
    (size) =>
      new ShannonSystem(used, size, Math.floor((qMax * size) / Math.PI) + 8).mostProbable()?.evidence ?? -Infinity,
  );
  const peak = Math.max(...evidences);
  const weights = evidences.map((evidence) => Math.exp(evidence - peak));
  const total = weights.reduce((sum, weight) => sum + weight);
  const mean = sizes.reduce((sum, size, step) => sum + size * weights[step], 0) / total;
  const variance = sizes.reduce((sum, size, step) => sum + (size - mean) ** 2 * weights[step], 0) / total;
  return { dmaxAngstrom: mean, errorAngstrom: Math.sqrt(variance) };
}
