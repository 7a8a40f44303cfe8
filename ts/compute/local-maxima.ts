/** A screen's hits, one array a column. */
export interface ScreenHits {
  /** Places in the block. */
  rotations: Uint16Array;
  layers: Uint16Array;
  /** Pixels of the layer. */
  xs: Uint16Array;
  ys: Uint16Array;
  values: Float32Array;
}

/** Takes the values above a threshold of one correlation map after another, and keeps those with no higher neighbour. */
export class LocalMaxima {
  /** With a border of one pixel, and zero between maps. */
  private readonly map: Float32Array;
  private readonly stride: number;
  private readonly added: number[] = [];
  private kept: Record<keyof ScreenHits, number[]> = { rotations: [], layers: [], xs: [], ys: [], values: [] };

  constructor(width: number, height: number) {
    this.stride = width + 2;
    this.map = new Float32Array(this.stride * (height + 2));
  }

  /** `value` is above zero. */
  add(x: number, y: number, value: number): void {
    const at = (y + 1) * this.stride + x + 1;
    this.map[at] = value;
    this.added.push(at);
  }

  endMap(rotation: number, layer: number): void {
    const { map, stride, added, kept } = this;
    for (const at of added) {
      const value = map[at];
      // Of two equal neighbours, the first stays.
      const earlier = Math.max(map[at - stride - 1], map[at - stride], map[at - stride + 1], map[at - 1]);
      const later = Math.max(map[at + 1], map[at + stride - 1], map[at + stride], map[at + stride + 1]);
      if (value <= earlier || value < later) continue;
      kept.rotations.push(rotation);
      kept.layers.push(layer);
      kept.xs.push((at % stride) - 1);
      kept.ys.push(Math.floor(at / stride) - 1);
      kept.values.push(value);
    }
    while (added.length > 0) map[added.pop()!] = 0;
  }

  /** Returns the maxima so far, and forgets them. */
  take(): ScreenHits {
    const { rotations, layers, xs, ys, values } = this.kept;
    this.kept = { rotations: [], layers: [], xs: [], ys: [], values: [] };
    return {
      rotations: new Uint16Array(rotations),
      layers: new Uint16Array(layers),
      xs: new Uint16Array(xs),
      ys: new Uint16Array(ys),
      values: new Float32Array(values),
    };
  }
}
