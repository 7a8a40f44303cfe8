/** Writes fitted CTFs as CTFFIND's text and as RELION's micrographs_ctf.star. */
import { RAD_PER_DEGREE } from '../../math/rotation';
import { ANGSTROM_PER_MM, type Imaging } from '../imaging';
import { starLoop, starValue } from '../star/write';

export interface FittedMicrograph extends Required<Imaging> {
  /** As the other program will look for it. */
  image: string;
  score: number;
  /** How far the rings fit. */
  resolutionAngstrom: number;
}

/** CTFFIND reads a TIFF from its top row, so its angle is that of the mirror image. */
export const TIFF_NAME = /\.tiff?$/i;

const kilovoltsOf = ({ voltageVolts }: FittedMicrograph): number => voltageVolts / 1000;
const csOf = (fit: FittedMicrograph): number => fit.sphericalAberrationAngstrom / ANGSTROM_PER_MM;
const short = (value: number): number => Number(value.toPrecision(7));

/** Other programs find the values by the wording of CTFFIND's header, and skip its five lines. */
export function writeCtffind(fit: FittedMicrograph, program: string): string {
  const { firstAngstrom, secondAngstrom, angleRad } = fit.defocus;
  const angle = ((TIFF_NAME.test(fit.image) ? -1 : 1) * angleRad) / RAD_PER_DEGREE;
  const row = [1, firstAngstrom, secondAngstrom, angle, fit.phaseShiftRad, fit.score, fit.resolutionAngstrom];
  return [
    `# Output from ${program}, in the form of CTFFind version 4`,
    `# Input file: ${fit.image.replace(/[\r\n]/g, ' ')} ; Number of micrographs: 1`,
    `# Pixel size: ${short(fit.pixelAngstrom)} Angstroms ; acceleration voltage: ${short(kilovoltsOf(fit))} keV ; spherical aberration: ${short(csOf(fit))} mm ; amplitude contrast: ${fit.amplitudeContrast}`,
    '# Fitted to the spectrum of the whole image',
    '# Columns: #1 - micrograph number; #2 - defocus 1 [Angstroms]; #3 - defocus 2; #4 - azimuth of astigmatism; #5 - additional phase shift [radians]; #6 - cross correlation; #7 - spacing (in Angstroms) up to which CTF rings were fit successfully',
    `${row.map((value) => value.toFixed(6)).join(' ')}\n`,
  ].join('\n');
}

export function writeCtfStar(fits: readonly FittedMicrograph[]): string {
  const opticsOf = (fit: FittedMicrograph): string =>
    String([fit.pixelAngstrom, fit.voltageVolts, fit.sphericalAberrationAngstrom, fit.amplitudeContrast]);
  const groups = new Map(fits.map((fit) => [opticsOf(fit), fit]));
  const numbers = new Map([...groups.keys()].map((optics, index) => [optics, index + 1]));
  const optics = starLoop<FittedMicrograph>(
    'optics',
    {
      rlnOpticsGroupName: (_, index) => `opticsGroup${index + 1}`,
      rlnOpticsGroup: (_, index) => index + 1,
      rlnMicrographOriginalPixelSize: (fit) => fit.pixelAngstrom.toFixed(6),
      rlnMicrographPixelSize: (fit) => fit.pixelAngstrom.toFixed(6),
      rlnVoltage: (fit) => kilovoltsOf(fit).toFixed(3),
      rlnSphericalAberration: (fit) => csOf(fit).toFixed(6),
      rlnAmplitudeContrast: (fit) => fit.amplitudeContrast.toFixed(6),
    },
    [...groups.values()],
  );
  const micrographs = starLoop<FittedMicrograph>(
    'micrographs',
    {
      rlnMicrographName: (fit) => starValue(fit.image),
      rlnOpticsGroup: (fit) => numbers.get(opticsOf(fit))!,
      rlnDefocusU: ({ defocus }) => defocus.firstAngstrom.toFixed(1),
      rlnDefocusV: ({ defocus }) => defocus.secondAngstrom.toFixed(1),
      rlnCtfAstigmatism: ({ defocus }) => (defocus.firstAngstrom - defocus.secondAngstrom).toFixed(1),
      rlnDefocusAngle: ({ defocus }) => (defocus.angleRad / RAD_PER_DEGREE).toFixed(2),
      rlnPhaseShift: (fit) => (fit.phaseShiftRad / RAD_PER_DEGREE).toFixed(2),
      rlnCtfFigureOfMerit: (fit) => fit.score.toFixed(4),
      rlnCtfMaxResolution: (fit) => fit.resolutionAngstrom.toFixed(2),
    },
    fits,
  );
  return [optics, micrographs].map((block) => `# version 30001\n\n${block}`).join('\n');
}
