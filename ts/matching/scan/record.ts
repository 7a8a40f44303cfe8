/** What the scan over all orientations leaves behind, and what picking reads. */
import { concatenate } from '../../math/concatenate';

/** Correlations above the recording threshold, one array a column. */
export interface Hits {
  /** Indices into the search's orientations. */
  orientations: Uint32Array;
  /** x + y·width. */
  pixels: Uint32Array;
  planes: Uint32Array;
  values: Float32Array;
}

/** The hits at `indices`, in that order. */
export function hitsAt({ orientations, pixels, planes, values }: Hits, indices: Uint32Array): Hits {
  const hits: Hits = {
    orientations: new Uint32Array(indices.length),
    pixels: new Uint32Array(indices.length),
    planes: new Uint32Array(indices.length),
    values: new Float32Array(indices.length),
  };
  for (let to = 0; to < indices.length; to++) {
    const from = indices[to];
    hits.orientations[to] = orientations[from];
    hits.pixels[to] = pixels[from];
    hits.planes[to] = planes[from];
    hits.values[to] = values[from];
  }
  return hits;
}

export function filterHits(hits: Hits, keeps: (hit: number) => boolean): Hits {
  const indices = new Uint32Array(hits.values.length);
  let count = 0;
  for (let hit = 0; hit < indices.length; hit++) if (keeps(hit)) indices[count++] = hit;
  return count === indices.length ? hits : hitsAt(hits, indices.subarray(0, count));
}

export function joinHits(pieces: readonly Hits[]): Hits {
  const column = (name: keyof Hits): ArrayLike<number>[] => pieces.map((piece) => piece[name]);
  return {
    orientations: concatenate(Uint32Array, column('orientations')),
    pixels: concatenate(Uint32Array, column('pixels')),
    planes: concatenate(Uint32Array, column('planes')),
    values: concatenate(Float32Array, column('values')),
  };
}

/** The outcome of a run of work units. A scan's commits come in order, and each is either kept whole or not at all. */
export interface ScanCommit {
  /** The first unit that is not yet done. */
  nextUnit: number;
  hits: Hits;
  /** To be added to the tile-plane's earlier values. The addition is exact, so its order does not matter. */
  sums: { tilePlane: number; values: Float64Array }[];
  /** The SD of these orientations' templates. A whole scan reports each orientation once. */
  templateSds: { orientations: Uint32Array; values: Float32Array };
}

export interface ScanWriter {
  commit(commit: ScanCommit): Promise<void>;
}

export interface ScanReader {
  /** All hits in the order of their units, in pieces of any size. Each call starts again. */
  hits(): AsyncIterable<Hits>;
  sums(tilePlane: number): Promise<Float64Array>;
  templateSds(orientationCount: number): Promise<Float32Array>;
}

/** Keeps a scan in memory. */
export class MemoryRecord implements ScanWriter, ScanReader {
  private readonly commits: Omit<ScanCommit, 'sums'>[] = [];
  private readonly totals = new Map<number, Float64Array>();

  async commit({ sums, ...rest }: ScanCommit): Promise<void> {
    this.commits.push(rest);
    for (const { tilePlane, values } of sums) {
      const total = this.totals.get(tilePlane);
      if (total) for (let index = 0; index < total.length; index++) total[index] += values[index];
      else this.totals.set(tilePlane, values);
    }
  }

  async *hits(): AsyncIterable<Hits> {
    for (const { hits } of this.commits) yield hits;
  }

  async sums(tilePlane: number): Promise<Float64Array> {
    const total = this.totals.get(tilePlane);
    if (!total) throw new Error(`The scan has not reached tile-plane ${tilePlane}.`);
    return total;
  }

  async templateSds(orientationCount: number): Promise<Float32Array> {
    const sds = new Float32Array(orientationCount);
    for (const { templateSds } of this.commits) {
      templateSds.orientations.forEach((orientation, index) => (sds[orientation] = templateSds.values[index]));
    }
    return sds;
  }
}
