/** The candidates of a search on the user's own grid: its peaks, strongest first. */
import type { RunOptions } from '../../compute/runtime';
import type { GridPlan } from '../plan/grid';
import { ALL_ROTATIONS } from '../plan/orientations';
import { listedCandidates } from '../refinement/narrow';
import { searchExtents } from '../refinement/significance';
import { defaultLimits } from '../refinement/workbench';
import type { ScanReader } from '../scan/record';
import { extentOf } from '../template/extent';
import { FlatField } from './flat-field';
import { nearestPixel, planeMapsOf, recordedHits } from './maps';
import { strengthOf } from './peaks';
import { pick } from './pick';
import type { Picks } from './picks';

/** Half a step of the grid moves a typical atom by less than a peak's width in a band of this many times that step. */
const BAND_PER_STEP = 1.8;
const CUT_SDS = 2.5;
const FIRST_BEAM = 200;

export async function gridPicks(plan: GridPlan, reader: ScanReader, options: RunOptions): Promise<Picks> {
  const { inputs, settings, scanImage, searchImage, orientations, planeOffsetsAngstrom: planes } = plan;
  const { image, template } = inputs;
  const flatField = new FlatField(plan, reader);
  const { peaks, survival, scoreMap } = await pick(plan, reader, flatField, options);
  const limits = defaultLimits(settings, image.pixelAngstrom, scanImage.pixelAngstrom);
  const ball = (4 / 3) * Math.PI * limits.angleRad ** 3;
  const turnVolume = Math.min(ALL_ROTATIONS, orientations.count * Math.min(ball, orientations.stepRad ** 3));
  const depthAngstrom = planes.at(-1)! - planes[0] + 2 * limits.defocusAngstrom;
  const { rmsAngstrom } = extentOf(template);
  const stepAngstrom = rmsAngstrom * Math.min(orientations.stepRad, limits.angleRad);
  return {
    candidates: listedCandidates(
      peaks.map((peak) => ({
        x: (peak.x * image.size[0]) / scanImage.size[0],
        y: (peak.y * image.size[1]) / scanImage.size[1],
        rotation: orientations.at(peak.orientation),
        defocusOffsetAngstrom: planes[peak.plane],
      })),
    ),
    peakOf(candidate) {
      const { minusLogP, ...peak } = peaks[candidate];
      const pixel = nearestPixel(peak.x + peak.y * scanImage.size[0], scanImage, searchImage);
      return {
        minusLogP,
        peak: { ...peak, x: pixel % searchImage.size[0], y: Math.floor(pixel / searchImage.size[0]) },
      };
    },
    certainScores: peaks.map(strengthOf).filter((strength) => strength >= plan.lowestPeak),
    narrowing: {
      cellAngstrom: rmsAngstrom,
      firstBeam: FIRST_BEAM,
      defocusRangeAngstrom: depthAngstrom / 2,
      firstBandAngstrom: Math.max(2.05 * scanImage.pixelAngstrom, BAND_PER_STEP * stepAngstrom),
      cutSds: CUT_SDS,
    },
    isOnGrid: true,
    limits,
    extents: searchExtents(image, turnVolume, depthAngstrom),
    leastThreshold: plan.threshold,
    recallAt: () => 1,
    crowded: [],
    records: {
      survival,
      scoreMap,
      templateSds: await reader.templateSds(orientations.count),
      hits: () => recordedHits(plan, reader),
      planeMaps: (plane) => planeMapsOf(plan, reader, flatField, plane),
    },
  };
}
