import { execFileSync } from 'node:child_process';
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { runFiles } from '../../ts/report/sec/index';
import { decompose, loadRun, prepareRun, simulateRun } from '../../ts/sec/index';
import { scratchFolder, sharedData } from './environment';
import { egh } from './sec-cases.mjs';

export const species = (rgAngstrom, height, top, sigma, tau = 0, more = {}) => ({
  rgAngstrom,
  curve: egh(height, top, sigma, tau),
  ...more,
});

/** Shares of 2/7 and 5/7. */
export const PAIR = [species(40, 0.4, 80, 7, 1), species(28, 1, 100, 7, 1)];

export const decomposed = (simulation, settings = {}) =>
  decompose(prepareRun(simulateRun(simulation), settings), settings);

/** A run's files, as texts by name. */
export const textsOf = (run) => Object.fromEntries(runFiles(run).map(({ name, content }) => [name, content]));

export function writeFolder(texts, folder = join(scratchFolder(), 'frames')) {
  mkdirSync(folder, { recursive: true });
  for (const [name, text] of Object.entries(texts)) writeFileSync(join(folder, name), text);
  return folder;
}

/** Loads texts or bytes by name, and returns the run with the warnings. */
export async function loadTexts(texts, options = {}) {
  const warnings = [];
  const folder = { names: Object.keys(texts), read: (name) => Buffer.from(texts[name]) };
  return { ...(await loadRun(folder, { ...options, onNotice: ({ text }) => warnings.push(text) })), warnings };
}

/** The folder of a public series, unpacked. */
export function publicSeries(context, name) {
  const folder = scratchFolder();
  execFileSync('tar', ['xzf', sharedData(context, `saxs/sec/${name}.tar.gz`), '-C', folder]);
  return join(folder, readdirSync(folder)[0]);
}

export const loadFolder = (folder) =>
  loadRun({ names: readdirSync(folder), read: (name) => readFileSync(join(folder, name)) });

export const relativeError = (value, truth) => Math.abs(value / truth - 1);

/** The largest difference between two lists, relative to the second's largest value. */
export function largestGap(values, truth) {
  return (
    Math.max(...Array.from(truth, (value, index) => Math.abs(values[index] - value))) /
    Math.max(...Array.from(truth, Math.abs))
  );
}
