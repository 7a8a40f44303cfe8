/** P(r) and its fit in the layout of GNOM 5's .out, which DAMMIF, DENSS and SASBDB take. */
import { version } from '../../../package.json';
import type { Analysis } from '../../saxs/analysis';
import { sasrecCurve } from '../../saxs/sasrec/fit';
import type { Estimate } from '../../saxs/sasrec/quantities';

/** As Fortran's E format, whose mantissa is below 1: 0.3336E+02. */
function fortran(value: number, digits: number, width: number): string {
  const [mantissa, power] = Math.abs(value)
    .toExponential(digits - 1)
    .split('e');
  const exponent = value === 0 ? 0 : Number(power) + 1;
  const ending = `E${exponent < 0 ? '-' : '+'}${String(Math.abs(exponent)).padStart(2, '0')}`;
  return `${value < 0 ? '-' : ''}0.${mantissa.replace('.', '')}${ending}`.padStart(width);
}

const heading = (title: string): string => `\n           ####      ${title.padEnd(46)}####\n`;
const entry = (name: string, value: string): string => `    ${`${name}:`.padEnd(31)}${value}`;
const fixed = (value: number): string => value.toFixed(4).padStart(12);
const short = (value: number): string => fortran(value, 4, 12);
const long = (value: number): string => fortran(value, 6, 15);
const withError = ({ value, error }: Estimate): string => `${short(value)} +- ${short(error)}`;

/** `leadingQ` runs from 0 up to the first measured q. GNOM's own scores of a solution are left out. */
export function gnomText({ profile, series, distribution, rgAngstrom, i0 }: Analysis, leadingQ: Float64Array): string {
  const { q, intensity, sigma } = profile;
  const leading = sasrecCurve(series, leadingQ);
  return [
    heading('G N O M             Version 5.0 (layout)').trimEnd(),
    `    Written by Ewald ${version}. Units: q in 1/A, r in A.`,
    heading('Configuration'),
    entry('System Type', 'arbitrary monodisperse (job = 0)'),
    entry('Minimum characteristic size', fixed(0)),
    entry('Maximum characteristic size', fixed(series.dmaxAngstrom)),
    entry('Force 0.0 at r = rmin', 'yes'.padStart(12)),
    entry('Force 0.0 at r = rmax', 'yes'.padStart(12)),
    entry('Points in real space', String(distribution.p.length).padStart(12)),
    heading('Results'),
    entry('Angular range', `${fixed(q[0])} to ${fixed(q[q.length - 1])}`),
    entry('Reciprocal space Rg', short(rgAngstrom.value)),
    entry('Reciprocal space I(0)', short(i0.value)),
    '',
    entry('Real space range', `${fixed(0)} to ${fixed(series.dmaxAngstrom)}`),
    entry('Real space Rg', withError(rgAngstrom)),
    entry('Real space I(0)', withError(i0)),
    heading('Experimental Data and Fit'),
    '      S          J EXP       ERROR       J REG       I REG\n',
    ...Array.from(leadingQ, (at, point) => long(at) + long(leading[point]).padStart(60)),
    ...Array.from(q, (at, point) =>
      [at, intensity[point], sigma[point], series.fit[point], series.fit[point]].map(long).join(''),
    ),
    heading('Real Space Data'),
    '           Distance distribution  function of particle  \n\n',
    '      R          P(R)      ERROR\n',
    ...Array.from(distribution.rAngstrom, (r, index) =>
      [r, distribution.p[index], distribution.sigma[index]].map(short).join(''),
    ),
    '',
  ].join('\n');
}
