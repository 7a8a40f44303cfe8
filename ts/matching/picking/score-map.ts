/** The best score at each position, on a grid that spans the image. */
import { emptyGrid, type Grid } from '../../math/grid';

/** Raises the map at a position of the input image. */
export function raiseScore(map: Grid, image: Grid, x: number, y: number, score: number): void {
  const along = (position: number, axis: number): number =>
    Math.max(0, Math.min(map.size[axis] - 1, Math.round((position * map.size[axis]) / image.size[axis])));
  const at = along(x, 0) + map.size[0] * along(y, 1);
  map.values[at] = Math.max(map.values[at], score);
}

export function emptyScoreMap(image: Grid, pixelAngstrom: number): Grid {
  const [width, height] = image.size.map((pixels) =>
    Math.max(1, Math.round((pixels * image.pixelAngstrom) / pixelAngstrom)),
  );
  return emptyGrid([width, height, 1], (image.size[0] * image.pixelAngstrom) / width);
}
