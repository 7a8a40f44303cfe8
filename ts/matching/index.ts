export { fitCtf, type CtfSettings } from './ctf/fit';
export type { CtfFit, RingProfile } from './ctf/result';
export { demonstration, type Demonstration } from './simulation/demonstration';
export type { SearchInputs } from './plan/prepare';
export { projectTemplate, type ProjectionSettings } from './template/project';
export type { Hits } from './scan/record';
export type {
  AgreementRing,
  CascadePlan,
  Orientations,
  Particle,
  ParticleFit,
  Peak,
  PlaneMaps,
  Pose,
  RunSummary,
  SearchResult,
  SurvivalPoint,
} from './result';
export { openScorer, refineParticles } from './refinement/scorer';
export type { PoseScorer, RefinedPose, RefineLimits, ScoredPose, ScorerSettings } from './refinement/scorer';
export { search } from './search';
export { DEFAULT_OPTICS, DEFAULT_SETTINGS } from './settings';
export type {
  AngleLimits,
  Defocus,
  Effort,
  Optics,
  OrientationGrid,
  OrientationList,
  SearchSettings,
  SettingsInput,
} from './settings';
export { simulateMicrograph, type Simulation, type SimulationSettings } from './simulation/simulate';
export {
  electrostaticPotential,
  makeTemplate,
  scatteringPotential,
  type Template,
  type TemplateSettings,
} from './template/template';
