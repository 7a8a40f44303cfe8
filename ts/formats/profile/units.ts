/** Decides whether a file's q is in 1/Å or 1/nm, and keeps the reason. */
import type { LengthUnit, QUnit } from './profile';

/** Solution scattering seldom goes past this q in 1/Å, and seldom stops short of it in 1/nm. */
const HIGHEST_USUAL_Q = 1.5;
/** A profile in 1/nm that ends below this q stops at 0.06 1/Å, which is rare. */
const LOWEST_USUAL_END_PER_NM = 0.6;
const SMALLEST_USUAL_DMAX_ANGSTROM = 15;

export const Q_UNIT_NAMES: Record<LengthUnit, string> = { a: '1/Å', nm: '1/nm' };

/** Matches 1/X, /X, X^-1, X-1, X⁻¹, "inverse X" and "per X". */
function inverseOf(length: string): RegExp {
  const word = `(?<![\\p{L}\\d])(?:${length})`;
  const before = `(?:(?:(?<![\\d.])1|[([])\\s?/|inverse|reciprocal|inv\\.?|per)[\\s_]?${word}(?![\\p{L}\\d^*²³])`;
  const after = `${word}\\s?(?:\\^|\\*\\*)?[({]?[-−⁻][1¹](?![\\d.]*\\d)`;
  return new RegExp(`${before}|${after}`, 'iu');
}

const PATTERNS: [LengthUnit, RegExp][] = [
  ['nm', inverseOf('nm|n_m|nanomet(?:er|re)s?')],
  ['a', inverseOf('Å|A|AA|Ang|[AÅ]ngstr(?:o|ö|oe)ms?')],
];

/** The units of inverse length that a text names. */
export function unitsNamedIn(text: string): LengthUnit[] {
  return PATTERNS.filter(([, pattern]) => pattern.test(text.slice(0, 1000))).map(([unit]) => unit);
}

/** The units that a header gives to q. The columns' titles, which come last, outrank the notes above them. */
export function unitsOfHeader(header: readonly string[]): LengthUnit[] {
  const speaksOfQ = (line: string): boolean =>
    /(?<![\p{L}\d])[qs](?:min|max)?(?!\p{L})|unit|angular|momentum|scattering vector/iu.test(line);
  const titles = unitsNamedIn(header.at(-1) ?? '');
  return titles.length > 0 ? titles : [...new Set(header.filter(speaksOfQ).flatMap(unitsNamedIn))];
}

export interface UnitEvidence {
  /** What the caller said. */
  given?: LengthUnit;
  /** What the file names. Both units together name neither. */
  named: readonly LengthUnit[];
  /** As written in the file. */
  highestQ: number;
  dmax?: number;
}

function doubtsOfAngstroms({ named, highestQ, dmax }: UnitEvidence): string[] {
  const signs = [
    highestQ > HIGHEST_USUAL_Q && `it reaches ${highestQ.toPrecision(3)}`,
    dmax !== undefined && dmax < SMALLEST_USUAL_DMAX_ANGSTROM && `Dmax is only ${dmax}`,
    named.length > 1 && 'the header names both units',
  ].filter(Boolean);
  if (signs.length === 0) return [];
  return [`q looks like 1/nm (${signs.join(', ')}), but was read as 1/Å. If it is in 1/nm, pass --units nm.`];
}

/** The caller's word outranks the file's. Without either, q is in 1/Å. */
export function chooseUnit(evidence: UnitEvidence): { qUnit: QUnit; warnings: string[] } {
  const { given, named, highestQ } = evidence;
  const stated = named.length === 1 ? named[0] : undefined;
  if (given) {
    const name = Q_UNIT_NAMES[given];
    return {
      qUnit: { unit: given, source: 'given', text: `${name}, as asked` },
      warnings:
        stated && stated !== given
          ? [`q was read in ${name} as asked, but the file says ${Q_UNIT_NAMES[stated]}.`]
          : [],
    };
  }
  if (!stated) {
    return {
      qUnit: { unit: 'a', source: 'assumed', text: '1/Å, assumed, since the file does not say' },
      warnings: doubtsOfAngstroms(evidence),
    };
  }
  const isShort = stated === 'nm' && highestQ < LOWEST_USUAL_END_PER_NM;
  const doubt = `q was read in 1/nm as the file says, but it ends at only ${highestQ.toPrecision(3)}. If it is in 1/Å, pass --units a.`;
  return {
    qUnit: { unit: stated, source: 'file', text: `${Q_UNIT_NAMES[stated]}, as the file says` },
    warnings: isShort ? [doubt] : [],
  };
}
