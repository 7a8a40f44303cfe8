// The most correlations a second that the host can feed to a GPU, on a device that does no work:
// `gpu-host [OTHER_BUILD]`. Given the folder of another built checkout, it times that in turns with this one.
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { median, report } from './support/runs.mjs';

const [otherBuild, rounds = 3] = process.argv.slice(2);
const SAMPLE = ['--size', '648', '--box', '256', '--planes', '5'];
/** How often each host looks for finished work. */
const POLL_MS = { Node: 0, 'as Deno': 11, 'as Firefox': 100 };

function rateOf(folder, pollMs) {
  const bench = [join(folder, 'dist/node.js'), 'bench', '--backend', 'gpu', '--seconds', '4', '--json', ...SAMPLE];
  const env = { ...process.env, POLL_MS: pollMs };
  const output = execFileSync(process.execPath, ['--import', './test/bench/support/idle-gpu.mjs', ...bench], { env });
  return JSON.parse(output).backends[0].correlationsPerSecond;
}

for (const [host, pollMs] of Object.entries(POLL_MS)) {
  const turns = Array.from({ length: Number(rounds) }, () => ({
    own: rateOf('.', pollMs),
    other: otherBuild && rateOf(otherBuild, pollMs),
  }));
  const rate = (build) => Math.round(median(turns.map((turn) => turn[build]))).toLocaleString('en');
  if (otherBuild) {
    const ratio = median(turns.map(({ own, other }) => own / other));
    report(host, `${rate('own')} against ${rate('other')}, or ${ratio.toFixed(1)} times`, '3 or more', ratio >= 3);
  } else {
    console.log(`${host}: ${rate('own')} correlations a second`);
  }
}
