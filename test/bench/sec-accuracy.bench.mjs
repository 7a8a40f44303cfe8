// How often simulated SEC-SAXS runs give the right count, Rg and shares, and where that breaks down.
// Usage: npm run bench -- sec-accuracy [RUNS FOR EACH COUNT]
import { sec } from '../../dist/library.js';
import { errorRatios, judge, randomCase, tailed } from '../support/sec-cases.mjs';

const RUNS = Number(process.argv[2] ?? 25);
const FIRST_SEED = 1000;
const REPEATS = 100;
const CONDITIONS = {
  Usual: {},
  'Tops 1.4 to 2 σ apart': { separation: [1.4, 2] },
  'Tops 0.8 to 1.2 σ apart': { separation: [0.8, 1.2] },
  'Rg ratio 1.1 to 1.2': { ratio: [1.1, 1.2] },
  'Rg ratio 1.05': { ratio: 1.05 },
  'Earlier peaks 5% as tall': { height: 0.05 },
  'Noise 5%': { noise: 0.05 },
  'Noise 15%': { noise: 0.15 },
  'Exponential tails of 0.5 to 1 σ': { shape: tailed, skew: [0.5, 1] },
};

const componentsOf = (simulation) => sec.decompose(sec.prepareRun(sec.simulateRun(simulation))).components;
const percent = (list, passes) => `${Math.round((100 * list.filter(passes).length) / list.length)}%`;

console.log('| Runs | Count right | of 1, 2, 3, 4 species | Rg within 3% | Share within 0.05 |');
for (const [name, changes] of Object.entries(CONDITIONS)) {
  const byCount = [1, 2, 3, 4].map((count) =>
    Array.from({ length: RUNS }, (_, run) => randomCase(count, FIRST_SEED + run, changes)).map((simulation) =>
      judge(simulation, componentsOf(simulation)),
    ),
  );
  const all = byCount.flat();
  const isRight = ({ countIsRight }) => countIsRight;
  const cells = [
    percent(all, isRight),
    byCount.map((verdicts) => percent(verdicts, isRight)).join(', '),
    percent(
      all.flatMap(({ rgErrors }) => rgErrors),
      (error) => Math.abs(error) < 0.03,
    ),
    percent(
      all.flatMap(({ shareErrors }) => shareErrors),
      (error) => Math.abs(error) < 0.05,
    ),
  ];
  console.log(`| ${[name, ...cells].join(' | ')} |`);
}

console.log(`\nScatter over ${REPEATS} repeats, divided by the stated error`);
for (const count of [2, 4]) {
  const simulation = randomCase(count, FIRST_SEED);
  const repeats = Array.from(
    { length: REPEATS },
    (_, seed) =>
      sec.decompose(sec.prepareRun(sec.simulateRun({ ...simulation, seed }), { qRange: [0, 1] }), { count }).components,
  );
  console.log(
    `${count} species:`,
    Object.entries(errorRatios(repeats))
      .map(([name, ratio]) => `${name} ${ratio.toFixed(2)}`)
      .join(', '),
  );
}
