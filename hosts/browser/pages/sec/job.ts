/** The work of the SEC-SAXS page, from frames to components. It runs in a worker. */
import type { RunOptions } from '../../../../ts/compute/runtime';
import { InputError } from '../../../../ts/errors';
import { readAnyProfile } from '../../../../ts/formats/profile/read-any';
import {
  analysisFiles,
  analysisReport,
  bandColours,
  densityFiles,
  runFiles,
  type MapColours,
} from '../../../../ts/report/sec/index';
import { cleanProfile } from '../../../../ts/saxs/clean';
import type { DensityMode } from '../../../../ts/saxs/density/reconstruction/settings';
import { analyse, type AnalysisSettings } from '../../../../ts/sec/analyse';
import { componentDensities, type ComponentDensity } from '../../../../ts/sec/densities';
import { loadRun, type LoadOptions, type Run } from '../../../../ts/sec/loading/load';
import { isUvName } from '../../../../ts/sec/loading/names';
import { demonstrationRun } from '../../../../ts/sec/simulate';
import type { JobInput, PageJob } from '../../app/page';

interface Values extends AnalysisSettings, MapColours, Pick<LoadOptions, 'units' | 'regrid'> {
  density?: DensityMode;
  iterations?: number;
  seed?: number;
}

function runOf(
  { files: { frames, uv }, values: { units, regrid } }: JobInput<Values>,
  options: RunOptions,
): Promise<Run> {
  const contents = new Map([...frames, ...uv].map(({ name, bytes }) => [name, bytes]));
  return loadRun(
    { names: [...contents.keys()], read: (name) => contents.get(name)! },
    { ...options, units, regrid, uv: uv[0]?.name },
  );
}

export const secJob: PageJob<Values> = {
  async preview(input, options) {
    const { xray, uv } = await runOf(input, options);
    return {
      summary: `${xray.frames.length} frames of ${xray.q.length} points, ${uv ? `and ${uv.frames.length} of UV` : 'without UV'}.`,
    };
  },

  async run({ files, values }, options) {
    const { units, density, iterations, seed = 1 } = values;
    bandColours(values.boundaries ?? [0, 1], values);
    const run = await runOf({ files, values }, options);
    const [buffer] = files.bufferFile;
    const given = buffer && cleanProfile(await readAnyProfile(buffer.bytes, { file: buffer.name, units }), options);
    if (given && values.buffer) throw new InputError('Give the buffer as a file or as frames, not both.');
    const rigorous = iterations ? { iterations, seed } : undefined;
    const analysis = await analyse(run, { ...values, buffer: given ?? values.buffer, rigorous }, options);

    const densities: ComponentDensity[] = [];
    if (density)
      for await (const made of componentDensities(analysis.decomposition, { mode: density, seed }, options))
        densities.push(made);
    return {
      report: analysisReport(analysis, { subtitle: `${run.xray.frames.length} frames`, colours: values, densities }),
      outputs: [...analysisFiles(analysis), ...densities.flatMap(densityFiles)],
    };
  },

  async demonstration() {
    const files = runFiles(demonstrationRun());
    return {
      files: { frames: files.filter(({ name }) => !isUvName(name)), uv: files.filter(({ name }) => isUvName(name)) },
    };
  },
};
