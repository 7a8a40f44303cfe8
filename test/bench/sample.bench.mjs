// The whole of SMAP's sample search, from the model file to the last output: `npm run bench -- sample [STRATEGY]...`.
import { join } from 'node:path';
import { RIBOSOMES, SAMPLE_PARAMETERS } from '../support/sample.mjs';
import { sampleBaseline } from './support/baseline.mjs';
import { dataPath, degreesBetween, report, scratchFolder, timedSearch } from './support/runs.mjs';

const folder = scratchFolder();
for (const strategy of process.argv.length > 2 ? process.argv.slice(2) : ['exhaustive', 'fast']) {
  const before = sampleBaseline(2, 4);
  const { particles, search, seconds, peakGigabytes } = timedSearch([
    dataPath(SAMPLE_PARAMETERS),
    '--strategy',
    strategy,
    '--outputDir',
    join(folder, strategy),
  ]);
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
  const ofBare = seconds / (search.correlations / bare);
  const outsideScan = 1 - search.scanSeconds / seconds;
  if (strategy === 'fast')
    report("Time against bare's for as many transforms", ofBare.toFixed(2), '0.5 or less', ofBare <= 0.5);
  else {
    console.log(`Time against bare's for as many transforms: ${ofBare.toFixed(2)}`);
    report('Share of the time outside the scan', `${(100 * outsideScan).toFixed(1)}%`, 'under 15%', outsideScan < 0.15);
  }
}
