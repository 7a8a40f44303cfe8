/**
 * What a cascade's screen asks of a back end: the local maxima of many correlations, above a low threshold. The CPU has a
 * kernel of its own for this, good to a few hundredths of an SD. A GPU runs its correlator without the sums.
 */
import type { Correlator, CorrelatorSetup } from './correlator';
import type { ScreenHits } from './local-maxima';

/** `width` and `height` are multiples of 8. */
export interface ScreenSetup extends Omit<CorrelatorSetup, 'hitsOnly'> {
  /** The layers and their weights are zero from this frequency on, in cycles per pixel. Below one half. */
  bandLimit: number;
}

export interface Screener extends Pick<Correlator, 'backend' | 'workers' | 'concurrency' | 'load'> {
  /** Correlates a block of rotations, nine numbers each, with every layer. */
  screen(rotations: Float32Array): Promise<ScreenHits>;
  /** Resolves when the blocks so far can be trusted. No block is under way. */
  confirm(): Promise<void>;
}
