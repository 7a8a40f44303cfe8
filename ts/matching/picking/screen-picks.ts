/** The candidates of a cascade: the strongest hits of each cell. */
import { range } from 'd3-array';
import { breathe, type RunOptions } from '../../compute/runtime';
import { InputError } from '../../errors';
import { normalTailInverse } from '../../math/statistics';
import { cascadeDepthAngstrom, type CascadeLayout } from '../plan/cascade';
import { searchedVolume } from '../plan/screen-orientations';
import { searchExtents } from '../refinement/significance';
import type { CascadePlan } from '../result';
import { filterHits, type Hits, type ScanReader } from '../scan/record';
import { cellsOf, strongestHitsOf } from '../scan/screen';
import type { Picks } from './picks';
import { emptyScoreMap, raiseScore } from './score-map';

/** Refinement may shift a narrowed pose by this many of the screen's pixels. */
const SHIFT_SCREEN_PIXELS = 1.5;
const REFINE_ANGLE_STEPS = 2;

function recallAt({ recall }: CascadePlan, score: number): number {
  const above = recall.findIndex((point) => point.score >= score);
  if (above <= 0) return recall.at(above)!.recall;
  const low = recall[above - 1];
  const high = recall[above];
  return low.recall + ((score - low.score) / (high.score - low.score)) * (high.recall - low.recall);
}

export async function screenPicks(layout: CascadeLayout, reader: ScanReader, options: RunOptions): Promise<Picks> {
  const { plan, width, orientations, planeOffsetsAngstrom, settings, searchImage, perCell } = layout;
  const { image } = layout.inputs;
  const strongest = strongestHitsOf(layout);
  for await (const hits of reader.hits()) {
    strongest.add(hits);
    await breathe(options.signal);
  }
  const { hits, starts } = strongest.sorted();
  const count = hits.values.length;
  const scale = plan.pixelAngstrom / image.pixelAngstrom;
  const positionOf = (hit: number): { x: number; y: number } => ({
    x: scale * (hits.pixels[hit] % width),
    y: scale * Math.floor(hits.pixels[hit] / width),
  });
  const searchPixelOf = (hit: number): { x: number; y: number } => {
    const { x, y } = positionOf(hit);
    const along = (position: number, axis: number): number =>
      Math.min(searchImage.size[axis] - 1, Math.round((position * searchImage.size[axis]) / image.size[axis]));
    return { x: along(x, 0), y: along(y, 1) };
  };
  const scoreMap = emptyScoreMap(image, plan.pixelAngstrom);
  for (let hit = 0; hit < count; hit++) {
    const { x, y } = positionOf(hit);
    raiseScore(scoreMap, image, x, y, hits.values[hit]);
  }
  const cells = cellsOf(layout);
  const depthAngstrom = cascadeDepthAngstrom(layout);

  return {
    candidates: {
      count,
      positionOf,
      poseOf(hit) {
        const { x, y } = positionOf(hit);
        return {
          x,
          y,
          rotation: orientations.at(hits.orientations[hit]),
          defocusOffsetAngstrom: planeOffsetsAngstrom[hits.planes[hit]],
        };
      },
    },
    peakOf(hit, rank) {
      const value = hits.values[hit];
      return {
        peak: { ...searchPixelOf(hit), orientation: hits.orientations[hit], plane: hits.planes[hit], value, z: value },
        // The 2DTM p-value where both of its rankings are that of the final score.
        minusLogP: normalTailInverse(Math.min(0.5, (rank + 0.5) / count)) ** 2 / 2 + Math.LN2,
      };
    },
    certainScores: [],
    narrowing: {
      cellAngstrom: layout.cellAngstrom,
      firstBeam: perCell,
      defocusRangeAngstrom: depthAngstrom / 2,
      firstBandAngstrom: plan.bandAngstrom,
      cutSds: layout.cutSds,
    },
    isOnGrid: false,
    limits: {
      angleRad: REFINE_ANGLE_STEPS * plan.tiltStepRad,
      shiftPixels: SHIFT_SCREEN_PIXELS * scale,
      defocusAngstrom: Math.min(depthAngstrom / 2, 1000),
    },
    extents: searchExtents(image, searchedVolume(settings), depthAngstrom),
    leastThreshold: 0,
    recallAt: (score) => recallAt(plan, score),
    crowded: range(cells.count).flatMap((cell) =>
      starts[cell + 1] - starts[cell] === perCell ? [cells.centreOf(cell)] : [],
    ),
    spectrum: layout.spectrum,
    records: {
      plan,
      scoreMap,
      survival: [],
      templateSds: new Float32Array(),
      async *hits(): AsyncIterable<Hits> {
        const pixels = hits.pixels.map((_, hit) => {
          const { x, y } = searchPixelOf(hit);
          return x + y * searchImage.size[0];
        });
        yield filterHits({ ...hits, pixels }, (hit) => hits.values[hit] > settings.recordThreshold);
      },
      planeMaps: () =>
        Promise.reject(new InputError('A cascade keeps no maps of means and SDs. Its best scores are in `scoreMap`.')),
    },
  };
}
