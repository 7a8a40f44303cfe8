/**
 * The screen and narrowing leave out the frequencies that show only that something of the particle's size is there. In a
 * crowd its neighbours fill in that outline, and in a sparse field anything dense has it. The final score keeps them.
 */
import type { WhitenedImage } from '../image/whitening';

/** Frequencies times the rms radius. A ball's transform has its first zero at 0.32. */
const OUTLINE = { ends: 0.2, allKeptFrom: 0.35 };

/** From 0 to 1, for a frequency in 1/Å. */
export function gainBeyondOutline(frequency: number, rmsAngstrom: number): number {
  const along = (frequency * rmsAngstrom - OUTLINE.ends) / (OUTLINE.allKeptFrom - OUTLINE.ends);
  return Math.sin((Math.PI / 2) * Math.max(0, Math.min(1, along))) ** 2;
}

/** The same image, with gains that take the outline from the template. */
export function withoutOutline(whitened: WhitenedImage, rmsAngstrom: number): WhitenedImage {
  const { whitening } = whitened;
  const gains = whitening.gains.map((gain, ring) => gain * gainBeyondOutline(ring * whitening.ringStep, rmsAngstrom));
  return { ...whitened, whitening: { ...whitening, gains } };
}
