export { demonstration, type Demonstration } from './demonstration';
export type { SearchInputs } from './prepare';
export { projectTemplate, type ProjectionSettings } from './project';
export type { Hits } from './record';
export type { Orientations, Particle, Peak, PlaneMaps, Pose, RunSummary, SearchResult, SurvivalPoint } from './result';
export { openScorer, refineParticles } from './scorer';
export type { PoseScorer, RefinedPose, RefineLimits, ScoredPose, ScorerSettings } from './scorer';
export { search } from './search';
export { DEFAULT_OPTICS, DEFAULT_SETTINGS } from './settings';
export type {
  AngleLimits,
  Defocus,
  Optics,
  OrientationGrid,
  OrientationList,
  SearchSettings,
  SettingsInput,
} from './settings';
export { simulateMicrograph, type Simulation, type SimulationSettings } from './simulate';
export {
  electrostaticPotential,
  makeTemplate,
  scatteringPotential,
  type Template,
  type TemplateSettings,
} from './template';
