// Runs the tutorials as they are written, with the packed package installed. Benchmarks use this too.
import { execFileSync } from 'node:child_process';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';

/** The copy in ../shared/data of each file that a tutorial downloads. */
export const COPIES = {
  'May08_05.53.51.bin_avg.png': 'cryoem/apoferritin/May08_05.53.51.bin_avg.png',
  '4v1w.cif': 'cryoem/models/4v1w.cif',
  'glucose_isomerase.dat': 'saxs/raw/glucose_isomerase.dat',
  '1XIB_4mer.pdb': 'saxs/raw/1XIB_4mer.pdb',
  'clean_BSA_001.hdf5': 'saxs/sec/raw_clean_BSA_001.hdf5',
};

/** Takes the place of `curl -fLO URL`, so that nothing is downloaded. */
const CURL = `#!/bin/sh
case "$2" in
${Object.entries(COPIES)
  .map(([name, copy]) => `  https://*/${name}) cp "$EWALD_DATA/${copy}" ${name} ;;`)
  .join('\n')}
  *) echo "There is no copy of $2." >&2; exit 22 ;;
esac
`;

/**
 * Runs the ```sh blocks of docs/tutorial-NAME.md in one shell, in a new folder of `project`, which has installed the
 * package. `data` is the folder of the copies. Throws if a command fails. Returns that new folder and all that was printed.
 */
export function runTutorial(name, project, data) {
  const page = readFileSync(join(project, `node_modules/ewald/docs/tutorial-${name}.md`), 'utf8');
  const script = Array.from(page.matchAll(/^```sh\n(.*?)^```$/gms), ([, block]) => block).join('');
  const bin = join(project, 'node_modules/.bin');
  writeFileSync(join(bin, 'curl'), CURL, { mode: 0o755 });
  const folder = join(project, name);
  mkdirSync(folder);
  const env = { ...process.env, EWALD_DATA: data, PATH: bin + delimiter + process.env.PATH };
  const printed = execFileSync('bash', ['-euo', 'pipefail', '-c', script], {
    cwd: folder,
    env,
    encoding: 'utf8',
    stdio: 'pipe',
  });
  return { folder, printed };
}
