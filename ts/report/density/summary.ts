/** Results as the `--json` object and as a line of text. */
import { format } from 'd3-format';
import type { Average } from '../../saxs/density/alignment/average';
import { resolutionOf, type Resolution } from '../../saxs/density/alignment/fsc';
import type { Ensemble } from '../../saxs/density/ensemble';
import type { DensitySummary } from '../../saxs/density/reconstruction/reconstruct';

export const showChi2 = format('.3r');
export const showVolume = format(',.3r');
export const showLength = (angstrom: number | null): string => angstrom?.toFixed(1) ?? 'undefined';

export function densityJson(result: DensitySummary): object {
  const {
    chi2,
    chi2Positive,
    rgAngstrom: rg,
    supportVolume,
    steps,
    converged,
    dmaxAngstrom: dmax,
    mode,
    seed,
    backend,
  } = result;
  return { chi2, chi2Positive, rg, supportVolume, steps, converged, dmax, mode, seed, backend };
}

export function describeDensity({ chi2, rgAngstrom, supportVolume, steps, seed }: DensitySummary): string {
  const rg = rgAngstrom === null ? 'imaginary' : `${showLength(rgAngstrom)} Å`;
  return `χ² ${showChi2(chi2)}, Rg ${rg}, support ${showVolume(supportVolume)} Å³, ${steps} steps, seed ${seed}`;
}

export function resolutionJson({ resolutionAngstrom, firstCrossingAngstrom, isLimitedByGrid }: Resolution): object {
  return { resolution: resolutionAngstrom, firstCrossing: firstCrossingAngstrom, limitedByGrid: isLimitedByGrid };
}

export function describeResolution(resolution: Resolution, cutoff = 0.5): string {
  const { resolutionAngstrom: last, firstCrossingAngstrom: first, isLimitedByGrid } = resolution;
  if (last === null) return `No resolution: the FSC never reaches ${cutoff}`;
  const limit = isLimitedByGrid ? ', which is the limit of the grid' : '';
  const dip =
    first === last
      ? ''
      : `; it first falls below that ${first === null ? 'in its first shell' : `at ${showLength(first)} Å`}`;
  return `Resolution ${showLength(last)} Å at an FSC of ${cutoff}${limit}${dip}`;
}

/** `about` describes each map, such as by its file. */
export function averageJson(average: Average, about: object[]): object {
  const maps = average.aligned.map(({ correlation, mirrored, isKept, fsc }, map) => ({
    ...about[map],
    correlation,
    mirrored,
    kept: isKept,
    resolution: resolutionOf(fsc).resolutionAngstrom,
  }));
  const kept = maps.filter((map) => map.kept).length;
  return { ...resolutionJson(average), resolutionSd: average.resolutionSdAngstrom, kept, maps };
}

export function ensembleJson({ seed, members, failures, average }: Ensemble): object {
  const maps = members.map((member) => ({ index: member.index, ...densityJson(member) }));
  return { seed, dmax: members[0].dmaxAngstrom, failures, ...(average ? averageJson(average, maps) : { maps }) };
}
