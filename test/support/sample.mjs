// SMAP's sample micrograph: its settings, and the four ribosomes that SMAP publishes for it.
const RAD_PER_DEGREE = Math.PI / 180;

export const SAMPLE_PIXEL_ANGSTROM = 1.032;
export const SAMPLE_IMAGE = 'cryoem/sample/061518_F_0012_cropped.mrc';
export const SAMPLE_MODEL = 'cryoem/models/4ug0_60S.cif.gz';
export const SAMPLE_PARAMETERS = 'cryoem/sample/sample_search.par';

export const SAMPLE_SETTINGS = {
  defocus: { firstAngstrom: 4407, secondAngstrom: 3189, angleRad: -55 * RAD_PER_DEGREE },
  optics: { sphericalAberrationAngstrom: 1e4 },
  searchPixelAngstrom: 1.5,
  orientations: { stepRad: 3.8 * RAD_PER_DEGREE, psiStepRad: 3.8 * RAD_PER_DEGREE },
  thicknessAngstrom: 2000,
  defocusStepAngstrom: 500,
  recordThreshold: 6,
  marginPixels: 32,
};

export const RIBOSOMES = [
  { x: 135.3, y: 810.2, quaternion: [0.437354, 0.732569, -0.507308, 0.121254], firstAngstrom: 4107 },
  { x: 813.1, y: 816.0, quaternion: [0.592465, 0.33098, -0.639164, -0.36181], firstAngstrom: 4537 },
  { x: 432.0, y: 432.0, quaternion: [0.593458, -0.562495, 0.529557, 0.225778], firstAngstrom: 4457 },
  { x: 221.1, y: 727.3, quaternion: [0.252096, 0.73407, 0.589035, -0.225006], firstAngstrom: 4442 },
];
