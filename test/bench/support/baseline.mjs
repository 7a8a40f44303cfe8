// Native rates to set the search against. They drift, so take them beside each measurement.
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync } from 'node:fs';

const PROGRAM = 'build/fftw';
const YARDSTICK = '../shared/yardstick/run';
const output = (program, args) => execFileSync(program, args.map(String), { encoding: 'utf8' });

let compiled = false;

/** FFTW's inverse transforms a second. It needs a C compiler and FFTW's headers (Debian: gcc, libfftw3-dev). */
export function fftwRate(width, height, threads, seconds) {
  if (!compiled) {
    mkdirSync('build', { recursive: true });
    output('cc', ['-O2', '-pthread', 'test/bench/support/fftw.c', '-o', PROGRAM, '-lfftw3f']);
    compiled = true;
  }
  return Number(output(PROGRAM, [width, height, threads, seconds]));
}

/** `bare`, and `loop` for a whole native search, at the sample's size. Without the yardstick, only the first. */
export function sampleBaseline(threads, seconds) {
  if (!existsSync(YARDSTICK)) return { bare: fftwRate(600, 600, threads, seconds) };
  return JSON.parse(output(YARDSTICK, [600, 288, 5, threads, 2 * seconds]));
}
