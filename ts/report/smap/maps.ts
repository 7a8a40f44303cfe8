import { streamMrc } from '../../formats/mrc/index';
import type { PlaneMaps, SearchResult } from '../../matching/result';
import { IDENTITY } from '../../math/rotation';
import type { OutputFile } from '../output-file';
import type { SmapFrame } from './frame';

/** Up to this many values, all planes' maps are made once and kept. */
const KEPT_VALUES = 2 ** 23;

/** The search image and the four maps of every plane, in SMAP's frame. */
export function mapFiles(result: SearchResult, frame: SmapFrame): OutputFile[] {
  const { searchImage, planeOffsetsAngstrom } = result;
  const planeCount = planeOffsetsAngstrom.length;
  const isSmall = planeCount * searchImage.values.length <= KEPT_VALUES;
  const kept: PlaneMaps[] = [];
  const mapsOf = async (plane: number): Promise<PlaneMaps> =>
    isSmall ? (kept[plane] ??= await result.planeMaps(plane)) : result.planeMaps(plane);
  const shapeOf = (depth: number): Parameters<typeof streamMrc>[0] => ({
    size: [frame.side, frame.side, depth],
    pixelAngstrom: searchImage.pixelAngstrom,
  });

  const stack = (name: string, valuesOf: (maps: PlaneMaps) => Float32Array, fill = 0): OutputFile => {
    async function* sections(): AsyncIterable<Float32Array> {
      for (let plane = 0; plane < planeCount; plane++) yield frame.pad(valuesOf(await mapsOf(plane)), fill);
    }
    return { name, content: () => streamMrc(shapeOf(planeCount), sections, { stack: true, statistics: isSmall }) };
  };
  return [
    { name: 'searchImage.mrc', content: () => streamMrc(shapeOf(1), () => [frame.pad(searchImage.values)]) },
    stack('search_vals.mrc', ({ bestZ }) => bestZ),
    stack('search_qInds.mrc', ({ bestOrientation }) => new Float32Array(bestOrientation).map((index) => index + 1)),
    stack('search_mean.mrc', ({ mean }) => mean),
    // The padding's SD is 1, so that a script which divides by it needs no care.
    stack('search_SD.mrc', ({ sd }) => sd, 1),
  ];
}

/** particles.mrc and templates.mrc. With no particle they have no section. */
export function particleStacks(result: SearchResult): OutputFile[] {
  const { particles } = result;
  const example = particles[0] ?? { x: 0, y: 0, rotation: IDENTITY, defocus: result.settings.defocus };
  return (['particle', 'template'] as const).map((kind) => ({
    name: `${kind}s.mrc`,
    content() {
      const { size, pixelAngstrom } = result.cutOut(example)[kind];
      function* sections(): Iterable<Float32Array> {
        for (const particle of particles) yield result.cutOut(particle)[kind].values;
      }
      const statistics = particles.length * size[0] * size[1] <= KEPT_VALUES;
      const shape = { size: [size[0], size[1], particles.length] as typeof size, pixelAngstrom };
      return streamMrc(shape, sections, { stack: true, statistics });
    },
  }));
}
