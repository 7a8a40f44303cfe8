/** The quality score of a component. Its two terms, their weights and their defaults are Molass's. */

const CLEAR_CONTRAST = 0.3;
const CLEAR_SHARE = 0.05;
const CONTRAST_WEIGHT = 0.7;

/** From 0 to 1: how far each component's Rg is from every other's, and whether its share is more than a trace. */
export function qualityScores(rgs: number[], proportions: number[]): number[] {
  return rgs.map((rg, own) => {
    if (Number.isNaN(rg)) return 0;
    const share = Math.min(1, proportions[own] / CLEAR_SHARE);
    const contrasts = rgs.flatMap((other, index) =>
      index === own || Number.isNaN(other) ? [] : (2 * Math.abs(rg - other)) / (rg + other),
    );
    if (contrasts.length === 0) return share;
    return CONTRAST_WEIGHT * Math.min(1, Math.min(...contrasts) / CLEAR_CONTRAST) + (1 - CONTRAST_WEIGHT) * share;
  });
}
