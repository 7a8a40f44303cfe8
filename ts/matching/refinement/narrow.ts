/** Narrowing: sorts candidates into cells, makes the image of each band, and gives the cells to the threads. */
import { range } from 'd3-array';
import { breathe, runtimeOf } from '../../compute/runtime';
import { fastLength } from '../../compute/wasm/fft';
import { BandImages, coarsePixelAngstrom } from '../image/band-images';
import { Ctf, shiftDefocus, spreadAngstrom } from '../image/optics';
import type { WhitenedImage } from '../image/whitening';
import { Cells, sortIntoCells } from '../picking/cells';
import { patchAngstromOf, type NarrowingStage } from '../plan/narrowing';
import { withoutOutline } from '../plan/outline';
import type { TemplateSpectrum } from '../plan/spectrum';
import type { Pose } from '../result';
import type { Defocus, SearchSettings } from '../settings';
import type { Template } from '../template/template';
import { volumeHeapOf } from '../template/volume-heap';
import {
  Narrower,
  POSE_FLOATS,
  type CandidateCell,
  type CandidatePose,
  type NarrowerBand,
  type NarrowerSetup,
  type Survivor,
} from './narrower';
import { narrowCells, openNarrower } from './tasks';
import { runStage, type StageOptions } from './threads';

/** Made one at a time, since a screen passes millions. */
export interface Candidates {
  count: number;
  positionOf(index: number): { x: number; y: number };
  poseOf(index: number): CandidatePose;
}

/** An image and a template, as a stage after the scan sees them. */
export interface Match {
  template: Template;
  settings: SearchSettings;
  whitened: WhitenedImage;
  spectrum: TemplateSpectrum;
}

export interface NarrowingRules {
  /** Names the stage in a checkpoint. */
  key: string;
  stages: NarrowingStage[];
  cellAngstrom: number;
  /** The most candidates of a cell that go on from the first band. Finer bands take fewer, for the same work. */
  firstBeam: number;
  defocusRangeAngstrom: number;
  /** See `NarrowerSetup`. */
  nearMiss: number;
}

const LEAST_BEAM = 8;
/** Each task takes at least this many candidates, so that messages cost little. */
const TASK_CANDIDATES = 2000;
const LEAST_TASKS = 16;
/** A band's pixel, as a share of its resolution. */
const BAND_PIXEL = 0.49;

export function poseOfCandidate({ x, y, rotation, defocusOffsetAngstrom }: CandidatePose, imageDefocus: Defocus): Pose {
  return { x, y, rotation, defocus: shiftDefocus(imageDefocus, defocusOffsetAngstrom) };
}

export function listedCandidates(poses: readonly CandidatePose[]): Candidates {
  return { count: poses.length, positionOf: (index) => poses[index], poseOf: (index) => poses[index] };
}

/** The pixel and the patch of each band. */
export function bandShapes(
  template: Template,
  imagePixelAngstrom: number,
  { stages, cellAngstrom }: Pick<NarrowingRules, 'stages' | 'cellAngstrom'>,
): (NarrowingStage & { pixelAngstrom: number; edge: number })[] {
  return stages.map((stage) => {
    const pixelAngstrom = coarsePixelAngstrom(imagePixelAngstrom, BAND_PIXEL * stage.bandAngstrom);
    return {
      ...stage,
      pixelAngstrom,
      edge: fastLength(patchAngstromOf(template, cellAngstrom) / pixelAngstrom),
    };
  });
}

function setupOf(match: Match, rules: NarrowingRules, sharesMemory: boolean): NarrowerSetup {
  const { template, settings, spectrum } = match;
  const whitened = withoutOutline(match.whitened, spectrum.rmsAngstrom);
  const { optics, defocus } = settings;
  const { stages, firstBeam, defocusRangeAngstrom, nearMiss } = rules;
  const imagePixelAngstrom = whitened.image.pixelAngstrom;
  const shapes = bandShapes(template, imagePixelAngstrom, rules);
  const finest = shapes.at(-1)!;
  const margin = spreadAngstrom(optics, defocus, 0, finest.pixelAngstrom) + (finest.edge * finest.pixelAngstrom) / 2;
  const images = new BandImages(whitened, new Ctf(optics, defocus, imagePixelAngstrom), finest.bandAngstrom, margin);
  const allocate = sharesMemory
    ? (length: number): Float32Array => new Float32Array(new SharedArrayBuffer(4 * length))
    : undefined;
  const bands = shapes.map((shape): NarrowerBand => ({
    ...shape,
    beam: Math.max(LEAST_BEAM, Math.round(firstBeam * (shape.bandAngstrom / stages[0].bandAngstrom) ** 2)),
    widths: spectrum.widthsWithin(shape.bandAngstrom, imagePixelAngstrom),
    sine: images.imageOf(shape, {}, allocate),
    cosine: images.imageOf(shape, { phaseRad: Math.PI / 2 }, allocate),
  }));
  bands.at(-1)!.beam = LEAST_BEAM;
  return { optics, defocus, whitening: whitened.whitening, imagePixelAngstrom, bands, defocusRangeAngstrom, nearMiss };
}

/** The candidates that pass every cut, and the near misses. A survivor's `source` is its index among the candidates. */
export async function narrow(
  match: Match,
  candidates: Candidates,
  rules: NarrowingRules,
  options: StageOptions,
): Promise<Survivor[]> {
  const { size, pixelAngstrom } = match.whitened.image;
  const cells = new Cells(size[0], size[1], rules.cellAngstrom / pixelAngstrom);
  const cellOfCandidate = new Uint32Array(candidates.count).map((_, index) => {
    const { x, y } = candidates.positionOf(index);
    return cells.at(x, y);
  });
  const { order, starts } = sortIntoCells(cellOfCandidate, cells.count);
  const perTask = Math.max(1, Math.min(TASK_CANDIDATES, candidates.count / LEAST_TASKS));
  const firstCells = [0];
  for (let cell = 1; cell <= cells.count; cell++) {
    const held = starts[cell] - starts[firstCells.at(-1)!];
    if (held >= perTask || (cell === cells.count && held > 0)) firstCells.push(cell);
  }
  const cellAt = (cell: number): CandidateCell => {
    const sources = order.slice(starts[cell], starts[cell + 1]);
    const poses = new Float32Array(POSE_FLOATS * sources.length);
    sources.forEach((source, index) => {
      const { x, y, defocusOffsetAngstrom, rotation } = candidates.poseOf(source);
      const at = POSE_FLOATS * index;
      poses[at] = x;
      poses[at + 1] = y;
      poses[at + 2] = defocusOffsetAngstrom;
      poses.set(rotation, at + 3);
    });
    const { x, y } = cells.centreOf(cell);
    return { centreX: x, centreY: y, sources, poses };
  };
  await breathe(options.signal);
  const volumes = volumeHeapOf(match.template, pixelAngstrom);
  const outputs = await runStage(
    {
      name: 'narrow',
      unit: 'candidates',
      key: rules.key,
      volumes,
      open: openNarrower,
      setup() {
        const setup = setupOf(match, rules, runtimeOf(options).sharesMemory && typeof SharedArrayBuffer === 'function');
        return { setup, bytesPerThread: Narrower.bytes(volumes.volume, setup.bands) };
      },
      count: firstCells.length - 1,
      doneAfter: (tasks) => starts[firstCells[tasks]],
      run: (pool, task) =>
        pool.run(
          narrowCells,
          range(firstCells[task], firstCells[task + 1])
            .filter((cell) => starts[cell + 1] > starts[cell])
            .map(cellAt),
        ),
    },
    options,
  );
  return outputs.flat();
}
