/** A scan's hits and maps at the search image's pixels, where the fast strategy's coarser ones go to the nearest. */
import type { Grid } from '../../math/grid';
import type { GridPlan } from '../plan/grid';
import { filterHits, type Hits, type ScanReader } from '../scan/record';
import type { PlaneMaps } from '../result';
import { zOf, type FlatField } from './flat-field';

export function nearestPixel(pixel: number, from: Grid, to: Grid): number {
  const along = (at: number, axis: number): number =>
    Math.min(to.size[axis] - 1, Math.round((at * to.size[axis]) / from.size[axis]));
  return along(pixel % from.size[0], 0) + to.size[0] * along(Math.floor(pixel / from.size[0]), 1);
}

export async function* recordedHits(
  { settings, scanImage, searchImage }: GridPlan,
  reader: ScanReader,
): AsyncIterable<Hits> {
  for await (const hits of reader.hits()) {
    const recorded = filterHits(hits, (hit) => hits.values[hit] > settings.recordThreshold);
    yield { ...recorded, pixels: recorded.pixels.map((pixel) => nearestPixel(pixel, scanImage, searchImage)) };
  }
}

export async function planeMapsOf(
  plan: GridPlan,
  reader: ScanReader,
  flatField: FlatField,
  plane: number,
): Promise<PlaneMaps> {
  const { settings, scanImage, searchImage } = plan;
  const bestZ = new Float32Array(searchImage.values.length);
  const bestOrientation = new Int32Array(searchImage.values.length).fill(-1);
  const { mean, sd } = await flatField.ofPlane(plane);
  for await (const { orientations, pixels, planes, values } of reader.hits()) {
    values.forEach((value, hit) => {
      if (planes[hit] !== plane || value <= settings.recordThreshold) return;
      const z = zOf(value, mean[pixels[hit]], sd[pixels[hit]]);
      const pixel = nearestPixel(pixels[hit], scanImage, searchImage);
      if (bestOrientation[pixel] < 0 || z > bestZ[pixel])
        [bestZ[pixel], bestOrientation[pixel]] = [z, orientations[hit]];
    });
  }
  const resampled = (map: Float32Array): Float32Array =>
    scanImage === searchImage ? map : bestZ.map((_, pixel) => map[nearestPixel(pixel, searchImage, scanImage)]);
  return { mean: resampled(mean), sd: resampled(sd), bestZ, bestOrientation };
}
