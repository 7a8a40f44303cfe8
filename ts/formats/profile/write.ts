/** Writes profiles and other columns of numbers as text. */
import type { Profile } from './profile';

/** As C's %.8e, which other programs' readers expect. */
function scientific(value: number): string {
  return value.toExponential(8).replace(/e([+-])(\d)$/, 'e$10$2');
}

/** Columns of numbers under `#` comments, the last of which should name them. */
export function writeColumns(columns: readonly ArrayLike<number>[], comments: readonly string[] = []): string {
  const header = comments.map((comment) => `# ${comment.replace(/\s/g, ' ')}\n`);
  const rows = Array.from(columns[0], (_, row) => `${columns.map((column) => scientific(column[row])).join(' ')}\n`);
  return header.join('') + rows.join('');
}

/** A .dat file: q, I and error. Its titles name the unit, so that no comment above them can mislead a reader. */
export function writeProfile({ q, intensity, sigma }: Profile, comments: readonly string[] = []): string {
  return writeColumns([q, intensity, sigma], [...comments, 'q(1/A) I error']);
}

/** A .fit file as DENSS writes and reads it: q, the measured I, its error, and the fit. */
export function writeFit(
  { q, intensity, sigma }: Profile,
  fit: ArrayLike<number>,
  facts: { chi2: number; dmaxAngstrom?: number; comments?: readonly string[] },
): string {
  const dmax = facts.dmaxAngstrom === undefined ? [] : [`Dmax  = ${scientific(facts.dmaxAngstrom)}`];
  const names = `q(1/A), I, error, fit ; chi2= ${facts.chi2.toPrecision(5)}`;
  return writeColumns([q, intensity, sigma, fit], [...(facts.comments ?? []), ...dmax, names]);
}
