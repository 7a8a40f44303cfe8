import { writeMatStructs } from '../../formats/mat';
import type { Particle, Pose } from '../../matching/result';
import { RAD_PER_DEGREE, toEuler, toQuaternion } from '../../math/rotation';
import { smapDefocus, type SmapFrame } from './frame';

/** Frealign's magnification is a detector pixel of 5 µm over the image's. */
const DETECTOR_PIXEL_ANGSTROM = 50_000;

/** The heading, width and decimals of each of Frealign's columns. */
// prettier-ignore
const PAR_COLUMNS = [
  ['C', 7, 0], ['PSI', 8, 2], ['THETA', 8, 2], ['PHI', 8, 2], ['SHX', 10, 2], ['SHY', 10, 2], ['MAG', 8, 0],
  ['FILM', 6, 0], ['DF1', 9, 1], ['DF2', 9, 1], ['ANGAST', 8, 2], ['OCC', 8, 2], ['LogP', 10, 0], ['SIGMA', 11, 2],
  ['SCORE', 8, 2], ['CHANGE', 8, 2],
] as const;

const MAT_FIELDS = ['num_id', 'peak', 'xy', 'q', 'df', 'xy_opt', 'q_opt', 'peak_opt', 'df_opt'] as const;

/** list_final.txt: the poses and scores after refinement at the search pixel. */
export function finalList(particles: readonly Particle[], frame: SmapFrame): string {
  const rows = particles.map(({ refined }) => {
    const [first, second, angle] = smapDefocus(refined.defocus);
    const defocus = [first.toFixed(2), second.toFixed(2), angle.toFixed(3)];
    const quaternion = toQuaternion(refined.rotation).map((component) => component.toFixed(6));
    return `${[refined.score.toFixed(3), ...frame.coordinatesOf(refined), ...defocus, ...quaternion].join('\t')}\n`;
  });
  return rows.join('');
}

/** particles.par. The shifts are zero, since each particle is cut out centred. */
export function frealignList(particles: readonly Pose[], pixelAngstrom: number): string {
  const header = PAR_COLUMNS.map(([name, width], column) => (column ? name.padStart(width) : name.padEnd(width)));
  const rows = particles.map(({ rotation, defocus }, index) => {
    const { psiRad, thetaRad, phiRad } = toEuler(rotation);
    const angles = [psiRad, thetaRad, phiRad].map((angle) => angle / RAD_PER_DEGREE);
    const ctf = [defocus.firstAngstrom, defocus.secondAngstrom, defocus.angleRad / RAD_PER_DEGREE];
    const values = [index + 1, ...angles, 0, 0, DETECTOR_PIXEL_ANGSTROM / pixelAngstrom, 1, ...ctf, 100, 0, 0.5, 0, 0];
    return PAR_COLUMNS.map(([, width, decimals], column) => values[column].toFixed(decimals).padStart(width));
  });
  return [header, ...rows].map((cells) => `${cells.join('')}\n`).join('');
}

/** particles.txt. */
export function scoreList(particles: readonly Particle[]): string {
  return `#\tCC\n${particles.map(({ score }, index) => `${index + 1}\t${score.toFixed(3)}\n`).join('')}`;
}

/** particles.mat. Positions are the input image's row and column, from 1 as in MATLAB. */
export function matlabTable(particles: readonly Particle[]): Uint8Array {
  const matrixOf = ({ rotation }: Pose): number[][] => [0, 3, 6].map((start) => rotation.slice(start, start + 3));
  const rows = particles.map(({ refined, ...final }, index) => ({
    num_id: index + 1,
    peak: refined.score,
    xy: [refined.y + 1, refined.x + 1],
    q: matrixOf(refined),
    df: smapDefocus(refined.defocus),
    xy_opt: [final.y + 1, final.x + 1],
    q_opt: matrixOf(final),
    peak_opt: final.score,
    df_opt: smapDefocus(final.defocus),
  }));
  return writeMatStructs('part', MAT_FIELDS, rows);
}
