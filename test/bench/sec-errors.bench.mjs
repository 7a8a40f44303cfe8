// Whether the stated errors of Rg hold where the peaks are not EGH and the baseline is not a line, and when rank 2 is advised.
// Usage: npm run bench -- sec-errors [RUNS FOR EACH ROW] [FIRST SEED] [ROWS, AS A PATTERN]
import { sec } from '../../dist/library.js';
import { deviations, oddCase, withDeposit, withWander } from '../support/sec-cases.mjs';

const RUNS = Number(process.argv[2] ?? 100);
const FIRST_SEED = Number(process.argv[3] ?? 50_000);
const ROWS = new RegExp(process.argv[4] ?? '', 'i');
const CONDITIONS = {
  'Tops 2 to 3.5 σ apart': {},
  'Tops 1.4 to 2 σ apart': { changes: { separation: [1.4, 2] } },
  'Noise 0.1 to 0.3%': { changes: { noise: [0.001, 0.003] } },
  'Earlier peaks 5 to 15% as tall': { changes: { height: [0.05, 0.15] } },
  'A deposit of 3%': { spoil: (run, simulation) => withDeposit(run, simulation, 0.03) },
  'A baseline that wanders by 1%': { spoil: (run, { seed }) => withWander(run, seed, 0.01) },
  'Repulsion of 15% in the last species': { repulsion: 0.15 },
};

const percent = (part, whole) => `${Math.round((100 * part) / whole)}%`;
const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

console.log('| Runs | Components | Reliable | Within two errors | Median error | Rank 2 advised |');
for (const [name, { changes, spoil = (run) => run, repulsion }] of Object.entries(CONDITIONS)) {
  if (!ROWS.test(name)) continue;
  const all = [];
  const scores = [];
  for (let run = 0; run < RUNS; run++) {
    const simulation = oddCase(FIRST_SEED + run, changes);
    simulation.species.at(-1).repulsion = repulsion;
    const { components, elution } = sec.decompose(sec.prepareRun(spoil(sec.simulateRun(simulation), simulation)));
    all.push(...components);
    scores.push(...deviations(simulation, components, elution.frames));
  }
  const errors = all
    .filter(({ reliable }) => reliable)
    .map(({ guinier }) => guinier.rgErrorAngstrom / guinier.rgAngstrom);
  const cells = [
    all.length,
    percent(scores.length, all.length),
    percent(scores.filter((score) => Math.abs(score) <= 2).length, scores.length),
    `${(100 * median(errors)).toFixed(1)}%`,
    all.filter(({ concentrationDependent }) => concentrationDependent).length,
  ];
  console.log(`| ${[name, ...cells].join(' | ')} |`);
}
