/** Densities from profiles, and the tools for their maps. docs/density.md describes them. */
export { alignMap, alignToAxes, correlateMaps, type Alignment, type AlignmentSettings } from './alignment/align';
export { alignAndAverage, alignMaps, averageMaps, binaryAverage } from './alignment/average';
export type { AlignedMap, Average, AveragingSettings } from './alignment/average';
export { fourierShellCorrelation, resolutionOf, type Resolution } from './alignment/fsc';
export { reconstructMany, type Ensemble, type EnsembleSettings, type Member } from './ensemble';
export { mapOfAtoms } from './maps/from-atoms';
export { mapProfile } from './maps/profile';
export {
  centreMap,
  mapStatistics,
  mirrorMap,
  padMap,
  resampleMap,
  scaleMap,
  shiftMap,
  thresholdMap,
  transformMap,
} from './maps/tools';
export type { MapStatistics, ShiftMethod } from './maps/tools';
export { refinePhases, type PhaseRetrieval } from './reconstruction/phases';
export { reconstruct, type DensitySummary, type Reconstruction } from './reconstruction/reconstruct';
export type { DensityMode, DensitySettings, ShrinkWrapSettings, Symmetry } from './reconstruction/settings';
export { densityTarget, type DensityTarget, type TargetOptions } from './reconstruction/target';
