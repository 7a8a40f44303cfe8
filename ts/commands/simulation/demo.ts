import { join } from 'pathe';
import { demonstrationFiles } from '../../job/demonstration';
import type { Truth } from '../../job/simulation';
import { angleBetweenRad, fromQuaternion, RAD_PER_DEGREE } from '../../math/rotation';
import { formatTable } from '../../report/text';
import { prepareOutputFolder, readInput, writeOutputs } from '../../runs/files';
import type { Host } from '../../runs/host';
import { absolute } from '../../runs/request';
import { readRequest } from '../search/request';
import { runSearch } from '../../runs/run';
import { Terminal, type CommonFlags } from '../terminal';

export interface DemoFlags extends CommonFlags {
  out: string;
  overwrite?: boolean;
}

/** A pick further than this from a planted particle is not that particle. */
const MATCH_PIXELS = 3;

export async function demonstrate(host: Host, flags: DemoFlags): Promise<void> {
  const terminal = new Terminal(host, flags);
  const folder = absolute(host, flags.out);
  terminal.info(`Making a model and a micrograph of it in ${folder}.`);
  const files = await demonstrationFiles();
  // The demonstration may replace itself, and nothing else.
  const earlier = await readInput(host, join(folder, files.parameters.name)).catch(() => undefined);
  const overwrite = flags.overwrite || new TextDecoder().decode(earlier) === files.parameters.content;
  await prepareOutputFolder(host, folder, [...Object.values(files).map(({ name }) => name), 'result'], overwrite);
  await writeOutputs(host, folder, Object.values(files));

  const paths = {
    imageFile: join(folder, files.image.name),
    modelFile: join(folder, files.model.name),
    outputDir: join(folder, 'result'),
  };
  const request = await readRequest(host, terminal, join(folder, files.parameters.name), paths);
  const summary = (await runSearch(host, terminal, request, { overwrite }))!;
  const picks = summary.particles.filter(({ significant }) => significant);
  const planted = (JSON.parse(files.truth.content as string) as Truth).particles.map((truth) => {
    const pick = picks.find(({ x, y }) => Math.hypot(x - truth.x, y - truth.y) < MATCH_PIXELS);
    const found = pick && {
      score: pick.score,
      offPixels: Math.hypot(pick.x - truth.x, pick.y - truth.y),
      offDegrees: angleBetweenRad(fromQuaternion(pick.quaternion), fromQuaternion(truth.quaternion)) / RAD_PER_DEGREE,
    };
    return { ...truth, found };
  });

  const foundCount = planted.filter(({ found }) => found).length;
  const table = formatTable([
    ['x', 'y', 'planted score', 'found score', 'off (pixels)', 'off (°)'],
    ...planted.map(({ x, y, score, found }) => [
      ...[x, y, score].map((value) => value.toFixed(1)),
      ...(found
        ? [found.score.toFixed(1), found.offPixels.toFixed(2), found.offDegrees.toFixed(2)]
        : ['missed', '', '']),
    ]),
  ]);
  const outcome = `Found ${foundCount} of ${planted.length} planted particles, and ${picks.length - foundCount} false ones.`;
  terminal.result(
    { ...summary, planted },
    `${table}\n${outcome}\nOpen ${join(paths.outputDir, 'report.html')} to see them.`,
  );
}
