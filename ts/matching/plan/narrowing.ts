/**
 * The stages of narrowing: ever finer bands, each with the score that a candidate must reach there. A cut lies a fixed
 * number of SDs under what a barely significant particle scores in that band.
 */
import { normalTail } from '../../math/statistics';
import { extentOf } from '../template/extent';
import type { Template } from '../template/template';
import { FITTED_COORDINATES, unfittedScore } from './recall';
import type { TemplateSpectrum } from './spectrum';

export interface NarrowingStage {
  bandAngstrom: number;
  cut: number;
}

/** A step brings a pose well within a peak's width, so the next band may be this much finer. */
const BAND_RATIO = 1.25;
/** Once a band holds this share of the power, little noise is left, and refinement takes over. */
const LAST_SHARE = 0.85;
const MAX_STAGES = 8;
/** One step does not reach the very top of a peak. */
const UNFINISHED_CLIMB = 0.1;

export function narrowingStages(
  spectrum: TemplateSpectrum,
  firstBandAngstrom: number,
  threshold: number,
  cutSds: number,
): NarrowingStage[] {
  const lastBand = Math.min(firstBandAngstrom, spectrum.bandHolding(LAST_SHARE));
  const count = Math.min(MAX_STAGES - 1, Math.round(Math.log(firstBandAngstrom / lastBand) / Math.log(BAND_RATIO)));
  return Array.from({ length: count + 1 }, (_, stage) => {
    const bandAngstrom = roundedTo(0.01, firstBandAngstrom * (lastBand / firstBandAngstrom) ** (stage / (count || 1)));
    // The last of the power is where a model is least like its particle, so no band is taken to hold all of it.
    const share = Math.min(LAST_SHARE * spectrum.shareWithin(0), spectrum.shareWithin(bandAngstrom));
    const atTruePose = Math.sqrt(share) * unfittedScore(threshold) - cutSds * Math.sqrt(1 - share);
    // The band's own fit gains as much as the final one on average, but scatters, so half of that is counted on.
    const cut = Math.sqrt(Math.max(0, atTruePose) ** 2 + FITTED_COORDINATES / 2) - UNFINISHED_CLIMB;
    return { bandAngstrom, cut: roundedTo(0.05, cut) };
  });
}

/** The share of the particles of final `score` that pass every cut, if they passed the screen. */
export function narrowingRecall(spectrum: TemplateSpectrum, stages: NarrowingStage[], score: number): number {
  const misses = stages.map(({ bandAngstrom, cut }) => {
    const share = Math.min(0.99, spectrum.shareWithin(bandAngstrom));
    const expected = Math.sqrt(share * unfittedScore(score) ** 2 + FITTED_COORDINATES - 1);
    return normalTail((expected - cut) / Math.sqrt(1 - share + 0.05));
  });
  // Neighbouring stages share most of their noise, so they mostly miss the same particles.
  return 1 - Math.max(...misses);
}

/** The share of the screen's noise that enters each stage. Its scores are taken as Gaussian, and the cuts as leaving them so. */
export function noiseEntering(spectrum: TemplateSpectrum, stages: NarrowingStage[], screenThreshold: number): number[] {
  let square = (screenThreshold + 1 / screenThreshold) ** 2 + FITTED_COORDINATES - 1;
  let variance = 0.15;
  let earlierShare = spectrum.shareWithin(stages[0].bandAngstrom);
  let left = 1;
  return stages.map(({ bandAngstrom, cut }) => {
    const entering = left;
    const kept = earlierShare / (earlierShare = spectrum.shareWithin(bandAngstrom));
    square = kept * square + Math.min(1, 2 * (1 - kept)) * FITTED_COORDINATES;
    variance = kept * variance + 1 - kept;
    left = Math.min(left, normalTail((cut - Math.sqrt(square)) / Math.sqrt(variance)));
    return entering;
  });
}

/**
 * The width of the patch that a cell's candidates share. In a cell one rms radius wide, a particle off its centre loses
 * about 1% of its score beyond the patch. That costs less recall than a wider patch's time buys elsewhere.
 */
export function patchAngstromOf(template: Template, cellAngstrom: number): number {
  const { halfWidthAngstrom, rmsAngstrom } = extentOf(template);
  return 2 * halfWidthAngstrom + Math.max(0, cellAngstrom - rmsAngstrom);
}

export function roundedTo(step: number, value: number): number {
  return Number((step * Math.round(value / step)).toFixed(6));
}
