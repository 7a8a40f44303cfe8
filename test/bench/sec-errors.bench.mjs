// Whether the stated errors of Rg hold where the peaks are not EGH and the baseline is not a line, and when rank 2 is advised.
// Usage: npm run bench -- sec-errors [RUNS FOR EACH ROW] [FIRST SEED] [ROWS, AS A PATTERN]
import { sec } from '../../dist/library.js';
import { deviations, oddCase, PARTICLES, withDeposit, withParticles, withWander } from '../support/sec-cases.mjs';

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
  ...Object.fromEntries(Object.entries(PARTICLES).map(([name, particle]) => [name, { particle }])),
  'Spheres, with noise of 0.1 to 0.3%': { particle: PARTICLES.Spheres, changes: { noise: [0.001, 0.003] } },
};

const percent = (part, whole) => `${Math.round((100 * part) / whole)}%`;
const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

console.log(
  '| Runs | Components | Reliable | Within two errors | Median error | Rank 2 advised | Has an Rg by EFA | EFA disagrees |',
);
for (const [name, { changes, spoil = (run) => run, repulsion, particle }] of Object.entries(CONDITIONS)) {
  if (!ROWS.test(name)) continue;
  const all = [];
  const scores = [];
  const notices = [];
  let checked = 0;
  for (let run = 0; run < RUNS; run++) {
    const simulation = oddCase(FIRST_SEED + run, changes);
    simulation.species.at(-1).repulsion = repulsion;
    const measured = particle
      ? withParticles(sec.simulateRun({ ...simulation, species: [] }), simulation, particle)
      : spoil(sec.simulateRun(simulation), simulation);
    const { decomposition } = await sec.analyse(measured, {}, { onNotice: ({ text }) => notices.push(text) });
    const { components, elution, factors } = decomposition;
    checked += factors.factors.filter(({ component, rgAngstrom }) => component >= 0 && rgAngstrom > 0).length;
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
    percent(checked, all.length),
    percent(notices.filter((text) => text.startsWith('Evolving')).length, all.length),
  ];
  console.log(`| ${[name, ...cells].join(' | ')} |`);
}
