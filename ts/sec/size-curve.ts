/** Rg and mass along a run. Frames that are too weak alone are averaged with their neighbours. */
import { mean, range } from 'd3-array';
import { estimateMass } from '../saxs/mass/estimate';
import type { Decomposition } from './decomposition';
import { widthOf } from './fitting/free-shapes';
import { averageRows } from './preparation/buffer';
import { anyGuinier, quickGuinier, signalOf } from './rg-curve';
import { frameStep } from './series';

export interface SizePoint {
  /** The middle of the frames that were averaged. */
  frame: number;
  frameCount: number;
  rgAngstrom: number;
  rgErrorAngstrom: number;
  /** NaN where the profile is too short or too noisy. */
  massDa: number;
}

/** The signal at low q, in SDs, that frames are gathered until; and the least that is still fitted. */
const WANTED_SIGNAL = 100;
const LEAST_SIGNAL = 20;
const LARGEST_RG_ERROR = 0.15;
/** A finer curve would show nothing more. */
const POINTS_PER_SIGMA = 3;

export function sizeCurve({ run: { xray }, components, spikeFrames, rna }: Decomposition): SizePoint[] {
  if (components.length === 0) return [];
  const { q, frames, values, sigma } = xray;
  const widthInRows = Math.min(...components.map(({ curve }) => widthOf(frames, curve))) / frameStep(frames);
  const groups: { rows: number[]; signal: number }[] = [];
  for (const row of range(frames.length).filter((row) => !spikeFrames.includes(frames[row]))) {
    const signal = signalOf({ q, intensity: values[row], sigma: sigma[row] });
    const last = groups.at(-1);
    const count = last?.rows.length ?? 0;
    const isWeak = last && last.signal / Math.sqrt(count) < WANTED_SIGNAL;
    if (last && count + 1 <= widthInRows / (isWeak ? 1 : POINTS_PER_SIGMA)) {
      last.rows.push(row);
      last.signal += signal;
    } else groups.push({ rows: [row], signal });
  }
  return groups.flatMap(({ rows, signal }) => {
    if (!(signal / Math.sqrt(rows.length) > LEAST_SIGNAL)) return [];
    const profile = averageRows(xray, rows);
    const fit = quickGuinier(profile) ?? anyGuinier(profile);
    if (!fit || fit.rgErrorAngstrom > LARGEST_RG_ERROR * fit.rgAngstrom) return [];
    return {
      frame: mean(rows, (row) => frames[row])!,
      frameCount: rows.length,
      rgAngstrom: fit.rgAngstrom,
      rgErrorAngstrom: fit.rgErrorAngstrom,
      massDa: estimateMass(profile, fit, { rna })?.massDa ?? NaN,
    };
  });
}
