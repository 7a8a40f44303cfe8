// SMAP's sample, from the model file to the last output: `npm run bench -- sample [cascade|fast|exhaustive]...`.
import { join } from 'node:path';
import { RIBOSOMES, SAMPLE_IMAGE, SAMPLE_MODEL, SAMPLE_PARAMETERS, SAMPLE_PIXEL_ANGSTROM } from '../support/sample.mjs';
import { sampleBaseline } from './support/baseline.mjs';
import { dataPath, degreesBetween, estimatedSearch, report, scratchFolder, timedSearch } from './support/runs.mjs';

/** The correlations of SMAP's own search of it. */
const TRANSFORMS = 1_444_950;

const folder = scratchFolder();
function searchBy(strategy) {
  const out = ['--out', join(folder, strategy)];
  if (strategy !== 'cascade') return timedSearch([dataPath(SAMPLE_PARAMETERS), '--strategy', strategy, ...out]);
  const optics = ['--pixel', SAMPLE_PIXEL_ANGSTROM, '--cs_mm', 0.001, '--thickness_nm', 200];
  return estimatedSearch([dataPath(SAMPLE_IMAGE), dataPath(SAMPLE_MODEL), ...optics, ...out]);
}

for (const strategy of process.argv.length > 2 ? process.argv.slice(2) : ['cascade', 'fast']) {
  const before = sampleBaseline(2, 4);
  const { particles, search, seconds, peakGigabytes } = searchBy(strategy);
  const bare = (before.bare + sampleBaseline(2, 4).bare) / 2;

  const rows = particles.map((particle) => {
    const { x, y, score, significant, peak, defocus } = particle;
    const row = { x, y, score, significant, onGrid: peak.z };
    const known = RIBOSOMES.find((ribosome) => Math.hypot(ribosome.x - x, ribosome.y - y) < 10);
    if (!known) return row;
    return {
      ...row,
      offPixels: Math.hypot(known.x - x, known.y - y),
      offDegrees: degreesBetween(known, particle),
      offDefocus: defocus[0] - known.firstAngstrom,
    };
  });
  console.log(
    `\n${strategy}: ${seconds.toFixed(0)} s; significant from ${search.refinedThreshold.toFixed(2)}; bare ${bare.toFixed(0)} a second`,
  );
  console.table(
    rows.map((row) =>
      Object.fromEntries(Object.entries(row).map(([name, value]) => [name, value.toFixed ? +value.toFixed(2) : value])),
    ),
  );
  const found = rows.filter(
    (row) =>
      row.significant &&
      row.score >= 10.5 &&
      row.offPixels < 2 &&
      row.offDegrees < 2.5 &&
      Math.abs(row.offDefocus) < 150,
  ).length;
  report('Published ribosomes found', found, 4, found === 4);
  report('Peak memory', `${peakGigabytes.toFixed(2)} GB`, 'under 3', peakGigabytes < 3);
  const meanScore = rows.slice(0, 4).reduce((sum, { score }) => sum + score, 0) / 4;
  if (strategy === 'cascade') report('Their mean score', meanScore.toFixed(2), 'over 13.6', meanScore > 13.6);
  const ofBare = seconds / (TRANSFORMS / bare);
  const aim = { cascade: 0.1, fast: 0.5, exhaustive: 1 }[strategy];
  report("Time against bare's", ofBare.toFixed(3), `${aim} or less`, ofBare <= aim);
}
