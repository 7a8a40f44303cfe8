/** `ewald ctf`: fits the CTF of each micrograph, and writes the fits for Ewald and for other programs. */
import { groups } from 'd3-array';
import { version } from '../../../package.json';
import { InputError } from '../../errors';
import { writeCtffind, writeCtfStar, type FittedMicrograph } from '../../formats/ctf/write';
import type { KeyName, ParameterKey, SearchParameters } from '../../formats/parameters/index';
import { describeNoRings } from '../../job/ctf';
import { checkImageHeader, defocusOf, loadCtf, pathFrom, stemOf } from '../../job/index';
import { opticsOf } from '../../job/settings';
import type { CtfFit } from '../../matching/ctf/result';
import { reportPage } from '../../report/page/index';
import { ctfReport, MAX_SHOWN_FITS } from '../../report/search/ctf-report';
import { formatTable } from '../../report/text';
import { expandPattern } from '../../runs/batch/glob';
import { findMicrographs, isCtfTable, type Micrograph } from '../../runs/batch/micrographs';
import { prepareOutputFolder, readInput, readStart, writeOutputs } from '../../runs/files';
import type { Host } from '../../runs/host';
import { absolute } from '../../runs/request';
import { Terminal, type CommonFlags } from '../terminal';
import { parametersOfFlags, type KeyFlags } from './request';

const DEFAULT_FOLDER = 'ctf';
const STAR_FILE = 'micrographs_ctf.star';
const REPORT_FILE = 'report.html';
// prettier-ignore
const KEYS: KeyName[] = ['outputDir', 'aPerPix', 'maskFile', 'hot_pixel_sd', 'V_acc', 'Cs', 'F_abs', 'phase_shift'];
const HEADINGS = ['micrograph', 'df1 (Å)', 'df2 (Å)', 'angle (°)', 'phase (°)', 'rings to (Å)', 'score'];

/** A micrograph's fit as --json prints it. Without rings, all but its name are null. */
interface Row {
  micrograph: string;
  defocus: number[] | null;
  phaseShift: number | null;
  resolution: number | null;
  score: number | null;
}

export function shapesCtf(name: KeyName, { group }: ParameterKey): boolean {
  return KEYS.includes(name) || (group === 'CTF fit' && name !== 'ctf_check_flag');
}

export async function fitMicrographs(
  host: Host,
  sources: string[],
  flags: CommonFlags & KeyFlags & { overwrite?: boolean },
): Promise<void> {
  const terminal = new Terminal(host, flags);
  const options = parametersOfFlags(host, flags);
  const folder = options.outputDir ?? absolute(host, DEFAULT_FOLDER);
  const micrographs = await listMicrographs(host, terminal, sources, options);
  const textNames = textNamesOf(micrographs);
  await prepareOutputFolder(host, folder, [STAR_FILE, REPORT_FILE, ...textNames], flags.overwrite ?? false);

  const rows: Row[] = [];
  const fitted: FittedMicrograph[] = [];
  const shown: { name: string; fit: CtfFit }[] = [];
  for (const [index, micrograph] of micrographs.entries()) {
    const name = pathFrom(host.workingFolder, micrograph.path);
    const loaded = await fitOne(host, terminal, micrograph, options).catch((error: unknown) => {
      if (!(error instanceof InputError) || micrographs.length === 1) throw error;
      terminal.warn(`${name} is left out: ${error.message.replace(`${micrograph.path}: `, '')}`);
    });
    terminal.progress({ stage: 'CTF', done: index + 1, total: micrographs.length, unit: 'micrographs' });
    // An earlier run's fit must not pass for this one's.
    await host.files.remove(`${folder}/${textNames[index]}`);
    if (!loaded) continue;
    const { parameters, fit } = loaded;
    const { score, resolutionAngstrom } = fit;
    if (shown.length < MAX_SHOWN_FITS) shown.push({ name, fit });
    if (resolutionAngstrom === null) {
      terminal.warn(`${name} shows ${describeNoRings(parameters)}, and gets no defocus.`);
      rows.push({ micrograph: name, defocus: null, phaseShift: null, resolution: null, score: null });
      continue;
    }
    const { defocus = null, phase_shift = 0, aPerPix } = parameters;
    rows.push({ micrograph: name, defocus, phaseShift: phase_shift, resolution: resolutionAngstrom, score });
    const imaging = { ...opticsOf(parameters), pixelAngstrom: aPerPix!, defocus: defocusOf(parameters, terminal.warn) };
    const record = { ...imaging, image: name, score, resolutionAngstrom };
    fitted.push(record);
    await writeOutputs(host, folder, [{ name: textNames[index], content: writeCtffind(record, `Ewald ${version}`) }]);
  }

  if (fitted.length === 0 && rows.length > 0)
    terminal.warn(`No CTF was fitted. Check the pixel and the optics, and see the spectrum in ${REPORT_FILE}.`);
  const table = [HEADINGS, ...rows.map(cellsOf)];
  const warnings = terminal.notices.flatMap(({ level, text }) => (level === 'warning' ? [text] : []));
  await host.files.remove(`${folder}/${STAR_FILE}`);
  await writeOutputs(host, folder, [
    ...(fitted.length > 0 ? [{ name: STAR_FILE, content: writeCtfStar(fitted) }] : []),
    { name: REPORT_FILE, content: reportPage(ctfReport({ rows: table, shown, warnings })) },
  ]);
  const only = micrographs.length === 1 ? rows[0] : undefined;
  terminal.result(
    { ...only, outputDir: folder, micrographs: rows },
    `${formatTable(table)}\nThe results are in ${folder}.`,
  );
  const unread = micrographs.length - rows.length;
  if (unread > 0) throw new InputError(`${unread} of ${micrographs.length} micrographs are left out, as told above.`);
}

