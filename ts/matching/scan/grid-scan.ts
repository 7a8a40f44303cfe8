/** The scan of the exhaustive and fast strategies, which keeps hits and each pixel's sums. */
import { withCorrelator } from '../../compute/choose';
import type { BlockResult, Correlator, CorrelatorSetup, FourierVolume, Layer } from '../../compute/correlator';
import { breathe, type RunOptions } from '../../compute/runtime';
import type { Grid } from '../../math/grid';
import type { GridPlan } from '../plan/grid';
import type { Pass } from '../plan/work';
import { fourierVolume } from '../template/fourier-volume';
import type { Template } from '../template/template';
import { PendingCommit, templatesOf } from './commit';
import { flipLayer, LayerMaker } from './layers';
import { ScanLoop, type PassWork, type ScanRange, type ScanSummary } from './loop';
import type { ScanWriter } from './record';

const latest = new WeakMap<Grid, { pixelAngstrom: number; volume: FourierVolume }>();

/** It is kept for the next micrograph of a batch. */
function scanVolumeOf(template: Template, pixelAngstrom: number): FourierVolume {
  if (latest.get(template.volume)?.pixelAngstrom !== pixelAngstrom)
    latest.set(template.volume, { pixelAngstrom, volume: fourierVolume(template, pixelAngstrom) });
  return latest.get(template.volume)!.volume;
}

export function correlatorSetup({ inputs, scanImage, tiling, box, scanThreshold }: GridPlan): CorrelatorSetup {
  const volume = scanVolumeOf(inputs.template, scanImage.pixelAngstrom);
  return { volume, width: tiling.width, height: tiling.height, box, threshold: scanThreshold };
}

function rotationsOf({ orientations }: GridPlan, pass: Pass, unit: number): Float32Array {
  const templates = templatesOf(pass, unit);
  const rotations = new Float32Array(9 * templates.length);
  templates.forEach(([own], index) => rotations.set(orientations.at(own), 9 * index));
  return rotations;
}

/** Correlations in the units before `unit`. A tile counts as its share of the image. */
function correlationsBefore({ passes, tiling }: GridPlan, unit: number): number {
  const inLayers = passes.reduce((sum, { tilePlanes, sweep, blockTemplates, firstUnit }) => {
    const templates = Math.min(sweep.templateCount, Math.max(0, unit - firstUnit) * blockTemplates);
    return sum + templates * sweep.flips.length * tilePlanes.length;
  }, 0);
  return Math.round(inLayers / tiling.tiles.length);
}

/** Correlates a range of units and commits them to `writer`. */
export async function scanGrid(
  plan: GridPlan,
  writer: ScanWriter,
  range: ScanRange,
  options: RunOptions = {},
): Promise<ScanSummary> {
  const loop = new ScanLoop(writer, range, (unit) => correlationsBefore(plan, unit), options);
  await breathe(options.signal);
  const maker = new LayerMaker(plan);
  const workOf = (correlator: Correlator, pass: Pass): PassWork<BlockResult, PendingCommit> => ({
    endUnit: pass.endUnit,
    async load() {
      const layers: Layer[] = [];
      for (const tilePlane of pass.tilePlanes) {
        await breathe(options.signal);
        const layer = maker.layerOf(tilePlane);
        layers.push(...pass.sweep.flips.map((flip) => flipLayer(layer, plan, flip)));
      }
      await correlator.load(layers);
    },
    run: (unit) => correlator.correlate(rotationsOf(plan, pass, unit)),
    gatherFrom: (unit) => new PendingCommit(plan, pass, unit),
    finish: async (pending) => pending.finish(await correlator.takeSums()),
  });
  return withCorrelator(correlatorSetup(plan), options, (correlator) =>
    loop.run(
      correlator,
      plan.passes.map((pass) => workOf(correlator, pass)),
    ),
  );
}
