import type { RunOptions } from '../compute/runtime';
import { FlatField } from './picking/flat-field';
import { nearestPixel, planeMapsOf, recordedHits } from './picking/maps';
import { strengthOf } from './picking/peaks';
import { pick, type Picked } from './picking/pick';
import { shiftDefocus } from './image/optics';
import type { PreparedSearch } from './plan/prepare';
import type { ScanReader } from './scan/record';
import { distinctParticles } from './refinement/distinct';
import { narrowingCuts, refinedThresholdOf } from './refinement/significance';
import { cutOutOf, defaultLimits, Workbench } from './refinement/workbench';
import type { Particle, Peak, Pose, SearchResult } from './result';
import { secondsNow, type ScanSummary } from './scan/scan';

function poseOf(
  { inputs: { image }, scanImage, orientations, settings, planeOffsetsAngstrom }: PreparedSearch,
  peak: Peak,
): Pose {
  return {
    x: (peak.x * image.size[0]) / scanImage.size[0],
    y: (peak.y * image.size[1]) / scanImage.size[1],
    rotation: orientations.at(peak.orientation),
    defocus: shiftDefocus(settings.defocus, planeOffsetsAngstrom[peak.plane]),
  };
}

async function refinePeaks(
  prepared: PreparedSearch,
  bench: Workbench,
  { peaks, strong }: Picked,
  options: RunOptions,
): Promise<Pick<SearchResult, 'particles' | 'refinedThreshold'>> {
  const { inputs, settings, scanImage, searchImage, screen } = prepared;
  const limits = defaultLimits(settings, inputs.image.pixelAngstrom, scanImage.pixelAngstrom);
  const refinedThreshold = refinedThresholdOf(prepared, limits, bench.refiner.fine.widths);

  const poses = peaks.map((peak) => poseOf(prepared, peak));
  const narrowed = screen
    ? await bench.narrowAll(
        poses.slice(strong),
        limits,
        narrowingCuts(refinedThreshold, screen.searchPowerShare),
        options,
      )
    : [];
  const starts = [...poses.slice(0, strong), ...narrowed].flatMap((pose, index) =>
    pose ? [{ pose, peak: peaks[index] }] : [],
  );
  const refined = await bench.refineAll(
    starts.map(({ pose }) => pose),
    limits,
    options,
  );

  const listed = refined.flatMap((found, index): Particle[] => {
    const { minusLogP, ...peak } = starts[index].peak;
    const significant = found.score >= refinedThreshold;
    const pixel = nearestPixel(peak.x + peak.y * scanImage.size[0], scanImage, searchImage);
    const x = pixel % searchImage.size[0];
    const y = Math.floor(pixel / searchImage.size[0]);
    return significant || strengthOf(peak) >= settings.pickThreshold
      ? [{ ...found, significant, minusLogP, peak: { ...peak, x, y } }]
      : [];
  });
  return {
    refinedThreshold,
    particles: distinctParticles(
      listed,
      bench.refiner,
      bench.setup,
      settings.clusterDistanceAngstrom,
      refinedThreshold,
    ),
  };
}

/** Picks and refines the peaks of a whole scan. The result goes on reading from `reader`. */
export async function finishSearch(
  prepared: PreparedSearch,
  reader: ScanReader,
  scanned: ScanSummary,
  options: RunOptions = {},
): Promise<SearchResult> {
  const started = secondsNow();
  const { inputs, settings, searchImage, orientations, planeOffsetsAngstrom, threshold } = prepared;
  const { image, template } = inputs;
  const flatField = new FlatField(prepared, reader);
  const picked = await pick(prepared, reader, flatField, options);
  const bench = new Workbench(prepared.whitened, template, settings);
  const refined = await refinePeaks(prepared, bench, picked, options).finally(() => bench.close());
  return {
    ...refined,
    settings,
    searchImage,
    planeOffsetsAngstrom,
    threshold,
    survival: picked.survival,
    imageSize: [image.size[0], image.size[1]],
    imagePixelAngstrom: image.pixelAngstrom,
    orientations: { count: orientations.count, at: orientations.at },
    templateSds: await reader.templateSds(orientations.count),
    hits: () => recordedHits(prepared, reader),
    planeMaps: (plane) => planeMapsOf(prepared, reader, flatField, plane),
    cutOut: cutOutOf(image, template, settings),
    run: {
      backend: scanned.backend,
      threads: scanned.threads,
      scanSeconds: scanned.seconds,
      refineSeconds: secondsNow() - started,
    },
  };
}
