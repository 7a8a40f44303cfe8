export { filterSeparably } from './filter';
export { addPower, scaleRings } from './shells';
export { addResampled, overlap, overlapWithGradient } from './spline';
export { applySupport, isOccupied, largest, marginals, markAbove, roll, takeAbsolute, valueOfRank } from './support';
