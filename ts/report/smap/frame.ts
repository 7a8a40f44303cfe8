import type { Pose, SearchResult } from '../../matching/result';
import type { Defocus } from '../../matching/settings';
import { resizeAboutCentre, type Grid } from '../../math/grid';

/** SMAP pads the search image about its centre to a square, and counts rows, then columns, from 1. */
export class SmapFrame {
  /** The smallest 2^a·3^b that holds the search image. */
  readonly side: number;
  private readonly width: number;
  private readonly height: number;

  constructor(private readonly result: Pick<SearchResult, 'searchImage' | 'imageSize'>) {
    [this.width, this.height] = result.searchImage.size;
    this.side = Math.max(this.width, this.height);
    while (withoutFactor(withoutFactor(this.side, 2), 3) > 1) this.side++;
  }

  /** coord1 of a pixel of the search image, given as x + y·width. */
  row(pixel: number): number {
    return Math.floor(pixel / this.width) + this.padding(this.height) + 1;
  }

  /** coord2 of such a pixel. */
  column(pixel: number): number {
    return (pixel % this.width) + this.padding(this.width) + 1;
  }

  /** MATLAB's index into a stack of planes. */
  linearIndex(pixel: number, plane: number): number {
    return this.row(pixel) + (this.column(pixel) - 1) * this.side + plane * this.side ** 2;
  }

  /** The coord1 and coord2 nearest to a position in the input image. */
  coordinatesOf({ x, y }: Pick<Pose, 'x' | 'y'>): [row: number, column: number] {
    const [inputWidth, inputHeight] = this.result.imageSize;
    return [
      Math.round((y * this.height) / inputHeight) + this.padding(this.height) + 1,
      Math.round((x * this.width) / inputWidth) + this.padding(this.width) + 1,
    ];
  }

  /** A map of the search image's size, in the square. */
  pad(values: Float32Array, fill = 0): Float32Array {
    const map: Grid = { size: [this.width, this.height, 1], pixelAngstrom: 1, values };
    return resizeAboutCentre(map, [this.side, this.side, 1], fill).values;
  }

  private padding(length: number): number {
    return (this.side >> 1) - (length >> 1);
  }
}

/** df1 and df2 in nm, and minus the angle in radians. */
export function smapDefocus({ firstAngstrom, secondAngstrom, angleRad }: Defocus): [number, number, number] {
  return [firstAngstrom / 10, secondAngstrom / 10, -angleRad];
}

function withoutFactor(value: number, factor: number): number {
  return value % factor === 0 ? withoutFactor(value / factor, factor) : value;
}