/** A STAR file gives its micrographs their optics. An earlier fit beside a micrograph gives it nothing. */
async function listMicrographs(
  host: Host,
  terminal: Terminal,
  sources: string[],
  options: SearchParameters,
): Promise<Micrograph[]> {
  const found: Micrograph[] = [];
  for (const { path, problem } of (await Promise.all(sources.map((word) => expandPattern(host, word)))).flat()) {
    if (problem || !(await isCtfTable(host, path))) found.push({ path, problem, parameters: {} });
    else found.push(...(await findMicrographs(host, [path], { shared: {}, options: {}, warn: terminal.warn })));
  }
  const unique = new Map(found.map((micrograph) => [micrograph.path, micrograph]));
  if (options.maskFile !== undefined) unique.delete(options.maskFile);
  return [...unique.values()];
}

/** Micrographs of one name in different folders are numbered. */
function textNamesOf(micrographs: Micrograph[]): string[] {
  const twins = new Map(groups(micrographs, ({ path }) => stemOf(path).toLowerCase()));
  return micrographs.map((micrograph) => {
    const stem = stemOf(micrograph.path);
    const place = twins.get(stem.toLowerCase())!.indexOf(micrograph);
    return `${stem}_ctf${place > 0 ? `_${place + 1}` : ''}.txt`;
  });
}

async function fitOne(
  host: Host,
  terminal: Terminal,
  { path, parameters, problem }: Micrograph,
  options: SearchParameters,
): ReturnType<typeof loadCtf> {
  if (problem) throw new InputError(problem, { file: path });
  checkImageHeader(await readStart(host, path), path);
  const { runOptions } = terminal;
  return loadCtf({ ...parameters, ...options, imageFile: path }, (file) => readInput(host, file), {
    ...runOptions,
    // What is assumed is the same for all.
    onNotice: (notice) => terminal.notices.some(({ text }) => text === notice.text) || terminal.notice(notice),
  });
}

function cellsOf({ micrograph, defocus, phaseShift, resolution, score }: Row): string[] {
  if (!defocus) return [micrograph, '', '', '', '', 'no rings', ''];
  const [first, second, angle] = defocus;
  const decimals = [angle, phaseShift!, resolution!].map((value) => value.toFixed(1));
  return [micrograph, String(first), String(second), ...decimals, score!.toFixed(2)];
}
