// Dmax, mass and the warnings on simulated measurements of about 290 particles. The rules were set on seeds 1 and 3, so the
// default, seed 2, is a check: `npm run bench -- saxs-simulated [SEED]`. It takes about three minutes.
import { group, mean, median } from 'd3-array';
import { saxs } from '../../dist/library.js';
import {
  FAULTS,
  generator,
  measure,
  mixedFaults,
  simulatedBodies,
  simulatedParticles,
  slightFaults,
} from './support/simulated-saxs.mjs';

const seed = Number(process.argv[2] ?? 2);
const particles = [...(await simulatedParticles(seed)), ...simulatedBodies(seed)];
const random = generator(seed + 100);
const percent = (share) => `${(100 * share).toFixed(0)}%`;

/** Undefined where the profile is refused. */
function analysed(particle, faults) {
  try {
    return saxs.analyseProfile(measure(particle, faults, random), { rna: particle.kind === 'RNA' });
  } catch (error) {
    if (error.name !== 'InputError') throw error;
  }
}

/** Each result is the truth, the estimate and its range. A missing estimate counts as wrong. */
function accuracy(results) {
  const errors = results.map(([truth, value = Infinity]) => value / truth - 1);
  const near = mean(errors, (error) => Math.abs(error) < 0.15);
  const held = mean(results, ([truth, , [low, high] = []]) => low <= truth && truth <= high);
  return `bias ${percent(median(errors))}, median error ${percent(median(errors, Math.abs))}, ${percent(near)} within 15%, ${percent(held)} in the range`;
}

for (const faultsOf of [slightFaults, mixedFaults]) {
  console.log(faultsOf === slightFaults ? 'With slight faults' : 'With several faults at once');
  for (const [kind, members] of group(particles, ({ kind }) => kind)) {
    const results = members.map((particle) => ({ particle, ...analysed(particle, faultsOf(random)) }));
    console.log(`  ${kind}, ${members.length}`);
    const sizes = results.map(({ particle, series, dmaxRangeAngstrom }) => [
      particle.dmaxAngstrom,
      series?.dmaxAngstrom,
      dmaxRangeAngstrom,
    ]);
    console.log(`    Dmax: ${accuracy(sizes)}`);
    if (kind === 'body') continue;
    console.log(
      `    Mass: ${accuracy(results.map(({ particle, mass }) => [particle.massDa, mass?.massDa, mass?.rangeDa]))}`,
    );
  }
}

console.log('With one fault, from a quarter of its gross size to the whole: how often each is named');
const molecules = particles.filter(({ kind }, index) => kind !== 'body' && index % 2 === 0);
for (const fault of Object.keys(FAULTS)) {
  const named = molecules.flatMap((particle) => analysed(particle, { [fault]: random.between(0.25, 1) })?.faults ?? []);
  const shares = [...group(named, ({ kind }) => kind)].map(
    ([kind, { length }]) => `${kind} ${percent(length / molecules.length)}`,
  );
  console.log(`  ${fault}: ${shares.join(', ') || 'none'}`);
}

console.log('With dimers or oligomers of such sizes, in folded particles');
const impure = particles
  .filter(({ kind }) => kind !== 'flexible protein')
  .map((particle) => {
    const faults = { [random.pick(['dimers', 'oligomers'])]: random.between(0.25, 1) };
    return { truth: particle.dmaxAngstrom, ...analysed(particle, faults) };
  });
const tooLong = impure.filter(({ truth, series }) => series?.dmaxAngstrom > 1.15 * truth);
const isDoubted = ({ warnings }) => warnings.some((text) => text.startsWith('Dmax is in doubt'));
console.log(
  `  Dmax: ${accuracy(impure.map(({ truth, series, dmaxRangeAngstrom }) => [truth, series?.dmaxAngstrom, dmaxRangeAngstrom]))}`,
);
console.log(
  `  Of the ${tooLong.length} that are over 15% too long, ${percent(mean(tooLong, isDoubted))} are said to be in doubt`,
);
