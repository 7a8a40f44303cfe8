/** The pictures that the viewer stacks: the micrograph, the score map and the found templates. */
import { interpolateInferno } from 'd3-scale-chromatic';
import { fromQuaternion, type Rotation } from '../../../ts/math/rotation';
import { redGreenBlue } from '../../../ts/report/figures/colours';
import type { ListedParticle } from '../../../ts/report/search/findings';
import type { Picture, Raster, ScorePicture } from '../../../ts/report/search/pictures';
import { bytesOf, newCanvas, paint, paletteOf } from './canvas';
import { LEVEL_SDS } from './low-pass';
import { VIEW_RADII, type Projector } from './projector';

export interface Layer {
  canvas: HTMLCanvasElement;
  extent: Raster['extent'];
}

/** The ramp starts past its black, which would not show on a micrograph. */
export const scoreColour = (fraction: number): string => interpolateInferno(0.15 + 0.85 * fraction);

const SCORE_COLOURS = paletteOf((level) =>
  level === 0 ? [0, 0, 0, 190] : [...redGreenBlue(scoreColour(level / 255)), Math.min(255, 200 + level)],
);
const TEMPLATE_COLOURS = paletteOf((level) => [255, 110 + 0.55 * level, 0.5 * level, 2 * (level - 12)]);

const rotations = new WeakMap<ListedParticle, Rotation>();

/** A particle always gets the same array, since the projector caches its views by it. */
export function rotationOf(particle: ListedParticle): Rotation {
  if (!rotations.has(particle)) rotations.set(particle, fromQuaternion(particle.quaternion));
  return rotations.get(particle)!;
}

/** Black and white lie `sds` from the mean of `levels`, which come from `lowPassed`. */
export function micrographLayer({ width, height, extent }: Picture, levels: Uint8ClampedArray, sds: number): Layer {
  const greys = paletteOf((level) => [...Array(3).fill(128 + ((level - 128) * LEVEL_SDS) / sds), 255]);
  return { canvas: paint(newCanvas(width, height), levels, greys), extent };
}

export function scoreLayer({ width, height, levels, extent }: ScorePicture): Layer {
  return { canvas: paint(newCanvas(width, height), bytesOf(levels), SCORE_COLOURS), extent };
}

/** All templates are drawn once into one picture, so that panning costs the same however many there are. */
export function templateLayer(picture: Picture, projector: Projector, picks: ListedParticle[]): Layer {
  const { extent } = picture;
  const canvas = newCanvas(picture.width, picture.height);
  const context = canvas.getContext('2d')!;
  context.scale(picture.width / extent.width, picture.height / extent.height);
  context.translate(-extent.left, -extent.top);
  const view = newCanvas(projector.edge, projector.edge);
  const width = (VIEW_RADII * projector.model.radiusAngstrom) / picture.pixelAngstrom;
  for (const pick of picks) {
    paint(view, projector.project(rotationOf(pick)), TEMPLATE_COLOURS);
    context.drawImage(view, pick.x - width / 2, pick.y - width / 2, width, width);
  }
  return { canvas, extent };
}

/** Draws the square of a layer that is `width` pixels of the micrograph wide about (x, y). */
export function drawCutOut(canvas: HTMLCanvasElement, layer: Layer, { x, y }: ListedParticle, width: number): void {
  const context = canvas.getContext('2d')!;
  const { left, top } = layer.extent;
  const scale = canvas.width / width;
  context.fillStyle = '#808080';
  context.fillRect(0, 0, canvas.width, canvas.height);
  context.drawImage(
    layer.canvas,
    scale * (left - x + width / 2),
    scale * (top - y + width / 2),
    scale * layer.extent.width,
    scale * layer.extent.height,
  );
}
