// The declarations of the first release, rolled up and without their comments.
interface Port {
  post(message: unknown): void;
  onMessage(listener: (message: unknown) => void): void;
}
interface WorkerPort extends Port {
  onFailure(listener: (error: Error) => void): void;
  terminate(): void;
}
interface Runtime {
  cores: number;
  sharesMemory: boolean;
  spawnWorker?(): WorkerPort;
  findAdapters?(limit: number, wanted?: {
    hardwareOnly: boolean;
  }): Promise<GPUAdapter[]>;
}
export interface Progress {
  stage: string;
  done: number;
  total: number;
  unit: string;
}
export interface Notice {
  level: "info" | "warning";
  text: string;
}
export interface RunOptions {
  signal?: AbortSignal;
  onProgress?(progress: Progress): void;
  onNotice?(notice: Notice): void;
  threads?: number;
  backend?: "auto" | "cpu" | "gpu";
  boards?: number;
  runtime?: Runtime;
}
export declare class InputError extends Error {
  readonly name = "InputError";
  constructor(cause: string, place?: {
    file?: string;
    line?: number;
  });
}
export type Vector3 = [
  x: number,
  y: number,
  z: number
];
export interface Grid {
  size: Vector3;
  pixelAngstrom: number;
  values: Float32Array;
}
interface MrcDescription {
  size: Vector3;
  pixelAngstrom: number;
  voxelAngstrom: Vector3;
  originAngstrom: Vector3;
  cellAnglesRad: Vector3;
  mode: number;
  spaceGroup: number;
}
export interface MrcMap extends Grid, MrcDescription {
}
export declare function readMrc(packed: Uint8Array, file?: string): MrcMap;
export declare function readMicrograph(packed: Uint8Array, file?: string): MrcMap;
export declare function readVolume(packed: Uint8Array, file?: string): MrcMap;
export interface MrcOptions {
  stack?: boolean;
  originAngstrom?: Vector3;
  start?: Vector3;
  label?: string;
}
export declare function writeMrc(grid: Grid, options?: MrcOptions): Uint8Array;
export interface Curve {
  q: Float64Array;
  intensity: Float64Array;
}
export interface Profile extends Curve {
  sigma: Float64Array;
}
export interface ProfileFile extends Profile {
  hasErrors: boolean;
  fit?: Curve;
  dmaxAngstrom?: number;
  warnings: string[];
}
export type LengthUnit = "a" | "nm";
type TextInput = Uint8Array | string;
export interface ReadProfileOptions {
  file?: string;
  units?: LengthUnit;
}
export declare function readProfile(input: TextInput, { file, units }?: ReadProfileOptions): ProfileFile;
export declare function writeProfile({ q, intensity, sigma }: Profile, comments?: readonly string[]): string;
export declare function writeFit({ q, intensity, sigma }: Profile, fit: ArrayLike<number>, facts: {
  chi2: number;
  dmaxAngstrom?: number;
  comments?: readonly string[];
}): string;
export interface Atoms {
  count: number;
  positionsAngstrom: Float64Array;
  atomicNumbers: Uint8Array;
  occupancies: Float32Array;
  bFactors: Float32Array;
  names: string[];
  residueNames: string[];
  residueNumbers: Int32Array;
  insertionCodes: string[];
  chains: string[];
}
export type Rotation = readonly number[];
export type Quaternion = [
  w: number,
  x: number,
  y: number,
  z: number
];
export interface EulerAngles {
  phiRad: number;
  thetaRad: number;
  psiRad: number;
}
export declare function fromQuaternion([w, x, y, z]: Readonly<Quaternion>): Rotation;
export declare function toQuaternion(r: Rotation): Quaternion;
export declare function fromEuler({ phiRad, thetaRad, psiRad }: EulerAngles): Rotation;
export declare function toEuler(r: Rotation): EulerAngles;
export interface ModelOptions {
  assembly?: string;
  ncs?: boolean;
  water?: boolean;
  rawOccupancies?: boolean;
  onWarning?: (text: string) => void;
}
export declare function readAtoms(input: TextInput, file?: string, options?: ModelOptions): Atoms;
export declare function readModel(packed: Uint8Array, file?: string, options?: ModelOptions): Atoms | MrcMap;
export declare function writePdb(atoms: Atoms): string;
export declare function writeMmcif(atoms: Atoms): string;
interface StatedDefocus {
  firstAngstrom: number;
  secondAngstrom: number;
  angleRad: number;
}
interface Imaging {
  defocus: StatedDefocus;
  pixelAngstrom?: number;
  voltageVolts?: number;
  sphericalAberrationAngstrom?: number;
  amplitudeContrast?: number;
  phaseShiftRad?: number;
}
export interface CtffindFit extends Imaging {
  score: number;
  resolutionAngstrom?: number;
  thicknessAngstrom?: number;
}
export declare function readCtffind(input: TextInput, file?: string): CtffindFit[];
export interface ListedParticle extends Imaging {
  rotation: Rotation;
  pixels?: [
    x: number,
    y: number
  ];
  offsetAngstrom: [
    x: number,
    y: number
  ];
  section?: number;
  micrograph?: string;
  model?: string;
  score?: number;
}
export declare function readParticles(input: TextInput, file?: string): ListedParticle[];
export type XplorMap = Grid & {
  originAngstrom: Vector3;
};
export declare function writeXplor({ size, pixelAngstrom, values }: Grid, start?: number[]): Generator<string>;
export declare function readXplor(input: TextInput, file?: string): XplorMap;
export interface Fsc {
  frequency: Float64Array;
  correlation: Float64Array;
}
export declare function readFscs(input: TextInput, file?: string): Fsc[];
export interface MoleculeOptions extends ModelOptions {
  models?: "auto" | "first" | "all";
}
export declare function readMolecule(input: TextInput, file?: string, options?: MoleculeOptions): Atoms;
export interface Hits {
  orientations: Uint32Array;
  pixels: Uint32Array;
  planes: Uint32Array;
  values: Float32Array;
}
export interface Defocus {
  firstAngstrom: number;
  secondAngstrom: number;
  angleRad: number;
}
export interface Optics {
  voltageVolts: number;
  sphericalAberrationAngstrom: number;
  chromaticAberrationAngstrom: number;
  energySpreadEv: number;
  illuminationApertureRad: number;
  amplitudeContrast: number;
  phaseShiftRad: number;
  doseElectronsPerAngstrom2: number;
  mtf?: {
    cyclesPerPixel: number[];
    values: number[];
  };
}
export interface OrientationGrid {
  stepRad: number;
  psiStepRad: number;
}
export interface OrientationList {
  matrices: Float32Array;
}
export interface AngleLimits {
  phiRad?: [
    number,
    number
  ];
  thetaRad?: [
    number,
    number
  ];
  psiRad?: [
    number,
    number
  ];
}
export interface SearchSettings {
  optics: Optics;
  defocus: Defocus;
  searchPixelAngstrom?: number;
  orientations: OrientationGrid | OrientationList;
  symmetry: string;
  angleLimits: AngleLimits;
  thicknessAngstrom: number;
  defocusStepAngstrom: number;
  strategy: "exhaustive" | "fast";
  whiten: boolean;
  maskCross: boolean;
  hotPixelSds: number;
  recordThreshold: number;
  pickThreshold: number;
  highThreshold?: number;
  clusterDistanceAngstrom: number;
  clusterAngleRad: number;
  refineRangeRad: number;
  refineStepRad: number;
  optimise: boolean;
  marginPixels: number;
}
export declare const DEFAULT_OPTICS: Readonly<Optics>;
export declare const DEFAULT_SETTINGS: Readonly<Omit<SearchSettings, "defocus" | "orientations">>;
export type SettingsInput = Pick<SearchSettings, "defocus" | "orientations"> & Partial<Omit<SearchSettings, "optics">> & {
  optics?: Partial<Optics>;
};
export interface Pose {
  x: number;
  y: number;
  rotation: Rotation;
  defocus: Defocus;
}
export interface Peak {
  x: number;
  y: number;
  orientation: number;
  plane: number;
  value: number;
  z: number;
}
export interface Particle extends Pose {
  score: number;
  significant: boolean;
  minusLogP: number;
  refined: Pose & {
    score: number;
  };
  peak: Peak;
}
export interface Orientations {
  count: number;
  at(index: number): Rotation;
}
export interface PlaneMaps {
  mean: Float32Array;
  sd: Float32Array;
  bestZ: Float32Array;
  bestOrientation: Int32Array;
}
export interface SurvivalPoint {
  z: number;
  expected: number;
  found: number;
}
export interface SearchResult {
  settings: SearchSettings;
  particles: Particle[];
  imageSize: [
    number,
    number
  ];
  imagePixelAngstrom: number;
  searchImage: Grid;
  orientations: Orientations;
  planeOffsetsAngstrom: number[];
  threshold: number;
  refinedThreshold: number;
  survival: SurvivalPoint[];
  templateSds: Float32Array;
  hits(): AsyncIterable<Hits>;
  planeMaps(plane: number): Promise<PlaneMaps>;
  cutOut(particle: Pose): {
    particle: Grid;
    template: Grid;
  };
  run: RunSummary;
}
export interface RunSummary {
  backend: "cpu" | "gpu";
  threads: number;
  scanSeconds: number;
  refineSeconds: number;
}
export interface Template {
  volume: Grid;
  radiusAngstrom: number;
  centreAngstrom: Vector3;
  isControl?: boolean;
}
export interface TemplateSettings {
  pixelAngstrom: number;
  bFactor?: number | "model";
  bFactorScale?: number;
  omitted?: Uint8Array;
}
export declare function makeTemplate(model: Atoms | Grid, settings: TemplateSettings, options?: RunOptions): Promise<Template>;
export declare function electrostaticPotential({ volume }: Template): Grid;
export declare function scatteringPotential({ volume, radiusAngstrom }: Template, voltageVolts: number, maxEdge: number): Grid;
export interface SimulationSettings {
  size: [
    width: number,
    height: number
  ];
  pixelAngstrom?: number;
  defocus: Defocus;
  optics?: Partial<Optics>;
  count?: number;
  poses?: (Pose & {
    score?: number;
  })[];
  score: number | [
    lowest: number,
    highest: number
  ];
  thicknessAngstrom?: number;
  seed: number;
}
export interface Simulation {
  image: Grid;
  particles: (Pose & {
    score: number;
  })[];
}
export declare function simulateMicrograph(template: Template, settings: SimulationSettings): Simulation;
declare const SETTINGS: {
  defocus: {
    firstAngstrom: number;
    secondAngstrom: number;
    angleRad: number;
  };
  optics: {
    amplitudeContrast: number;
  };
  searchPixelAngstrom: number;
  orientations: {
    stepRad: number;
    psiStepRad: number;
  };
  thicknessAngstrom: number;
  defocusStepAngstrom: number;
};
export interface Demonstration extends Simulation {
  atoms: Atoms;
  settings: typeof SETTINGS;
}
export declare function demonstration(): Promise<Demonstration>;
export interface SearchInputs {
  image: Grid;
  template: Template;
  mask?: Grid;
}
export interface ProjectionSettings {
  defocus?: Defocus;
  optics?: Partial<Optics>;
  pixelAngstrom?: number;
  edge?: number;
  shiftPixels?: [
    x: number,
    y: number
  ];
}
export declare function projectTemplate(template: Template, rotation: Rotation, settings?: ProjectionSettings): Grid;
export interface ScoredPose extends Pose {
  score: number;
}
export interface RefineLimits {
  angleRad: number;
  shiftPixels: number;
  defocusAngstrom: number;
}
export interface RefinedPose extends ScoredPose {
  refined: ScoredPose;
}
export type ScorerSettings = Omit<SettingsInput, "orientations"> & Partial<Pick<SettingsInput, "orientations">>;
export interface PoseScorer {
  score(pose: Pose): number;
  refine(pose: Pose, limits?: Partial<RefineLimits>): RefinedPose;
  correlationMap(pose: Pose, radiusPixels: number): Grid;
  cutOut(pose: Pose): {
    particle: Grid;
    template: Grid;
  };
  close(): void;
}
export declare function openScorer(inputs: SearchInputs, given: ScorerSettings, options?: RunOptions): Promise<PoseScorer>;
export declare function refineParticles(inputs: SearchInputs, poses: readonly Pose[], given: ScorerSettings & {
  limits?: Partial<RefineLimits>;
}, options?: RunOptions): Promise<RefinedPose[]>;
export declare function search(inputs: SearchInputs, settings: SettingsInput, options?: RunOptions): Promise<SearchResult>;
export interface BoundaryNormOptions {
  clip?: boolean;
  extend?: "neither" | "min" | "max" | "both";
}
export declare function boundaryNorm(boundaries: readonly number[], colourCount: number, options?: BoundaryNormOptions): (value: number) => number;
interface GuinierFit {
  rgAngstrom: number;
  rgErrorAngstrom: number;
  i0: number;
  i0Error: number;
  first: number;
  last: number;
  qRgRange: [
    number,
    number
  ];
  chi2: number;
  quality: number;
}
interface GuinierOptions {
  maxQRg?: number;
  first?: number;
  last?: number;
  minPoints?: number;
}
declare function guinier(profile: Profile, options?: GuinierOptions): GuinierFit;
interface FrameMatrix {
  frames: Float64Array;
  values: Float64Array[];
  sigma: Float64Array[];
}
interface Series extends FrameMatrix {
  q: Float64Array;
}
interface UvSeries extends FrameMatrix {
  wavelengthsNm: Float64Array;
}
interface ElutionCurve {
  frames: Float64Array;
  values: Float64Array;
}
type FrameRange = [
  first: number,
  last: number
];
type Slice = [
  start: number,
  end: number
];
declare const DEFAULT_Q = 0.02;
declare function elutionCurve(series: Series, q?: number): ElutionCurve;
declare function frameProfile({ q, frames, values, sigma }: Series, frame: number): Profile;
declare function sliceSeries(series: Series, rows: Slice, points?: Slice): Series;
type ScdColour = "green" | "yellow" | "red" | "grey";
interface ConcentrationDependence {
  scd: number;
  scdColour: ScdColour;
  concentrationDependent: boolean;
}
interface Component extends ConcentrationDependence {
  curve: Float64Array;
  area: number;
  peakFrame: number;
  profile: Profile;
  noiseSigma: Float64Array;
  rank: 1 | 2;
  interaction?: Profile;
  guinier?: GuinierFit;
  rgAngstrom: number;
  proportion: number;
  proportionError: number;
  quality: number;
  reliable: boolean;
  ranges: FrameRange[];
}
interface EghPeak {
  height: number;
  top: number;
  sigma: number;
  tau: number;
}
interface EghModel {
  kind: "egh";
  components: EghPeak[][];
}
declare function eghCurve(frames: ArrayLike<number>, { height, top, sigma, tau }: EghPeak): Float64Array;
interface RgCurve {
  frames: Float64Array;
  rgAngstrom: Float64Array;
  rgErrorAngstrom: Float64Array;
  i0: Float64Array;
  scores: Float64Array;
}
declare function rgCurve({ q, frames, values, sigma }: Series): RgCurve;
interface MinorPeak {
  frame: number;
  share: number;
  peaks: EghPeak[];
  curve: Float64Array;
}
interface EdmColumn {
  startFrame: number;
  velocity: number;
  porosity: number;
  dispersion: number;
}
interface EdmSolute {
  a: number;
  b: number;
  injected: number;
}
interface EdmModel {
  kind: "edm";
  column: EdmColumn;
  components: EdmSolute[];
}
declare function edmCurve(frames: ArrayLike<number>, column: EdmColumn, solute: EdmSolute): Float64Array;
interface SdmColumn {
  visits: number;
  visitTime: number;
  shape: number;
  injectionFrame: number;
  deadTime: number;
  plates: number;
  poreRadiusAngstrom: number;
  poreSpread: number;
}
interface SdmSolute {
  rgAngstrom: number;
  area: number;
}
interface SdmModel {
  kind: "sdm";
  column: SdmColumn;
  components: SdmSolute[];
}
declare function sdmCurve(frames: ArrayLike<number>, column: SdmColumn, { rgAngstrom, area }: SdmSolute): Float64Array;
type ElutionModel = EghModel | SdmModel | EdmModel;
interface Folder {
  names: readonly string[];
  read(name: string): Promise<Uint8Array> | Uint8Array;
}
interface LoadOptions {
  isFrame?(name: string): boolean;
  uv?: string | false;
  units?: LengthUnit;
  regrid?: boolean;
}
interface Run {
  xray: Series;
  uv?: UvSeries;
}
declare function readUv(input: TextInput, file?: string): UvSeries;
declare function loadRun(folder: Folder, options?: LoadOptions & RunOptions): Promise<Run>;
type BaselineMethod = "linear" | "integral" | "none";
type UvBaselineMethod = "linear" | "derivative" | "none";
interface BaselineOptions {
  q?: number;
  method?: BaselineMethod;
}
declare function correctBaseline(series: Series, { q, method }?: BaselineOptions): Series;
declare function elutionBaseline(series: Series, { q, method }?: BaselineOptions): ElutionCurve;
interface PreparationSettings {
  elutionQ?: number;
  wavelengthNm?: number;
  buffer?: FrameRange | Profile | "none";
  baseline?: BaselineMethod;
  uvBaseline?: UvBaselineMethod;
  qRange?: [
    number,
    number
  ];
  frameRange?: FrameRange;
}
interface PreparedRun {
  xray: Series;
  uv?: UvSeries;
  elutionQ: number;
  wavelengthNm?: number;
  buffer: FrameRange | "profile" | "none";
  baseline: BaselineMethod;
  uvBaseline?: UvBaselineMethod;
  baselineShapes: Float64Array[];
}
declare function prepareRun({ xray: measured, uv }: Run, settings?: PreparationSettings, { onNotice }?: RunOptions): PreparedRun;
interface Mapping {
  slope: number;
  intercept: number;
}
interface UvComponent {
  curve: Float64Array;
  spectrum: Float64Array;
  sigma: Float64Array;
  proportion: number;
}
interface UvDecomposition {
  series: UvSeries;
  elution: ElutionCurve;
  mapping: Mapping;
  misfit: number;
  components: UvComponent[];
}
interface Decomposition {
  run: PreparedRun;
  elution: ElutionCurve;
  rgCurve: RgCurve;
  components: Component[];
  foundCount: number;
  minorPeaks: MinorPeak[];
  spikeFrames: number[];
  model?: ElutionModel;
  misfit: number;
  uv?: UvDecomposition;
}
interface DecompositionSettings {
  count?: number;
  peakFrames?: number[];
  proportions?: number[];
  rgCurve?: RgCurve;
}
declare function decompose(run: PreparedRun, settings?: DecompositionSettings): Decomposition;
declare function withRanks(decomposition: Decomposition, ranks: number[]): Decomposition;
declare function withComponents(decomposition: Decomposition, curves: Float64Array[], uvCurves?: Float64Array[]): Decomposition;
interface ColumnSettings {
  poreSpread?: number;
  start?: ElutionModel;
}
declare function withColumnModel(decomposition: Decomposition, kind: "sdm" | "edm", { poreSpread, start: given }?: ColumnSettings): Decomposition;
export declare function secFigures(decomposition: Decomposition): {
  title: string;
  svg: string;
}[];
interface SasrecOptions {
  dmaxAngstrom?: number;
  alpha?: number;
  extrapolation?: number;
}
interface Sasrec {
  dmaxAngstrom: number;
  alpha: number;
  shannon: Float64Array;
  covariance: Float64Array[];
  fit: Float64Array;
  chi2: number;
}
interface PairDistribution {
  rAngstrom: Float64Array;
  p: Float64Array;
  sigma: Float64Array;
}
declare function sasrec(profile: Profile, options?: SasrecOptions): Sasrec;
declare function sasrecCurve({ shannon, dmaxAngstrom }: Sasrec, q: Float64Array): Float64Array;
declare function sasrecCurveErrors(result: Sasrec, q: Float64Array): Float64Array;
declare function pairDistribution(result: Sasrec, count?: number): PairDistribution;
interface Estimate {
  value: number;
  error: number;
}
interface Size {
  i0: Estimate;
  rgAngstrom: Estimate;
  meanDistanceAngstrom: Estimate;
}
interface Volumes {
  porodInvariant: Estimate;
  porodVolume: Estimate;
  porodMassDa: Estimate;
  correlationVolume: Estimate;
  correlationMassDa: Estimate;
  correlationLengthAngstrom: Estimate;
}
interface VolumeOptions {
  rna?: boolean;
}
declare function sizeOf(result: Sasrec): Size;
declare function volumesOf(result: Sasrec, { rna }?: VolumeOptions): Volumes | undefined;
interface AnalysisOptions extends SasrecOptions, VolumeOptions {
  distances?: number;
}
interface Analysis extends Size {
  profile: Profile;
  guinier?: GuinierFit;
  series: Sasrec;
  dmaxIsEstimated: boolean;
  distribution: PairDistribution;
  volumes?: Volumes;
  warnings: string[];
}
declare function analyseProfile(measured: Profile, options?: AnalysisOptions): Analysis;
declare function cleanProfile(raw: Profile & {
  hasErrors?: boolean;
}, { onNotice }?: Pick<RunOptions, "onNotice">): Profile;
declare function trimProfile(profile: Profile, first?: number, end?: number): Profile;
interface Comparison {
  chi2: number;
  scale: number;
  offset: number;
  fit: Float64Array;
}
interface ComparisonOptions {
  fitScale?: boolean;
  fitOffset?: boolean;
}
declare function compareCurve(data: Profile, calculated: Curve, options?: ComparisonOptions): Comparison;
interface AlignmentSettings {
  mirror?: boolean;
  method?: "full" | "axes";
}
interface Alignment {
  map: Grid;
  correlation: number;
  mirrored: boolean;
  rotation: Rotation;
  shiftAngstrom: Vector3;
}
declare function correlateMaps(a: Grid, b: Grid): number;
declare function alignMap(map: Grid, reference: Grid, settings?: AlignmentSettings): Alignment;
declare function alignToAxes(map: Grid): Grid;
interface Resolution {
  resolutionAngstrom: number | null;
  firstCrossingAngstrom: number | null;
  isLimitedByGrid: boolean;
}
declare function fourierShellCorrelation(a: Grid, b: Grid): Fsc;
declare function resolutionOf({ frequency, correlation }: Fsc, cutoff?: number): Resolution;
interface AveragingSettings extends AlignmentSettings {
  cycles?: number;
  reference?: Grid;
  weighted?: boolean;
}
interface AlignedMap extends Alignment {
  fsc: Fsc;
  isKept: boolean;
}
interface Average extends Resolution {
  map: Grid;
  reference: Grid;
  aligned: AlignedMap[];
  fsc: Fsc;
  resolutionSdAngstrom: number;
}
declare function averageMaps(maps: Grid[]): Grid;
declare function alignMaps(maps: Grid[], reference: Grid, settings?: AlignmentSettings, options?: RunOptions): Promise<Alignment[]>;
declare function alignAndAverage(maps: Grid[], settings?: AveragingSettings, options?: RunOptions): Promise<Average>;
type Box = Pick<Grid, "size" | "pixelAngstrom">;
type DensityMode = "fast" | "slow" | "membrane";
interface Symmetry {
  kind: "cyclic" | "dihedral" | "icosahedral";
  order?: number;
  axis?: number;
  steps?: number[];
}
interface ShrinkWrapSettings {
  startAngstrom?: number;
  endAngstrom?: number;
  decay?: number;
  threshold?: number;
  interval?: number;
  firstStep?: number;
  byVolume?: boolean;
}
interface DensitySettings {
  mode?: DensityMode;
  seed?: number;
  samples?: number;
  voxelAngstrom?: number;
  oversampling?: number;
  maxSteps?: number;
  electrons?: number | false;
  positivity?: boolean;
  recentre?: "mass" | "peak" | false;
  recentreSteps?: number[];
  shrinkWrap?: ShrinkWrapSettings | false;
  connectivitySteps?: number[];
  pieces?: number;
  symmetry?: Symmetry;
  tolerance?: number;
  start?: Grid;
  startNoise?: number;
  startSupport?: Grid;
}
interface DensityTarget {
  dmaxAngstrom: number;
  smooth: Curve;
  measured: Profile;
}
interface TargetOptions extends SasrecOptions, Pick<RunOptions, "onNotice"> {
  file?: Pick<ProfileFile, "fit" | "dmaxAngstrom">;
}
declare function densityTarget(profile: Profile, { file, onNotice, ...options }?: TargetOptions): DensityTarget;
interface DensitySummary {
  mode: DensityMode;
  seed: number;
  dmaxAngstrom: number;
  chi2: number;
  chi2Positive: number;
  rgAngstrom: number | null;
  supportVolume: number;
  steps: number;
  converged: boolean;
  backend: "cpu" | "gpu";
}
interface Reconstruction extends DensitySummary {
  map: Grid;
  support: Grid;
  measured: Profile;
  fit: Float64Array;
  history: {
    chi2: Float64Array;
    rgAngstrom: Float64Array;
    supportVolume: Float64Array;
  };
}
declare function reconstruct(target: DensityTarget, settings?: DensitySettings, options?: RunOptions): Promise<Reconstruction>;
type Member = DensitySummary & Pick<Reconstruction, "map" | "fit">;
interface EnsembleSettings extends DensitySettings {
  count?: number;
  averaging?: AveragingSettings | false;
  finished?: ReadonlyMap<number, Member>;
  onMap?(index: number, reconstruction: Reconstruction): void | Promise<void>;
}
interface Ensemble {
  seed: number;
  measured: Profile;
  members: (Member & {
    index: number;
  })[];
  failures: {
    index: number;
    reason: string;
  }[];
  average?: Average;
}
declare function reconstructMany(target: DensityTarget, ensembleSettings?: EnsembleSettings, options?: RunOptions): Promise<Ensemble>;
declare function mapOfAtoms(atoms: Atoms, box: Box, sigmaAngstrom?: number): {
  map: Grid;
  centreAngstrom: Vector3;
};
declare function mapProfile(map: Grid, q?: Float64Array): Curve;
declare function resampleMap(map: Grid, voxelAngstrom: number): Grid;
declare function padMap(map: Grid, size: Vector3): Grid;
declare function mirrorMap({ size, pixelAngstrom, values }: Grid): Grid;
declare function transformMap(map: Grid, rotation: Rotation, shiftAngstrom?: Vector3): Grid;
type ShiftMethod = "roll" | "interpolate";
declare function shiftMap(map: Grid, shiftAngstrom: Vector3, method?: ShiftMethod): Grid;
declare function centreMap(map: Grid, method?: ShiftMethod): Grid;
declare function thresholdMap(map: Grid, level: number): Grid;
declare function scaleMap(map: Grid, electrons: number): Grid;
interface MapStatistics {
  min: number;
  max: number;
  mean: number;
  sd: number;
  electrons: number;
  rgAngstrom: number | null;
  centreAngstrom: Vector3;
  axes: Rotation;
}
declare function mapStatistics(map: Grid): MapStatistics;
interface PhaseRetrieval {
  map: Grid;
  support: Grid;
  residual: number;
  steps: number;
}
declare function refinePhases(map: Grid, dmaxAngstrom: number, settings?: Omit<DensitySettings, "samples" | "voxelAngstrom" | "oversampling" | "electrons">, options?: RunOptions): Promise<PhaseRetrieval>;
declare function sphereCurve(radiusAngstrom: number, q: Float64Array): Curve;
declare function rgByGuinierPeak({ q, intensity }: Curve): number;
declare function directPairDistribution({ q, intensity }: Curve, rAngstrom: Float64Array): Float64Array;
declare function filterPairDistribution(rAngstrom: Float64Array, p: Float64Array, qMax: number, qMin?: number): Float64Array;
interface Box$1 {
  size: Vector3;
  pixelAngstrom: number;
  originAngstrom: Vector3;
}
interface BoxOptions {
  sideAngstrom?: number;
  voxelAngstrom?: number;
  edge?: number;
}
declare function boxAround(atoms: Atoms, options?: BoxOptions): Box$1;
declare function debyeProfile(atoms: Atoms, q: Float64Array, { bFactor, signal, onProgress }?: RunOptions & {
  bFactor?: number;
}): Promise<Curve>;
interface Gaussians {
  positionsAngstrom: ArrayLike<number>;
  termsPerAtom: number;
  weights: ArrayLike<number>;
  bFactors: ArrayLike<number>;
}
interface Solvent {
  solventDensity: number;
  shellContrast: number;
}
interface SolventFitOptions extends ComparisonOptions {
  fitSolvent?: boolean;
  fitShell?: boolean;
  penaltyWeights?: [
    solvent: number,
    shell: number
  ];
}
interface Solute {
  massDa: number;
  molar: number;
  specificVolume?: number;
  electrons?: number;
}
declare function bufferDensity(solutes: readonly Solute[]): number;
type HydrogenSource = "auto" | "explicit" | "implicit";
declare function withHydrogens(atoms: Atoms, source?: HydrogenSource, { onNotice }?: Pick<RunOptions, "onNotice">): Atoms;
type ByElement = Record<number, number>;
interface RadiusOptions {
  readRadii?: boolean;
  radiiAngstrom?: ByElement;
  radiusScales?: ByElement;
}
type ShellMap = Grid & Box$1;
interface ModelOptions$1 extends Partial<Solvent>, SolventFitOptions, RadiusOptions {
  data?: Profile;
  q?: Float64Array;
  hydrogens?: HydrogenSource;
  excludedVolume?: "gaussian" | "flat";
  fitRadii?: number[];
  shell?: "water" | "uniform" | ShellMap;
  useBFactors?: boolean;
  bFactor?: number;
}
interface ModelProfile extends Solvent {
  atoms: Atoms;
  parts: Gaussians[];
  curve: Curve;
  i0: number;
  rgAngstrom: number;
  dmaxAngstrom: number;
  excludedVolume: number;
  radiiAngstrom?: Float64Array;
  comparison?: Comparison & {
    data: Profile;
  };
}
declare function modelProfile(model: Atoms, options?: ModelOptions$1, run?: RunOptions): Promise<ModelProfile>;
interface DensityOptions {
  part?: "atoms" | "solvent" | "shell";
  blurAngstrom?: number;
}
declare function modelDensity(model: ModelProfile, box: Box$1, { part, blurAngstrom }?: DensityOptions): Grid;
interface AtomChoice {
  chains?: string[];
  removeChains?: string[];
  removeResidues?: string[];
  removeResidueNames?: string[];
  removeAtomNames?: string[];
  removeElements?: string[];
  removeAtoms?: number[];
}
declare function selectAtoms(atoms: Atoms, choice: AtomChoice): Atoms;
interface SupportOptions {
  surface?: "vdw" | "ses";
  probeAngstrom?: number;
  radiiAngstrom?: Record<number, number>;
}
declare function modelSupport(atoms: Atoms, box: Box$1, options?: SupportOptions): Grid;
declare function uniqueVolumes({ positionsAngstrom: positions, atomicNumbers }: Atoms): Float64Array;
declare function regridProfile(profile: Profile, q: Float64Array): Profile;
interface DmaxEstimate {
  dmaxAngstrom: number;
  tailAngstrom?: number;
}
declare function estimateDmax(profile: Profile, { rgAngstrom, i0, first }?: GuinierFit): DmaxEstimate;
declare const WEIGHTS: {
  xrayElution: number;
  xrayMatrix: number;
  uvElution: number;
  uvMatrix: number;
  rgCurve: number;
  kratky: number;
  retention: number;
};
type Misfits = Partial<Record<keyof typeof WEIGHTS, number>>;
interface JointPoint {
  shapes: number[];
  rgs: number[];
  poreRadiusAngstrom: number;
  exponent: number;
  mapping?: Mapping;
}
interface RigorousSettings {
  iterations?: number;
  seed?: number;
  onRound?(best: RigorousResult): void | Promise<void>;
}
interface RigorousResult {
  decomposition: Decomposition;
  seed: number;
  score: number;
  startScore: number;
  hopScores: number[];
  misfits: Misfits;
}
declare function rigorousStart(decomposition: Decomposition): {
  parameters: JointPoint;
  score: number;
};
declare function optimiseRigorously(start: Decomposition, settings?: RigorousSettings, options?: RunOptions): Promise<RigorousResult>;
type SavedAnalysis = {
  version: 1;
  components: {
    rank: 2 | 1;
  }[];
  foundCount: number;
  preparation: {
    elutionQ: number;
    buffer: "none" | "profile" | [
      number,
      number
    ];
    baseline: "linear" | "integral" | "none";
    qRange: [
      number,
      number
    ];
    frameRange: [
      number,
      number
    ];
    wavelengthNm?: number | undefined;
    uvBaseline?: "linear" | "none" | "derivative" | undefined;
  };
  minorPeaks: {
    frame: number;
    share: number;
    peaks: {
      height: number;
      top: number;
      sigma: number;
      tau: number;
    }[];
  }[];
  model?: {
    kind: "egh";
    components: {
      height: number;
      top: number;
      sigma: number;
      tau: number;
    }[][];
  } | {
    kind: "sdm";
    column: {
      visits: number;
      visitTime: number;
      shape: number;
      injectionFrame: number;
      deadTime: number;
      plates: number;
      poreRadiusAngstrom: number;
      poreSpread: number;
    };
    components: {
      rgAngstrom: number;
      area: number;
    }[];
  } | {
    kind: "edm";
    column: {
      startFrame: number;
      velocity: number;
      porosity: number;
      dispersion: number;
    };
    components: {
      a: number;
      b: number;
      injected: number;
    }[];
  } | undefined;
  mapping?: {
    slope: number;
    intercept: number;
  } | undefined;
};
declare function analysisRecord(decomposition: Decomposition, rigorous?: RigorousResult): SavedAnalysis & Record<string, unknown>;
declare function readAnalysis(input: TextInput, file?: string): SavedAnalysis;
declare function restoreDecomposition(run: Run, saved: SavedAnalysis, buffer?: Profile): Decomposition;
interface AnalysisSettings extends PreparationSettings, Omit<DecompositionSettings, "rgCurve"> {
  model?: "egh" | "sdm" | "edm";
  poreSpread?: number;
  ranks?: number[];
  rigorous?: RigorousSettings;
  from?: SavedAnalysis;
  rgCurveBy?(series: Series): Promise<RgCurve>;
}
interface Analysis$1 {
  decomposition: Decomposition;
  rigorous?: RigorousResult;
}
declare function analyse(run: Run, settings?: AnalysisSettings, options?: RunOptions): Promise<Analysis$1>;
interface Svd {
  values: number[];
  left: Float64Array[];
  right: Float64Array[];
}
interface Matrices {
  M: Float64Array[];
  C: Float64Array[];
  P: Float64Array[];
  Pe: Float64Array[];
}
declare function truncatedSvd(rows: Float64Array[], rank: number): Svd;
declare function denoise(rows: Float64Array[], rank?: number, svd?: Svd): Float64Array[];
declare function lowRankMatrices(matrix: FrameMatrix, curves: Float64Array[], { ranks, svdRank }?: {
  ranks?: number[];
  svdRank?: number;
}): Matrices;
interface ComponentDensity {
  index: number;
  transform: Sasrec;
  density: Reconstruction;
}
declare function componentDensities({ components }: Decomposition, settings?: DensitySettings, options?: RunOptions): AsyncGenerator<ComponentDensity>;
declare function averageFrames(series: Series, [first, last]: FrameRange): Profile;
declare function findBuffer(series: Series, q?: number): FrameRange | undefined;
declare function subtractBuffer(series: Series, buffer: Profile | FrameRange): Series;
declare function peakFrames(series: Series, q?: number): number[];
declare function peakProfile(series: Series, peak?: number): Profile;
declare function usableQRange(series: Series, q?: number): Slice;
declare function usableFrameRange(series: Series, q?: number): Slice;
declare function xrayMatrices({ run, components }: Decomposition): Matrices;
declare function uvMatrices({ uv }: Decomposition): Matrices;
declare function mappedCurve({ uv, elution: { frames } }: Decomposition): ElutionCurve;
declare function profilesAt(decomposition: Decomposition, q: ArrayLike<number>, { normalise }?: {
  normalise?: boolean | undefined;
}): Float64Array[];
declare function pairedRanges({ run, components }: Decomposition, areaRatio?: number): FrameRange[][];
declare function isReliable({ components }: Decomposition, index: number, threshold?: number): boolean;
type ProgramRunner = (profileText: string) => Promise<string | undefined>;
declare function autorgCurve(series: Series, runAutorg: ProgramRunner, options?: RunOptions): Promise<RgCurve>;
interface SimulatedSpecies {
  rgAngstrom: number;
  curve(frames: Float64Array): Float64Array;
  repulsion?: number;
}
interface Simulation$1 {
  species: SimulatedSpecies[];
  frames?: number;
  points?: number;
  noise?: number;
  drift?: number;
  buffer?: number;
  uv?: {
    slope: number;
    intercept: number;
  };
  seed?: number;
}
declare function simulateRun(simulation: Simulation$1): Run;
declare namespace sec {
  export { Analysis$1 as Analysis, AnalysisSettings, BaselineMethod, ColumnSettings, Component, ComponentDensity, DEFAULT_Q, Decomposition, DecompositionSettings, EdmColumn, EdmSolute, EghPeak, ElutionCurve, ElutionModel, Folder, FrameRange, LoadOptions, Mapping, Matrices, PreparationSettings, PreparedRun, ProgramRunner, RgCurve, RigorousResult, RigorousSettings, Run, SavedAnalysis, SdmColumn, SdmSolute, Series, SimulatedSpecies, Simulation$1 as Simulation, Slice, Svd, UvBaselineMethod, UvDecomposition, UvSeries, analyse, analysisRecord, autorgCurve, averageFrames, componentDensities, correctBaseline, decompose, denoise, edmCurve, eghCurve, elutionBaseline, elutionCurve, findBuffer, frameProfile, isReliable, loadRun, lowRankMatrices, mappedCurve, optimiseRigorously, pairedRanges, peakFrames, peakProfile, prepareRun, profilesAt, readAnalysis, readUv, restoreDecomposition, rgCurve, rigorousStart, sdmCurve, simulateRun, sliceSeries, subtractBuffer, truncatedSvd, usableFrameRange, usableQRange, uvMatrices, withColumnModel, withComponents, withRanks, xrayMatrices };
}
declare namespace saxs {
  export { AlignedMap, Alignment, AlignmentSettings, Analysis, AnalysisOptions, AtomChoice, Average, AveragingSettings, Box$1 as Box, BoxOptions, Comparison, ComparisonOptions, DensityMode, DensityOptions, DensitySettings, DensitySummary, DensityTarget, DmaxEstimate, Ensemble, EnsembleSettings, Estimate, GuinierFit, GuinierOptions, HydrogenSource, MapStatistics, Member, ModelOptions$1 as ModelOptions, ModelProfile, PairDistribution, PhaseRetrieval, Reconstruction, Resolution, Sasrec, SasrecOptions, ShellMap, ShiftMethod, ShrinkWrapSettings, Size, Solute, SupportOptions, Symmetry, TargetOptions, Volumes, alignAndAverage, alignMap, alignMaps, alignToAxes, analyseProfile, averageMaps, boxAround, bufferDensity, centreMap, cleanProfile, compareCurve, correlateMaps, debyeProfile, densityTarget, directPairDistribution, estimateDmax, filterPairDistribution, fourierShellCorrelation, guinier, mapOfAtoms, mapProfile, mapStatistics, mirrorMap, modelDensity, modelProfile, modelSupport, padMap, pairDistribution, reconstruct, reconstructMany, refinePhases, regridProfile, resampleMap, resolutionOf, rgByGuinierPeak, sasrec, sasrecCurve, sasrecCurveErrors, scaleMap, selectAtoms, shiftMap, sizeOf, sphereCurve, thresholdMap, transformMap, trimProfile, uniqueVolumes, volumesOf, withHydrogens };
}
export { saxs, sec, };
export {};
declare global {
  interface GPUAdapter {
  }
}
