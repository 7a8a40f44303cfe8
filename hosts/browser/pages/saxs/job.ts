/** The work of the SAXS page: P(r), a model's fit and a density. It runs in a worker. */
import type { RunOptions } from '../../../../ts/compute/runtime';
import { readMolecule } from '../../../../ts/formats/model/molecule';
import { readAnyProfile } from '../../../../ts/formats/profile/read-any';
import { writeProfile } from '../../../../ts/formats/profile/write';
import {
  ensembleFiles,
  ensembleReport,
  reconstructionFiles,
  reconstructionReport,
} from '../../../../ts/report/density/index';
import type { OutputFile } from '../../../../ts/report/output-file';
import { paragraph, table } from '../../../../ts/report/page/index';
import { analysisFiles, atomsFile, modelFiles, modelMapFile } from '../../../../ts/report/saxs/files';
import { publicationCsv, publicationTable, type PublishedSample } from '../../../../ts/report/saxs/publication';
import { analysisReport, joinReports, modelReport } from '../../../../ts/report/saxs/report';
import { analyseProfile, type Analysis } from '../../../../ts/saxs/analysis';
import { cleanProfile, trimProfile } from '../../../../ts/saxs/clean';
import { demonstrationProfile } from '../../../../ts/saxs/demonstration';
import { densityTarget, reconstruct, reconstructMany, type DensityMode } from '../../../../ts/saxs/density/index';
import { boxAround } from '../../../../ts/saxs/model/box';
import { centred, checkAtoms, longestDistanceAngstrom } from '../../../../ts/saxs/model/molecule';
import { modelProfile, type ModelProfile } from '../../../../ts/saxs/model/profile';
import type { InputFile, JobInput, Outcome, PageJob } from '../../app/page';

interface Values {
  units?: 'a' | 'nm';
  dmax?: number;
  first?: number;
  end?: number;
  alpha?: number;
  rna?: boolean;
  concentrationMgPerMl?: number;
  assembly?: string;
  solventDensity?: number;
  fitSolvent?: boolean;
  density?: 'none' | 'one map' | 'average';
  mode?: DensityMode;
  maps?: number;
  symmetry?: number;
  seed?: number;
}

/** Room around the model in its map. The command's box is three times the model, which would swell the download. */
const MARGIN_ANGSTROM = 30;

function prefixed(prefix: string, outputs: OutputFile[]): OutputFile[] {
  return outputs.map(({ name, content }) => ({ name: prefix + name, content }));
}

async function analyse({ files, values }: JobInput<Values>, options: RunOptions): Promise<PublishedSample> {
  const [{ name, bytes }] = files.profile;
  const file = await readAnyProfile(bytes, { file: name, units: values.units });
  file.warnings.forEach((text) => options.onNotice?.({ level: 'warning', text }));
  const profile = trimProfile(cleanProfile(file, options), values.first, values.end);
  const { qUnit } = file;
  const analysis = analyseProfile(profile, { ...values, qUnit, dmaxAngstrom: values.dmax ?? file.dmaxAngstrom });
  return {
    name,
    qUnit,
    concentrationMgPerMl: values.concentrationMgPerMl,
    analysis: { ...analysis, warnings: [...file.warnings, ...analysis.warnings] },
  };
}

async function fitModel(
  { name, bytes }: InputFile,
  { profile }: Analysis,
  values: Values,
  options: RunOptions,
): Promise<Outcome & { model: ModelProfile }> {
  const onWarning = (text: string): void => options.onNotice?.({ level: 'warning', text });
  const given = readMolecule(bytes, name, { assembly: values.assembly, onWarning });
  checkAtoms(given);
  const atoms = centred(given);
  const { solventDensity, fitSolvent } = values;
  const model = await modelProfile(atoms, { data: profile, solventDensity, fitSolvent, fitShell: fitSolvent }, options);
  const box = boxAround(atoms, { sideAngstrom: 1.2 * longestDistanceAngstrom(atoms) + MARGIN_ANGSTROM });
  const outputs = [...modelFiles(model), atomsFile('_centered', atoms), modelMapFile('_insolvent.mrc', model, box)];
  return { model, report: modelReport(model), outputs: prefixed('model', outputs) };
}

async function makeDensity({ profile, series }: Analysis, values: Values, options: RunOptions): Promise<Outcome> {
  const { mode = 'fast', seed, symmetry: order = 1 } = values;
  const settings = { mode, seed, symmetry: order > 1 ? { kind: 'cyclic' as const, order } : undefined };
  const target = densityTarget(profile, { dmaxAngstrom: series.dmaxAngstrom, alpha: series.alpha });
  if (values.density !== 'average') {
    const result = await reconstruct(target, settings, options);
    return { report: reconstructionReport(result), outputs: prefixed('density', reconstructionFiles(result)) };
  }
  const ensemble = await reconstructMany(target, { ...settings, count: values.maps }, options);
  return { report: ensembleReport(ensemble), outputs: prefixed('density', ensembleFiles(ensemble)) };
}

/** The page shows the rows that are filled in. The file also has those that only the authors can fill. */
function publication(sample: PublishedSample): Outcome {
  const rows = publicationTable([sample])
    .slice(1)
    .flatMap(([, quantity, value]) => (value ? [[quantity, value]] : []));
  const content = [
    table([{ heading: 'Quantity', text: true }, 'Value'], rows),
    paragraph('The download has it as publication.csv, with empty rows for the sample and the instrument.'),
  ];
  return {
    report: { title: '', sections: [{ title: 'Table for a publication', content }] },
    outputs: [{ name: 'publication.csv', content: publicationCsv([sample]) }],
  };
}

export const saxsJob: PageJob<Values> = {
  async run(input, options) {
    const { files, values } = input;
    const sample = await analyse(input, options);
    const { analysis } = sample;
    const parts: Outcome[] = [
      { report: analysisReport(analysis), outputs: prefixed('profile', analysisFiles(analysis)) },
    ];
    const fitted = files.model.length > 0 ? await fitModel(files.model[0], analysis, values, options) : undefined;
    if (fitted) parts.push(fitted);
    if (values.density !== 'none') parts.push(await makeDensity(analysis, values, options));
    parts.push(publication({ ...sample, model: fitted?.model }));
    const subtitle = [...files.profile, ...files.model].map(({ name }) => name).join(' and ');
    return {
      report: joinReports(
        parts.map(({ report }) => report),
        subtitle,
      ),
      outputs: parts.flatMap(({ outputs }) => outputs),
    };
  },

  /** P(r) follows Dmax and alpha as they are typed. */
  async preview(input, options) {
    const { analysis } = await analyse(input, options);
    const { rgAngstrom, series, profile } = analysis;
    const summary = `${profile.q.length} points: Rg ${rgAngstrom.value.toFixed(1)} Å, Dmax ${series.dmaxAngstrom.toFixed(0)} Å.`;
    return { summary, report: analysisReport(analysis) };
  },

  async demonstration() {
    const content = writeProfile(demonstrationProfile(), ['Simulated: an ellipsoid with semi-axes of 20, 28 and 42 A']);
    return { files: { profile: [{ name: 'ellipsoid.dat', content }] }, texts: { seed: '1' } };
  },
};
