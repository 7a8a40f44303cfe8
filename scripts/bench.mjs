// Runs the benchmarks of test/bench/: all of them, or `npm run bench -- NAME [ARGUMENT]...`.
import { spawnSync } from 'node:child_process';
import { readdirSync } from 'node:fs';

const all = readdirSync('test/bench').flatMap((file) => file.match(/^(.*)\.bench\.mjs$/)?.[1] ?? []);
const [chosen, ...rest] = process.argv.slice(2);
if (chosen && !all.includes(chosen)) {
  console.error(`There is no benchmark "${chosen}". Choose from: ${all.join(', ')}.`);
  process.exit(2);
}
for (const name of chosen ? [chosen] : all) {
  console.log(`\n== ${name}`);
  const { status } = spawnSync(process.execPath, [`test/bench/${name}.bench.mjs`, ...rest], { stdio: 'inherit' });
  if (status !== 0) process.exitCode = 1;
}
