// The sample's cascade in the app, against the command line, both on two threads: `npm run bench -- browser [ROUNDS]`.
// The app is timed from the press of Search to the picks on show, and the command from its start to its end.
import { join } from 'node:path';
import { appOf } from '../support/app.mjs';
import { SAMPLE_IMAGE, SAMPLE_MODEL, SAMPLE_PIXEL_ANGSTROM } from '../support/sample.mjs';
import { onPage } from './support/page.mjs';
import { dataPath, median, report, scratchFolder, timedSearch } from './support/runs.mjs';

const AIM = 1.3;
const FILES = { imageFile: dataPath(SAMPLE_IMAGE), modelFile: dataPath(SAMPLE_MODEL) };
const SETTINGS = { aPerPix: String(SAMPLE_PIXEL_ANGSTROM), defocus: '4407 3189 -55', strategy: 'cascade' };
const CS_MM = 0.001;

function inNode() {
  const settings = { ...SETTINGS, Cs: CS_MM / 1000, outputDir: join(scratchFolder(), 'out') };
  const options = Object.entries(settings).flatMap(([name, value]) => [`--${name}`, value]);
  const { seconds, particles } = timedSearch([FILES.imageFile, FILES.modelFile, ...options]);
  return { seconds, picks: particles.filter(({ significant }) => significant).length };
}

async function inApp(page) {
  const app = appOf(page);
  for (const [name, text] of Object.entries({ ...SETTINGS, Cs: CS_MM, backend: 'cpu', threads: 2 }))
    await app.set(name, String(text));
  for (const [slot, path] of Object.entries(FILES)) await app.choose(slot, path);
  // The previews would share the cores with the search.
  await app.status.filter({ hasText: /^Estimate: / }).waitFor();
  const started = performance.now();
  await app.press('Search');
  const picks = await app.explorer.count();
  return { seconds: (performance.now() - started) / 1000, picks };
}

const rounds = [];
for (let round = 0; round < Number(process.argv[2] ?? 1); round++) {
  const app = await onPage('/', {}, inApp);
  const node = inNode();
  console.log(`Chromium ${app.seconds.toFixed(1)} s, Node ${node.seconds.toFixed(1)} s`);
  rounds.push({ app, node });
}
const ratio = median(rounds.map(({ app, node }) => app.seconds / node.seconds));
const [{ app, node }] = rounds;
report('Picks in Chromium', app.picks, `${node.picks}, as in Node`, app.picks === node.picks && app.picks > 0);
report("Chromium's time against Node's", ratio.toFixed(2), `${AIM} or less`, ratio <= AIM);
