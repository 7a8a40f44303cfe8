/** The profile of atoms in vacuum, from a histogram of their distances. */
import { breathe, type RunOptions } from '../../compute/runtime';
import { InputError } from '../../errors';
import type { Curve } from '../../formats/profile/profile';
import { boundsOf, dot } from '../../math/vector';
import type { Atoms } from '../../structure/atoms';
import { sinc } from '../sasrec/basis';
import { amplitudeAt, formFactor } from './elements';
import { checkAtoms } from './molecule';
import { squaredDistance } from './neighbours';

const MAX_DEBYE_ATOMS = 200_000;
/** A bin's width times the highest q. Sharing each distance between two bins leaves an error below its square over 8. */
const BIN_PHASE = 0.01;
const PAIRS_PER_BREATH = 2e7;

/** Debye's (1915) sum over all pairs of the atoms as they are given, in vacuum. `bFactor` blurs them all. */
export async function debyeProfile(
  atoms: Atoms,
  q: Float64Array,
  { bFactor = 0, signal, onProgress }: RunOptions & { bFactor?: number } = {},
): Promise<Curve> {
  signal?.throwIfAborted();
  checkAtoms(atoms);
  const { positionsAngstrom, atomicNumbers, count } = atoms;
  if (count > MAX_DEBYE_ATOMS)
    throw new InputError(`${count} atoms are over the limit of ${MAX_DEBYE_ATOMS} for a Debye sum.`);
  if (!q.every((at) => at >= 0 && at <= 25)) throw new InputError('The form factors hold only for q from 0 to 25 1/Å.');
  const bin = BIN_PHASE / q.reduce((a, b) => Math.max(a, b), 0.1);
  const { low, high } = boundsOf(positionsAngstrom);
  const bins = Math.ceil(Math.hypot(...high.map((end, axis) => end - low[axis])) / bin) + 2;
  const elements = [...new Set(atomicNumbers)];
  const kinds = atomicNumbers.map((element) => elements.indexOf(element));
  const histograms = elements.map(() => elements.map(() => new Float64Array(bins)));

  for (let atom = 0, pairs = 0; atom < count; pairs += atom++) {
    const row = histograms[kinds[atom]];
    row[kinds[atom]][0] += 1;
    for (let other = 0; other < atom; other++) {
      const place = Math.sqrt(squaredDistance(positionsAngstrom, atom, other)) / bin;
      const below = Math.floor(place);
      const histogram = row[kinds[other]];
      histogram[below] += 2 * (below + 1 - place);
      histogram[below + 1] += 2 * (place - below);
    }
    if (pairs < PAIRS_PER_BREATH) continue;
    pairs = 0;
    onProgress?.({
      stage: 'Debye sum',
      done: (atom * (atom + 1)) / 2,
      total: (count * (count - 1)) / 2,
      unit: 'pairs',
    });
    await breathe(signal);
  }

  const waves = new Float64Array(bins);
  const intensity = q.map((at) => {
    for (let index = 0; index < bins; index++) waves[index] = sinc(at * index * bin);
    const amplitudes = elements.map((element) => amplitudeAt(formFactor(element), at));
    const rows = histograms.map((row) =>
      dot(
        amplitudes,
        row.map((histogram) => dot(histogram, waves)),
      ),
    );
    return dot(amplitudes, rows) * Math.exp(-2 * bFactor * (at / (4 * Math.PI)) ** 2);
  });
  return { q, intensity };
}
