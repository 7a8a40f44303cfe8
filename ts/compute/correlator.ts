/** What a template search asks of a back end. wasm/ and webgpu/ answer it. */

/**
 * The transform F(k) = Σ v(r) exp(−2πi k·r / edge) of a template centred on r = 0, ready for trilinear interpolation.
 * Only kx ≥ 0 is stored; F(−k) is the conjugate. Bin (kx, ky, kz) has its real part at
 * 2·(((kz + reach)·side + ky + reach)·(reach + 1) + kx), with side = 2·reach + 1, and its imaginary part next.
 */
export interface FourierVolume {
  /** The edge, in the search's pixels, of the cube that was transformed. Not always whole. */
  edge: number;
  /** The highest index stored along each axis; above edge/2 + 1, so that interpolation needs no bounds check. */
  reach: number;
  values: Float32Array;
}

/**
 * The template at rotation R is t(r) = Σ T(k) exp(2πi k·r / box), for −box/2 ≤ r.x, r.y < box/2, and zero beyond.
 * The sum is over whole k with |k| < box/2, and T(k) is the volume interpolated at Rᵀ(kx, ky, 0)·edge/box.
 */
export interface CorrelatorSetup {
  volume: FourierVolume;
  /** The size of every layer. These and `box` are multiples of 4 with no prime factor above 7. */
  width: number;
  height: number;
  /** At most `width` and `height`. */
  box: number;
  /** Every value above this is reported. */
  threshold: number;
  /** Set by a screen, which needs only hits: no per-pixel sums are kept, and `takeSums` returns none. */
  hitsOnly?: boolean;
}

export interface Window {
  x: number;
  y: number;
  width: number;
  height: number;
}

/**
 * One tile of the image, filtered for one defocus plane. Its correlation at position p is
 * Σ pixels(p + r)·t(r) / norm, where p + r wraps round, and norm = √Σ normWeights(k)·|T(k)|².
 */
export interface Layer {
  pixels: Float32Array;
  /** box × box, kx fastest, in a transform's order (zero first, negative frequencies last). Equal at k and −k. */
  normWeights: Float32Array;
  /** The positions that count. */
  window: Window;
}

export interface BlockHit {
  /** Its place in the block. */
  rotation: number;
  layer: number;
  /** x + y·window.width, from the window's corner. */
  position: number;
  value: number;
}

export interface BlockResult {
  /** In any order. */
  hits: BlockHit[];
  /** The norm of each rotation on each layer, layers fastest. */
  norms: Float32Array;
}

/** The most rotations in a block. */
export const BLOCK_ROTATIONS = 128;

/**
 * A block's sums are rounded to a multiple of this before they join the totals. Doubles add such numbers exactly, so
 * totals do not depend on the order of the blocks, nor on how they were shared among threads, restarts and machines.
 */
export const SUM_QUANTUM = 2 ** -16;

export interface Correlator {
  readonly backend: 'cpu' | 'gpu';
  /** CPU threads or GPU boards. */
  readonly workers: number;
  /** How many `correlate` calls to keep under way. */
  readonly concurrency: number;
  /** Replaces the layers, and zeroes the sums. No block is under way. */
  load(layers: readonly Layer[]): Promise<void>;
  /** Correlates a block of rotations, nine numbers each, with every layer. */
  correlate(rotations: Float32Array): Promise<BlockResult>;
  /**
   * Returns and zeroes the sums. No block is under way. Per layer: the sum of the values at each position of the
   * window, x fastest, and after those the sums of their squares.
   */
  takeSums(): Promise<Float64Array[]>;
  close(): void;
}
